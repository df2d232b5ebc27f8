"""What the search is told of a terminal's work: whole milliseconds, indexes for names, and no defaults left.

An instance and a day each lower to their own kind of problem. This file has what the two share.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple


class GridPlace(NamedTuple):
    x: int  # Along the rails: in an instance the wagon, and in a day metres.
    y: int  # Across them: in an instance the row, and in a day metres.


class Standstill(NamedTuple):
    """A crane's break, with its trolley over the road."""

    start: int
    end: int
    x: int


class Approach(NamedTuple):
    """How a crane that is under way at a replan gets to the place from which it goes on."""

    leaves: int
    x: float


class Gantry(NamedTuple):
    """A crane, which is free at the place `start` from the time `ready` on."""

    start: GridPlace
    ready: int
    lowest: float  # It reaches the x from this to the highest, beside its neighbours. They may be infinite.
    highest: float
    is_working: bool = False  # In a replan: until `ready` it is in a move, which is in the way under either rule.
    breaks: tuple[Standstill, ...] = ()
    approach: Approach | None = None


class Arrivals(NamedTuple):
    """From when on a container can be picked up, and from when on it can be delivered."""

    pickup: int
    delivery: int


@dataclass(frozen=True)
class Problem(ABC):
    """Containers are in the order of the description, and cranes count from 0."""

    kind: ClassVar[str]  # "instance" or "day".

    gantry_time: int  # For a unit of x.
    trolley_time: int  # For a unit of y.
    physical: bool  # Whether a crane needs time to give way.
    spacing: int  # The least x between two neighbouring cranes.
    cranes: tuple[Gantry, ...]

    @property
    @abstractmethod
    def ids(self) -> Sequence[str]:
        """The containers' ids."""

    @abstractmethod
    def arrivals(self, container: int) -> Arrivals:
        """Return when its trucks and trains are there."""

    @abstractmethod
    def awaited(self, container: int) -> Sequence[int]:
        """Return the containers for which it may have to wait."""

    @property
    def containers(self) -> int:
        return len(self.ids)

    @property
    def has_work(self) -> bool:
        """Whether any container has to be moved."""
        return self.containers > 0

    @cached_property
    def index_of(self) -> dict[str, int]:
        """Each container's index, by its id."""
        return {name: index for index, name in enumerate(self.ids)}

    def cranes_reaching(self, x: int | None) -> list[int]:
        """Every crane reaches a place that is left to the schedule."""
        return [k for k, crane in enumerate(self.cranes) if x is None or crane.lowest <= x <= crane.highest]

    def travel(self, origin: GridPlace, target: GridPlace) -> int:
        """Gantry and trolley move at once."""
        return max(abs(target.x - origin.x) * self.gantry_time, abs(target.y - origin.y) * self.trolley_time)


def narrowed(cranes: Sequence[Gantry], spacing: int) -> tuple[Gantry, ...]:
    """Return the cranes with only those parts of their ranges to which their neighbours can let them."""
    own = list(cranes)
    for k in range(1, len(own)):
        own[k] = own[k]._replace(lowest=max(own[k].lowest, own[k - 1].lowest + spacing))
    for k in reversed(range(len(own) - 1)):
        own[k] = own[k]._replace(highest=min(own[k].highest, own[k + 1].highest - spacing))
    return tuple(own)
