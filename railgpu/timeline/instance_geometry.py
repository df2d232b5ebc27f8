"""Where an instance's moves start and end, and what they have to wait for. An x is a wagon, and a y is a row."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from railgpu.model.fields import milliseconds
from railgpu.model.instance import Crane, Instance
from railgpu.model.schedule import Move
from railgpu.model.state import State
from railgpu.timeline.geometry import Geometry
from railgpu.timeline.stops import LONG_AGO, Coordinates, Stop, journeys_of, standstill


class InstanceGeometry(Geometry):
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.gantry = milliseconds(instance.wagon_time)
        self.trolley = milliseconds(instance.track_time)
        self.needs_giving_way = instance.interference == "physical"
        self.spacing = 1 + instance.safety if self.needs_giving_way else 0
        self.storage_row = instance.trains + 1
        self.truck_row = instance.trains + 2
        self.cranes = self._spread(instance.cranes) if isinstance(instance.cranes, int) else instance.cranes
        self.crane_count = len(self.cranes)
        self.containers = {container.id: container for container in instance.containers}
        self._timetable = {times.train: times for times in instance.timetable}
        self._ranges = [(number, crane.range) for number, crane in enumerate(self.cranes) if crane.range]

    def _spread(self, count: int) -> tuple[Crane, ...]:
        return tuple(Crane(wagon=1 + max(k * self.instance.wagons // count, k * self.spacing)) for k in range(count))

    @cached_property
    def partners(self) -> dict[str, str]:
        """For each container that shares its slot, the other one."""
        slots = defaultdict[tuple[int, int, int], list[str]](list)
        for container in self.instance.containers:
            slots[container.train, container.wagon, container.slot].append(container.id)
        pairs = (names for names in slots.values() if len(names) == 2)
        return {name: other for names in pairs for name, other in (names, names[::-1])}

    def is_load(self, container: str) -> bool:
        return self.containers[container].direction == "inbound"

    def knows(self, move: Move) -> bool:
        return move.container in self.containers

    def stops_of(self, moves: Sequence[Move], state: State | None = None) -> list[Stop]:
        journeys = journeys_of(moves)
        stops = []
        for move in moves:
            is_fetch = journeys[move.container][0] is not move and self.is_load(move.container)
            stops.append(self.stop_of(move, move.rehandled, is_fetch, state is not None and state.is_fact(move)))
        return stops

    def stop_of(self, move: Move, is_rehandled: bool, is_fetch: bool, is_fact: bool) -> Stop:
        """A move stays at its wagon. It takes as long as the trolley's way and the containers that it handles."""
        container = self.containers[move.container]
        handling = self.handling_of(container.id)
        train = container.train
        if is_fetch:
            rows = [self.storage_row, train]
        elif container.direction == "inbound":
            rows = [self.truck_row, self.storage_row if is_rehandled else train]
        elif is_rehandled and container.id in self.partners:  # On its way back it fetches its slot's parked load.
            rows = [train, self.truck_row, self.storage_row, train]
            handling += self.handling_of(self.partners[container.id])
        else:
            rows = [train, self.truck_row]
        duration = handling + self.trolley * sum(abs(later - earlier) for earlier, later in pairwise(rows))
        origin = Coordinates(container.wagon, rows[0])
        target = Coordinates(container.wagon, rows[-1])
        start = milliseconds(move.start)
        end = milliseconds(move.end)
        return Stop(move.crane - 1, start, end, origin, target, handling, duration, move, is_fact, is_fetch)

    def listed_standstills(self) -> list[Stop]:
        return [
            standstill(k, LONG_AGO, milliseconds(crane.ready), Coordinates(crane.wagon, crane.row or self.truck_row))
            for k, crane in enumerate(self.cranes)
        ]

    def handling_of(self, container: str) -> int:
        own = self.containers[container].handling
        return milliseconds(self.instance.handling if own is None else own)

    def earliest_start(self, stop: Stop, is_first: bool = True) -> int:
        """A fetch has nothing to do with the truck, which has gone."""
        container = self.containers[stop.container]
        times = self._timetable.get(container.train)
        arrival = (times and times.arrival) or 0
        return milliseconds(arrival if stop.is_fetch else max(arrival, container.release))

    def lateness(self, stop: Stop) -> int:
        """Return by how much the move ends after its truck's due time or its train's departure, whichever is first."""
        container = self.containers[stop.container]
        times = self._timetable.get(container.train)
        deadlines = [times.departure if times else None, None if stop.is_fetch else container.due]
        return max([0, *(stop.end - milliseconds(due) for due in deadlines if due is not None)])

    def reaches(self, crane: int, wagon: float) -> bool:
        """Tell whether the crane is in range there, and so is every crane that it pushes before it."""
        for other, (lowest, highest) in self._ranges:
            pushed_to = wagon + (other - crane) * self.spacing
            if (other >= crane and pushed_to > highest) or (other <= crane and pushed_to < lowest):
                return False
        return True

    def clearance(self, crane: int, wagon: float, other_crane: int, other_wagon: float) -> int | None:
        """Return the time that must part two cranes' work at those wagons, or None if it may be simultaneous."""
        crossed = wagon - other_wagon if crane < other_crane else other_wagon - wagon
        depth = crossed + abs(other_crane - crane) * self.spacing
        if crane == other_crane or depth <= 0:
            return None
        return round(depth * self.gantry) if self.needs_giving_way else 0

    def with_rehandling(self, moves: Sequence[Move], is_parked: Mapping[str, bool]) -> list[Move]:
        """Return the moves, marked as re-handled where their order says so.

        `is_parked` has the loads of which more is known than that. An unload is marked if it fetches a parked load.
        """
        journeys = journeys_of(moves)
        marked = set[int]()
        for name, (load, *fetches) in journeys.items():
            if name not in self.containers or not self.is_load(name):
                continue
            unloads = journeys.get(self.partners.get(name, ""), [])
            comes_first = bool(unloads) and load.start < unloads[0].start
            if is_parked.get(name, comes_first):
                marked.add(id(load))
                if comes_first and not fetches:
                    marked.add(id(unloads[0]))
        return [_with_mark(move, id(move) in marked) for move in moves]


def _with_mark(move: Move, is_rehandled: bool) -> Move:
    return move if move.rehandled == is_rehandled else move.model_copy(update={"rehandled": is_rehandled})
