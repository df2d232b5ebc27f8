"""What a day is made of. Times are seconds, and positions metres."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from railgpu.model import limits
from railgpu.model.fields import NUMERIC, AnyTime, Name, Seconds, Time, at_most, lower_case
from railgpu.model.messages import Misfit
from railgpu.model.record import Record
from railgpu.support.names import name_of
from railgpu.support.values import plain

Metres = Annotated[float, Field(ge=-limits.MAX_METRES, le=limits.MAX_METRES, allow_inf_nan=False), NUMERIC]
Length = Annotated[float, Field(gt=0, le=limits.MAX_METRES, allow_inf_nan=False), NUMERIC]
Weight = Annotated[int, Field(ge=0, le=limits.MAX_WEIGHT), NUMERIC]
Wagons = Annotated[
    Annotated[int, Field(ge=1, le=limits.MAX_WAGONS), NUMERIC, Tag("<count>")]
    | Annotated[tuple[Length, ...], Field(min_length=1), at_most(limits.MAX_WAGONS), Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list | tuple | dict) else "<count>"),
]

Count = Annotated[int, Field(ge=1, le=limits.MAX_BAYS), NUMERIC]

# The sorts of place that each field goes with.
_SORTS_WITH = {
    **dict.fromkeys(("train", "wagon", "slots"), ("train",)),
    **dict.fromkeys(("arrival", "due", "truck", "until"), ("truck",)),
    **dict.fromkeys(("row", "bay", "tier"), ("storage",)),
    "x": ("train", "truck", "storage"),
    "leaves": ("storage", "stay"),
}


def _notes(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    given = {name_of(heading): plain(text) for heading, text in value.items()}
    tidy = {key: name_of(text) if isinstance(text, str | int | float) else text for key, text in given.items()}
    return {key: text for key, text in tidy.items() if text not in (None, "")}


class Place(Record):
    """Where a container comes from or goes to: a train, a truck or storage. Stock goes to "stay"."""

    at: Annotated[Literal["train", "truck", "storage", "stay"], BeforeValidator(lower_case)]
    train: Name | None = None
    wagon: Annotated[int, Field(ge=1), NUMERIC] | None = None
    slots: Annotated[tuple[Annotated[int, Field(ge=0, le=limits.MAX_SLOT), NUMERIC], ...], at_most(100)] = ()
    """The positions on the wagon that it covers. With none it may be anywhere on the wagon."""
    row: Name | None = None
    """Of storage. In a `to`, the schedule chooses it if it is left out."""
    x: Metres | None = None
    """By default the middle of the wagon; for a truck, and for storage in a `to`, wherever the schedule says."""
    arrival: Time | None = None
    """Of the truck. With none, it comes when it is called."""
    due: Time | None = None
    """The truck is late if its move ends after this."""
    after: Annotated[tuple[Name, ...], at_most(limits.MAX_PRECEDENCES)] = ()
    """In a `from`, the containers that must have left theirs; in a `to`, those that must have reached theirs."""
    bay: Count | None = None
    """In a row of bays, the lowest that it covers. It takes the place of `x`."""
    tier: Count | None = None
    """Only in a `from`. By default 1, the ground."""
    leaves: AnyTime | None = None
    """Of a container that ends the day in storage: when it is expected to be fetched. With none, it leaves last."""
    truck: Name | None = None
    """The truck's name. Places with the same name and the same arrival are one visit."""
    until: Time | None = None
    """With this, the truck is booked for the slot from `arrival` to then."""

    @model_validator(mode="after")
    def _fit_its_sort(self) -> Self:
        for field, sorts in _SORTS_WITH.items():
            value = getattr(self, field)
            if self.at not in sorts and value not in (None, ()):
                raise Misfit(f"'{field}' goes with a {sorts[0]}, and this is at {self.at}; remove it", field, value)
            if self.at == "train" and field in ("train", "wagon") and value is None:
                raise Misfit(f"a place on a train needs '{field}'; add it", field, None)
        if self.until is not None and self.arrival is None:
            raise Misfit("'until' ends a slot that begins at 'arrival'; add that, or remove this", "until", self.until)
        if isinstance(self.until, int | float) and isinstance(self.arrival, int | float) and self.until < self.arrival:
            raise Misfit("the truck's slot ends before it begins; correct 'until' or 'arrival'", "until", self.until)
        return self


