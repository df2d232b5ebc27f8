"""Where things are and how long they take, as far as an instance and a day can be asked the same."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from railgpu.model.state import State
from railgpu.timeline.stops import Coordinates, Stop


class Geometry(ABC):
    """Times are milliseconds, and cranes count from 0."""

    crane_count: int
    gantry: int  # The time for a unit of x.
    trolley: int  # The time for a unit of y.
    spacing: int  # The least x between two neighbouring cranes.
    needs_giving_way: bool  # Whether cranes take time to get out of each other's way.

    @abstractmethod
    def knows(self, move: Any) -> bool:
        """Tell whether the move's container and places exist, so that it can be a stop."""

    @abstractmethod
    def stops_of(self, moves: Sequence[Any], state: State | None = None) -> list[Stop]:
        """Return the stop of each move. A container's moves have to be given together."""

    @abstractmethod
    def listed_standstills(self) -> list[Stop]:
        """Return each crane's wait until it is ready, which began LONG_AGO, and its breaks."""

    @abstractmethod
    def handling_of(self, container: str) -> int:
        """Return the time of a move of that container in which nothing travels."""

    @abstractmethod
    def earliest_start(self, stop: Stop, is_first: bool) -> int:
        """Return when the trucks and trains are due that a move touches. It may be its container's first."""

    def standstills(self) -> list[Stop]:
        """Return the listed standstills, with those that overlap at one place joined."""
        joined: list[Stop] = []
        for own in sorted(self.listed_standstills()):
            last = joined[-1] if joined else None
            if last and last.crane == own.crane and last.origin == own.origin and own.start < last.end:
                joined[-1] = last._replace(end=max(last.end, own.end))
            else:
                joined.append(own)
        return joined

    def along(self, x: float, other_x: float) -> int:
        """Return the gantry's time from one x to the other."""
        return abs(round(other_x * self.gantry) - round(x * self.gantry))

    def trip(self, origin: Coordinates, target: Coordinates) -> int:
        """Return the time from one place to another. Gantry and trolley move at once."""
        across = abs(round(target.y * self.trolley) - round(origin.y * self.trolley))
        return max(self.along(origin.x, target.x), across)

    def corners(self, stop: Stop) -> list[tuple[int, float]]:
        """Return the times and x at which the stop starts, the gantry sets off, the gantry arrives, and it ends."""
        arrives = stop.leaves + self.along(stop.origin.x, stop.target.x)
        origin = stop.origin.x
        target = stop.target.x
        return [(stop.start, origin), (stop.leaves, origin), (arrives, target), (stop.end, target)]
