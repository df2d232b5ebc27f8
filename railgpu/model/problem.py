"""The problem that every description of a terminal's work lowers to: whole milliseconds, and no defaults left."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Place(NamedTuple):
    x: int  # along the rails; in an instance the wagon, and in a day metres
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


class Stand(NamedTuple):
    """A crane's break, with its trolley over the road."""

    start: int
    end: int
    x: int


class Row(NamedTuple):
    name: str
    y: int
    is_storage: bool


class Visit(NamedTuple):
    """A train's stay on its track."""

    name: str
    arrival: int
    departure: int | None
    earlier: int | None  # the train before it on that track


class End(NamedTuple):
    """Where a transfer begins or ends. What is None of its place is left to the schedule."""

    row: int | None
    x: int | None
    release: int
    due: int | None
    after: tuple[int, ...]  # the transfers that have to be past the same end of theirs
    train: int | None = None
    has_truck: bool = False  # one that comes at `release`, and then waits


class Transfer(NamedTuple):
    """A container whose way the schedule decides: direct, or by way of storage."""

    id: str
    handling: int
    origin: End
    target: End
    blockers: tuple[int, ...]  # those that have to be lifted off its wagon first


class Yard(NamedTuple):
    """What a day has in place of an instance's jobs. The road is row 0, and the last four weigh the cost's terms."""

    rows: tuple[Row, ...]
    trains: tuple[Visit, ...]
    transfers: tuple[Transfer, ...]
    shunting: int
    truck_time: int
    crane_time: int
    makespan: int
    backlog: int


class Gantry(NamedTuple):
    """A crane. `lowest` and `highest` are the x that it reaches beside its neighbours; infinite if there is no end."""

    start: Place
    ready: int
    lowest: float
    highest: float
    is_working: bool = False  # when replanning: until `ready` it is in a move, which is in the way under either rule
    breaks: tuple[Stand, ...] = ()
    leaves: tuple[int, float] | None = None  # when replanning a day: when it sets off for `start`, and from which x


@dataclass(frozen=True)
class Problem:
    """Jobs are in the order of the description's containers, and cranes count from 0."""

    gantry_time: int  # for a unit of x
    trolley_time: int  # for a unit of y
    physical: bool  # whether a crane needs time to give way
    spacing: int  # the least x between two neighbouring cranes
    cranes: tuple[Gantry, ...]
    jobs: tuple[Job, ...]
    yard: Yard | None = None

    @property
    def day(self) -> Yard:
        assert self.yard is not None
        return self.yard

    @property
    def containers(self) -> int:
        return len(self.yard.transfers if self.yard else self.jobs)

    @cached_property
    def index_of(self) -> dict[str, int]:
        """By id."""
        ids = [each.id for each in self.yard.transfers] if self.yard else [job.id for job in self.jobs]
        return {name: index for index, name in enumerate(ids)}

    def cranes_reaching(self, x: int | None) -> list[int]:
        return [k for k, crane in enumerate(self.cranes) if x is None or crane.lowest <= x <= crane.highest]

    def relay(self, origin: int | None, target: int | None) -> list[int]:
        """The fewest cranes that can pass a container on from one x to the other; none if there is no way."""
        cranes, last = self.cranes_reaching(origin), self.cranes_reaching(target)
        if origin is None or target is None or not cranes:
            return (cranes if target is None else last if origin is None else [])[:1]
        side = -1 if origin < target else 0
        relay = [next((k for k in cranes if k in last), cranes[side])]
        while relay[-1] not in last:
            crane = self.cranes[relay[-1]]
            sharing = self.cranes_reaching(int(crane.highest if side else crane.lowest))
            relay.append(next((k for k in sharing if k in last), sharing[side]))
            if relay[-1] == relay[-2]:
                return []
        return relay

    def travel(self, origin: Place, target: Place) -> int:
        """Gantry and trolley move at once."""
        return max(abs(target.x - origin.x) * self.gantry_time, abs(target.y - origin.y) * self.trolley_time)