class Unit(Record):
    """A container of a day. In a file, and as keywords, `origin` and `target` may be called `from` and `to`."""

    _aliases: ClassVar[Mapping[str, str]] = {"container": "id", "origin": "from", "from_": "from", "target": "to"}

    id: Name
    origin: Annotated[Place, Field(alias="from")]
    target: Annotated[Place, Field(alias="to")]
    handling: Seconds | None = None
    """Lowering, locking, lifting and setting down; by default its kind's, or else the day's."""
    notes: Annotated[dict[str, str], BeforeValidator(_notes)] = Field(default_factory=dict)
    """Text by heading, which goes through to the work lists."""
    kind: Name | None = None
    """One of the day's `kinds`, if it has any."""

    def __hash__(self) -> int:
        return hash((self.id, self.origin, self.target))


class BayRow(Record):
    """A storage row with a limit of room: so many bays side by side, each so many tiers high."""

    y: Metres
    bays: Count
    bay_length: Annotated[Length, Field(ge=limits.SHORTEST_BAY)]
    tiers: Annotated[int, Field(ge=1, le=limits.MAX_TIERS), NUMERIC]
    first: Metres = 0
    """The x at which bay 1 begins."""


class Kind(Record):
    """A kind of container. Only those of one kind stand on each other."""

    length: Annotated[float, Field(ge=0.001, le=limits.MAX_KIND_METRES, allow_inf_nan=False), NUMERIC]
    stacks: bool = True
    rows: Annotated[tuple[Name, ...], at_most(limits.MAX_ROWS)] | None = None
    """The rows of bays in which it may be set down; by default all. A row with no bays takes any kind."""
    handling: Seconds | None = None
    """For its containers that give none; by default the day's."""


StorageRow = Annotated[
    Annotated[Metres, Tag("<y>")] | Annotated[BayRow, Tag("<bays>")],
    Discriminator(lambda value: "<bays>" if isinstance(value, Mapping | BayRow) else "<y>"),
]


def y_of(row: float | BayRow) -> float:
    return row.y if isinstance(row, BayRow) else row


class Break(Record):
    """A time in which a crane stands still: a break, or a breakdown."""

    start: Time
    end: Time
    x: Metres | None = None
    """By default the crane's own."""


class DayCrane(Record):
    """Where and when a crane starts, how far it may go, and when it stands still."""

    x: Metres
    ready: Time = 0
    range: tuple[Metres, Metres] | None = None
    """By default the rails."""
    breaks: Annotated[tuple[Break, ...], at_most(limits.MAX_BREAKS)] = ()


class Train(Record):
    """A train's stay. Wagon 1 begins at `head`, and the rest follow towards higher x, or lower if `reversed`."""

    name: Name
    track: Name
    arrival: Time = 0
    departure: Time | None = None
    """With none it is never late, and leaves when its last move ends."""
    head: Metres = 0
    reversed: bool = False
    wagons: Wagons
    """A count, or a list of their lengths."""
    wagon_length: Length = 20
    """For a count."""

    @property
    def lengths(self) -> tuple[float, ...]:
        return self.wagons * (self.wagon_length,) if isinstance(self.wagons, int) else self.wagons


class Weights(Record):
    """The weight of each term of a day's cost. Each term is a sum of seconds."""

    truck_time: Weight = 0
    crane_time: Weight = 0
    makespan: Weight = 0
    backlog: Weight = 0
    reserve: Weight = 0
    digging: Weight = 0
