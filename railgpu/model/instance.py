"""The instance: a terminal, its cranes and the containers to move. Times are seconds."""

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from os import PathLike
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, WithJsonSchema, model_validator

from railgpu.model import hooks, limits
from railgpu.model.consistency import require_consistent
from railgpu.model.fields import NUMERIC, Name, Seconds, Time, Whole, at_most, lower_case
from railgpu.model.instance_problem import InstanceProblem
from railgpu.model.lowering import lower
from railgpu.model.record import Record
from railgpu.model.resolving import resolved
from railgpu.model.terminal import Terminal, terminal_of
from railgpu.support.names import Names
from railgpu.support.text import choose_from, counted
from railgpu.times.clock import Clock

_DIRECTIONS = {"inbound": "inbound", "outbound": "outbound", "load": "inbound", "unload": "outbound"}


def direction_of(value: Any) -> str:
    """'inbound' or 'outbound', from any of the four words."""
    word = str(lower_case(value))
    if word not in _DIRECTIONS:
        raise ValueError(f"is not a direction; {choose_from(word, _DIRECTIONS)}")
    return _DIRECTIONS[word]


class Container(Record):
    """One container to load or unload."""

    _aliases: ClassVar[Mapping[str, str]] = {"container": "id"}  # as in a load list

    id: Name
    direction: Annotated[Literal["inbound", "outbound", "load", "unload"], BeforeValidator(direction_of)]
    """Inbound (or load) goes from a truck to the train; outbound (or unload) from the train to a truck."""
    train: Whole
    wagon: Whole
    slot: Annotated[int, Field(ge=1, le=limits.MAX_SLOT), NUMERIC] = 1
    """The place on the wagon. A slot has at most one inbound and one outbound container."""
    handling: Seconds | None = None
    """Lowering, locking, lifting and setting down; by default the instance's."""
    release: Time = 0
    """The move starts no earlier."""
    due: Time | None = None
    """The move is late if it ends after this."""
    after: Annotated[tuple[Name, ...], at_most(limits.MAX_PRECEDENCES)] = ()
    """The containers whose moves must end before this one starts."""


class Crane(Record):
    """Where and when a crane starts, and how far it may go."""

    wagon: Annotated[int, Field(ge=-limits.MAX_WAGONS, le=3 * limits.MAX_WAGONS), NUMERIC]
    row: Whole | None = None
    """By default the truck lane, which is row trains + 2."""
    ready: Time = 0
    range: tuple[Whole, Whole] | None = None
    """The lowest and the highest wagon that it may go to."""


class TrainTimes(Record):
    """When a train is in the terminal."""

    train: Whole
    arrival: Time | None = None
    departure: Time | None = None


Cranes = Annotated[
    Annotated[int, Field(ge=1, le=limits.MAX_CRANES), NUMERIC, Tag("<count>")]
    | Annotated[tuple[Crane, ...], at_most(limits.MAX_CRANES), Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list | tuple | dict) else "<count>"),
]


class Instance(Record):
    """A rail terminal and its work. Times are seconds, rounded to the millisecond."""

    kind: ClassVar[str] = "instance"

    format: Literal["railgpu-instance/1"] = "railgpu-instance/1"
    name: Name = "instance"
    start: Annotated[datetime, WithJsonSchema({"type": "string"})] | None = None
    """The local date and time of second 0, such as 2026-03-02 06:00. With it, tables may use clock times."""
    time_zone: str | None = None
    """Such as Europe/Berlin, or an offset such as +01:00. By default the start's own offset, if it has one."""
    trains: Annotated[int, Field(ge=1, le=limits.MAX_TRAINS), NUMERIC]
    train_names: Annotated[tuple[Name, ...], at_most(limits.MAX_TRAINS)] = ()
    """What tables call the trains, from train 1 up."""
    wagons: Annotated[int, Field(ge=1, le=limits.MAX_WAGONS), NUMERIC]
    wagon_time: Seconds
    """The gantry's time from one wagon to the next."""
    track_time: Seconds
    """The trolley's time from one row to the next."""
    handling: Seconds = 0
    """For the containers that give none."""
    interference: Annotated[Literal["physical", "paper"], BeforeValidator(lower_case)] = "physical"
    safety: Annotated[int, Field(ge=0, le=limits.MAX_SAFETY), NUMERIC] = 0
    """Empty wagons between two cranes, under the physical rule."""
    cranes: Cranes
    """A count of evenly spread cranes, or a list from wagon 1 upward."""
    timetable: Annotated[tuple[TrainTimes, ...], at_most(limits.MAX_TRAINS)] = ()
    containers: Annotated[tuple[Container, ...], at_most(limits.MAX_CONTAINERS)]

    @classmethod
    def _resolved(cls, fields: dict[str, Any]) -> dict[str, Any]:
        return resolved(fields)

    @model_validator(mode="after")
    def _hold_together(self) -> Self:
        require_consistent(self)
        return self

    @cached_property
    def problem(self) -> InstanceProblem:
        """What the instance lowers to, for railgpu's own use."""
        return lower(self)

    @cached_property
    def terminal(self) -> Terminal:
        """The instance in milliseconds, with every default filled in."""
        return terminal_of(self.problem, self.trains + 2)

    @cached_property
    def clock(self) -> Clock:
        """Between seconds and local time, for railgpu's own use."""
        return Clock(self.start, self.time_zone)

    @cached_property
    def ids(self) -> Names:
        """The containers' ids, for railgpu's own use."""
        return Names(container.id for container in self.containers)

    @property
    def size_in_words(self) -> str:
        counts = {"container": len(self.containers), "crane": len(self.problem.cranes), "train": self.trains}
        return ", ".join(counted(number, noun) for noun, number in counts.items())

    def train_name(self, train: int) -> str:
        """Its name, or else its number."""
        return self.train_names[train - 1] if self.train_names else str(train)

    def with_cranes(self, count: int | None) -> Self:
        """What if there were `count` cranes, spread evenly? The instance's own count, or None, changes nothing."""
        return self if count in (None, len(self.problem.cranes)) else self.replace(cranes=count)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON file: fields at their defaults are left out."""
        return {"format": self.format, "name": self.name} | self.model_dump(mode="json", exclude_defaults=True)

    def write(self, path: str | PathLike[str]) -> None:
        """Write the instance atomically, in the format that the extension names."""
        hooks.write_instance(self, path)
