"""The problem that every description of a terminal's work lowers to: whole milliseconds, and no defaults left."""

from dataclasses import dataclass
from typing import NamedTuple


class Place(NamedTuple):
    x: int  # along the rails; in an instance, the wagon
    y: int  # across them; in an instance, the row


class Lift(NamedTuple):
    """One way to do a job: where the crane picks up, where it drops, and how long that lasts."""

    pick: Place
    drop: Place
    duration: int


class Job(NamedTuple):
    """A container to move. `partner` and `after` are indexes into `Problem.jobs`."""

    id: str
    inbound: bool
    train: int
    handling: int  # the part of its duration in which nothing travels
    plain: Lift
    rehandled: Lift  # the same as `plain` for a job with no partner
    release: int
    due: int | None
    partner: int | None  # the other job of its slot: if the inbound one goes first, both are re-handled
    after: tuple[int, ...]

    @property
    def wagon(self) -> int:
        return self.plain.pick.x

    def lift(self, rehandled: bool) -> Lift:
        return self.rehandled if rehandled else self.plain


class Gantry(NamedTuple):
    """A crane. `lowest` and `highest` are the x that it reaches beside its neighbours; infinite if there is no end."""

    start: Place
    ready: int
    lowest: float
    highest: float
    is_working: bool = False  # when replanning: until `ready` it is in a move, which is in the way under either rule


@dataclass(frozen=True)
class Problem:
    """Jobs are in the order of the description's containers, and cranes count from 0."""

    gantry_time: int  # for a unit of x
    trolley_time: int  # for a unit of y
    physical: bool  # whether a crane needs time to give way
    spacing: int  # the least x between two neighbouring cranes
    cranes: tuple[Gantry, ...]
    jobs: tuple[Job, ...]

    def travel(self, origin: Place, target: Place) -> int:
        """Gantry and trolley move at once."""
        return max(abs(target.x - origin.x) * self.gantry_time, abs(target.y - origin.y) * self.trolley_time)
