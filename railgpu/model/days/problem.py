"""The problem of a day, in which the schedule also decides each container's way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from railgpu.model.days.visits import Errand
from railgpu.model.days.yard import Yard
from railgpu.model.problem import Arrivals, Problem
from railgpu.times.clock import Clock

ROAD_ROW = 0


class YardRow(NamedTuple):
    """The road, a track or a row of storage."""

    name: str
    y: int
    is_storage: bool


class TrainStay(NamedTuple):
    """A train's stay on its track."""

    name: str
    arrival: int
    departure: int | None
    earlier: int | None  # The train before it on that track.


class End(NamedTuple):
    """Where a transfer begins or ends. What is None of its place is left to the schedule."""

    row: int | None
    x: int | None
    release: int
    due: int | None
    after: tuple[int, ...]  # The transfers that have to be past the same end of theirs.
    train: int | None = None
    has_truck: bool = False  # Whether a truck comes at `release`, and then waits.
    previous_errand: Errand | None = None  # Of that truck. This one can start once it has had time to drive.
    ends_visit: bool = True
    bay: int | None = None
    tier: int = 1  # Of an origin.


class Transfer(NamedTuple):
    """A container, which goes direct or by way of storage."""

    id: str
    handling: int
    origin: End
    target: End
    blockers: tuple[int, ...]  # The transfers that have to be lifted off its target's wagon first.
    kind: str | None = None
    leaves: float | None = None  # If it ends the day in storage.
    is_stock: bool = False  # Whether it need not be moved. If it is, it has to end at its target.
    is_pinned: bool = False  # Whether it is stock that must not be moved, since a replan's facts have relied on it.


@dataclass(frozen=True)
class DayProblem(Problem):
    kind = "day"

    rows: tuple[YardRow, ...]
    trains: tuple[TrainStay, ...]
    transfers: tuple[Transfer, ...]
    shunting: int
    reserve: int
    driving: int
    yard: Yard
    clock: Clock  # For messages.
    weights: Mapping[str, int]  # Of every term in `terms.TERMS`.

    @cached_property
    def ids(self) -> Sequence[str]:
        return [transfer.id for transfer in self.transfers]

    @cached_property
    def has_work(self) -> bool:
        return not all(transfer.is_stock for transfer in self.transfers)

    def arrivals(self, container: int) -> Arrivals:
        transfer = self.transfers[container]
        return Arrivals(transfer.origin.release, transfer.target.release)

    def awaited(self, container: int) -> Sequence[int]:
        transfer = self.transfers[container]
        errands = (end.previous_errand for end in (transfer.origin, transfer.target))
        on_its_truck = (errand.container for errand in errands if errand)
        return (*transfer.origin.after, *transfer.target.after, *transfer.blockers, *on_its_truck)

    def relay(self, origin: int | None, target: int | None) -> list[int]:
        """Return the fewest cranes that can pass a container on from one x to the other, or none if no cranes can."""
        first = self.cranes_reaching(origin)
        last = self.cranes_reaching(target)
        if target is None:
            return first[:1]
        if origin is None:
            return last[:1]
        if not first:
            return []
        goes_up = origin < target

        def best_of(cranes: list[int]) -> int:
            """One that reaches the target, or else the one that gets nearest to it."""
            furthest = cranes[-1] if goes_up else cranes[0]
            return next((crane for crane in cranes if crane in last), furthest)

        relay = [best_of(first)]
        while relay[-1] not in last:
            crane = self.cranes[relay[-1]]
            following = best_of(self.cranes_reaching(int(crane.highest if goes_up else crane.lowest)))
            if following == relay[-1]:
                return []
            relay.append(following)
        return relay
