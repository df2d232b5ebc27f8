"""Where an instance's moves start and end, and how long things take, in milliseconds.

The search gets all this from `Instance.problem`. The checker works it out again from the instance's own fields, in
another way, so that a fault in one shows against the other.
"""

from itertools import pairwise
from typing import NamedTuple

from railgpu.model.fields import milliseconds
from railgpu.model.instance import Crane, Instance
from railgpu.model.state import State


class Course(NamedTuple):
    """A move stays at its wagon, and goes across the rows."""

    wagon: int
    first_row: int
    last_row: int
    duration: int


class Geometry:
    """Containers and cranes count from 0, in the instance's order."""

    def __init__(self, instance: Instance, state: State | None = None) -> None:
        self._instance, self._truck_lane = instance, instance.trains + 2
        self._wagon_time, self._track_time = milliseconds(instance.wagon_time), milliseconds(instance.track_time)
        self.needs_giving_way = instance.interference == "physical"
        self._spacing = 1 + instance.safety if self.needs_giving_way else 0
        cranes = self._spread(instance.cranes) if isinstance(instance.cranes, int) else instance.cranes
        self.starts: list[tuple[float, float, int]] = [
            (crane.wagon, crane.row or self._truck_lane, milliseconds(crane.ready)) for crane in cranes
        ]
        if state:
            places = zip(state.cranes, cranes, strict=False)
            self.starts = [(at.x, at.y, milliseconds(max(state.at, crane.ready))) for at, crane in places]
        self._ranges = [(number, crane.range) for number, crane in enumerate(cranes) if crane.range]

    def _spread(self, count: int) -> tuple[Crane, ...]:
        return tuple(Crane(wagon=1 + max(k * self._instance.wagons // count, k * self._spacing)) for k in range(count))

    def course(self, index: int, is_rehandled: bool, partner: int | None) -> Course:
        """A container's move, by the rows that the trolley visits and the containers that it handles."""
        container = self._instance.containers[index]
        train, truck, storage = container.train, self._truck_lane, self._truck_lane - 1
        if container.direction == "inbound":
            rows, handled = [truck, storage if is_rehandled else train], [index]
        elif not is_rehandled or partner is None:
            rows, handled = [train, truck], [index]
        else:
            rows, handled = [train, truck, storage, train], [index, partner]
        trolley = sum(abs(later - earlier) for earlier, later in pairwise(rows)) * self._track_time
        return Course(container.wagon, rows[0], rows[-1], trolley + sum(map(self._handling, handled)))

    def fetch(self, index: int) -> Course:
        """Of a parked load, from storage to its wagon."""
        container, storage = self._instance.containers[index], self._truck_lane - 1
        duration = (storage - container.train) * self._track_time + self._handling(index)
        return Course(container.wagon, storage, container.train, duration)

    def _handling(self, index: int) -> int:
        own = self._instance.containers[index].handling
        return milliseconds(self._instance.handling if own is None else own)

    def trip(self, wagons: float, rows: float) -> int:
        """Gantry and trolley move at once."""
        return round(max(abs(wagons) * self._wagon_time, abs(rows) * self._track_time))

    def reaches(self, crane: int, wagon: int) -> bool:
        """Whether it is in range there, and so is every crane that it pushes before it."""
        return all(
            (other < crane or wagon + (other - crane) * self._spacing <= highest)
            and (other > crane or wagon - (crane - other) * self._spacing >= lowest)
            for other, (lowest, highest) in self._ranges
        )

    def clearance(self, crane: int, wagon: int, other_crane: int, other_wagon: float) -> int | None:
        """The time that must part two cranes' work at those wagons; None if it may be simultaneous."""
        crossed = wagon - other_wagon if crane < other_crane else other_wagon - wagon
        depth = crossed + abs(other_crane - crane) * self._spacing
        if crane == other_crane or depth <= 0:
            return None
        return round(depth * self._wagon_time) if self.needs_giving_way else 0
