"""What a day is made of. Times are seconds, and positions metres."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from railgpu.model import limits
from railgpu.model.fields import NUMERIC, Name, Seconds, Time, at_most, lower_case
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

_FIELDS_AT = {"train": ("train", "wagon", "slots"), "truck": ("arrival", "due"), "storage": ("row",)}


def _notes(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    given = {name_of(heading): plain(text) for heading, text in value.items()}
    tidy = {key: name_of(text) if isinstance(text, str | int | float) else text for key, text in given.items()}
    return {key: text for key, text in tidy.items() if text not in (None, "")}


class Place(Record):
    """Where a container comes from or goes to: a train, a truck or storage."""

    at: Annotated[Literal["train", "truck", "storage"], BeforeValidator(lower_case)]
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

    @model_validator(mode="after")
    def _fit_its_kind(self) -> Self:
        for kind, fields in _FIELDS_AT.items():
            for field in fields:
                value = getattr(self, field)
                if kind != self.at and value not in (None, ()):
                    raise Misfit(f"'{field}' goes with a {kind}, and this is at {self.at}; remove it", field, value)
                if kind == self.at == "train" and value is None:
                    raise Misfit(f"a place on a train needs '{field}'; add it", field, None)
        return self


class Unit(Record):
    """A container of a day. In a file, and as keywords, `origin` and `target` may be called `from` and `to`."""

    _aliases: ClassVar[Mapping[str, str]] = {"container": "id", "origin": "from", "from_": "from", "target": "to"}

    id: Name
    origin: Annotated[Place, Field(alias="from")]
    target: Annotated[Place, Field(alias="to")]
    handling: Seconds | None = None
    """Lowering, locking, lifting and setting down; by default the day's."""
    notes: Annotated[dict[str, str], BeforeValidator(_notes)] = Field(default_factory=dict)
    """Text by heading, which goes through to the work lists."""

    def __hash__(self) -> int:
        return hash((self.id, self.origin, self.target))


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
