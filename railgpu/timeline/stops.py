"""What a timeline is made of. Times are milliseconds, and cranes count from 0."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar

from railgpu.model.schedule import Move

AnyMove = TypeVar("AnyMove", bound=Move)

LONG_AGO = -(10**13)


class Coordinates(NamedTuple):
    """A place. It is in whole wagons and rows, or metres, except for where a crane is at the moment of a replan."""

    x: float
    y: float


class Stop(NamedTuple):
    """A time in which a crane's path is fixed: a move, a break, or the wait until it is ready.

    The gantry stands at the origin for half of the handling, goes to the target at full speed, and stands there.
    """

    crane: int
    start: int
    end: int
    origin: Coordinates
    target: Coordinates
    handling: int = 0
    duration: int = 0  # How long a move takes by the rules. A fact may have taken longer or less.
    move: Any = None  # As the schedule has it. A standstill has none.
    is_fact: bool = False
    is_fetch: bool = False  # In an instance: whether it is the second move of a load that was parked.

    @property
    def container(self) -> str:
        return self.move.container

    @property
    def leaves(self) -> int:
        """When the gantry sets off."""
        return self.start + self.handling // 2


def standstill(crane: int, start: int, end: int, place: Coordinates) -> Stop:
    return Stop(crane, start, end, place, place)


def by_time(stop: Stop) -> tuple[int, int, int]:
    """The key by which stops are sorted."""
    return stop.start, stop.end, stop.crane


def journeys_of(moves: Iterable[AnyMove]) -> dict[str, list[AnyMove]]:
    """Return each container's moves, in order."""
    journeys = defaultdict[str, list[AnyMove]](list)
    for move in sorted(moves, key=lambda move: (move.start, move.end)):
        journeys[move.container].append(move)
    return journeys
