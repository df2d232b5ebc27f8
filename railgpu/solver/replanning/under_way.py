"""When the moves of a day that are under way at a replan can end."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from railgpu.model.day_schedule import DayMove
from railgpu.model.fields import seconds
from railgpu.model.state import State
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.outset import gantry_arrival, halts_of, outset
from railgpu.timeline.stops import Stop


def with_time_to_end(geometry: DayGeometry, facts: Sequence[DayMove], state: State) -> list[DayMove]:
    """Return the facts, with none ending before its crane can get there past any other that stands in its way.

    The moves are settled one after the other, and each gives way only to those before it.
    """
    settled = list(facts)
    under_way = [index for index, move in enumerate(facts) if move.end > state.at]
    for turn, index in enumerate(under_way):
        routes = outset(geometry, state, geometry.stops_of([settled[each] for each in under_way]))
        move = geometry.stop_of(settled[index])
        present = routes[move.crane][0]
        way = geometry.along(present.origin.x, move.target.x)
        if not way:
            continue
        unsettled = {settled[each].crane - 1 for each in under_way[turn:]}
        others = [stop for crane, route in enumerate(routes) if crane not in unsettled for stop in _held_by(route)]
        time_at_target = move.end - gantry_arrival(geometry, move)
        arrival = max(gantry_arrival(geometry, move), present.start + way)
        for start, end, depth in sorted(_obstacles(geometry, move, others)):
            if start < arrival + time_at_target + depth:
                arrival = max(arrival, end + depth)
        settled[index] = settled[index].model_copy(update={"end": seconds(arrival + time_at_target)})
    return settled


def _held_by(route: list[Stop]) -> Iterator[Stop]:
    """Yield the stop that a crane is in, and the breaks that follow it at once."""
    yield route[0]
    for last, stop in pairwise(route):
        if stop.start != last.end:
            return
        yield stop


def _obstacles(geometry: DayGeometry, move: Stop, others: Sequence[Stop]) -> Iterator[tuple[int, int, int]]:
    """Yield from when until when another crane is in the way of the target, and its time to get clear."""
    pace = geometry.gantry
    for stop in others:
        side = 1 if stop.crane > move.crane else -1
        room = abs(stop.crane - move.crane) * geometry.spacing * pace
        for halt in halts_of(geometry, stop):
            depth = side * (round(move.target.x * pace) - round(halt.x * pace)) + room
            if depth > 0:
                yield halt.start, halt.end, depth
