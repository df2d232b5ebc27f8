"""Plays a day's lifts and set-downs through its stacks, in order of time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from railgpu.model.day_schedule import DayMove, Point
from railgpu.model.days.stacks import Stacks, opening_stock
from railgpu.model.days.yard import Spot
from railgpu.model.fields import milliseconds
from railgpu.timeline.day_geometry import DayGeometry


class StackEvent(NamedTuple):
    """A container leaves its stack as its move starts, and joins one as that ends."""

    time: int
    is_lift: bool
    move: DayMove

    @property
    def point(self) -> Point:
        return self.move.origin if self.is_lift else self.move.target


def events_of(moves: Iterable[DayMove]) -> list[StackEvent]:
    """Return them in order of time. At one instant set-downs come first, but none comes before its own lift."""
    events = []
    for move in moves:
        start = milliseconds(move.start)
        events.append(StackEvent(start, True, move))
        events.append(StackEvent(max(start + 1, milliseconds(move.end)), False, move))
    return sorted(events, key=lambda event: (event.time, event.is_lift))


class Stacking:
    """`stacks` begins with the opening stock, and follows the events that are played."""

    def __init__(self, geometry: DayGeometry) -> None:
        self._geometry = geometry
        self.stacks = Stacks(geometry.day.yard, geometry.units)
        for unit, spot in opening_stock(geometry.day.yard, geometry.day.units):
            self.stacks.put(unit.id, spot)

    def spot_of(self, event: StackEvent) -> Spot | None:
        return self._geometry.spot_of(event.move.container, event.point)

    def play(self, moves: Iterable[DayMove]) -> Iterator[StackEvent]:
        """Yield each event just before it happens."""
        for event in events_of(moves) if self._geometry.day.yard.rows else ():
            yield event
            self.stacks.lift(event.move.container)
            if not event.is_lift and (spot := self.spot_of(event)):
                self.stacks.put(event.move.container, spot)


def stacks_after(geometry: DayGeometry, moves: Iterable[DayMove]) -> Stacks:
    stacking = Stacking(geometry)
    for _ in stacking.play(moves):
        pass
    return stacking.stacks


def with_tiers(geometry: DayGeometry, moves: Sequence[DayMove], only_missing: bool = False) -> list[DayMove]:
    """Return the moves with the tiers at which they pick up and set down."""
    stacking = Stacking(geometry)
    corrections = defaultdict[int, dict[str, Point]](dict)
    for event in stacking.play(moves):
        spot = stacking.spot_of(event)
        container = event.move.container
        if spot is None or (only_missing and event.point.tier is not None):
            continue
        if event.is_lift and container in stacking.stacks.spots:
            tier = stacking.stacks.tier_of(container)
        else:
            tier = len(stacking.stacks.stack_on(spot)) + 1
        if tier != event.point.tier:
            end = "origin" if event.is_lift else "target"
            corrections[id(event.move)][end] = event.point.model_copy(update={"tier": tier})
    return [move.model_copy(update=corrections[id(move)]) if id(move) in corrections else move for move in moves]
