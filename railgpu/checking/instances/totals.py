"""Works out the totals of an instance's moves."""

from collections.abc import Sequence

from railgpu.model.fields import seconds
from railgpu.model.instance import Instance
from railgpu.model.schedule import Move, Schedule
from railgpu.model.state import State
from railgpu.timeline.instance_geometry import InstanceGeometry


def totalled(instance: Instance, moves: Sequence[Move], state: State | None = None) -> Schedule:
    """Return the schedule of these moves, with the makespan and the lateness that they give."""
    geometry = InstanceGeometry(instance)
    stops = geometry.stops_of([move for move in moves if geometry.knows(move)])
    has_fetch = state is not None and any(stop.is_fetch for stop in stops)
    return Schedule(
        format="railgpu-schedule/2" if has_fetch else "railgpu-schedule/1",
        instance=instance.name,
        makespan=max([0, *(move.end for move in moves)]),
        lateness=seconds(sum(map(geometry.lateness, stops))),
        moves=tuple(moves),
        state=state,
    )
