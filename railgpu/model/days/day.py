"""The day: trains come and go, containers move between trains, trucks and storage, and drivers take breaks."""

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from os import PathLike
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, WithJsonSchema, model_validator

from railgpu.model import hooks, limits
from railgpu.model.days.consistency import require_consistent
from railgpu.model.days.lowering import lower, metre
from railgpu.model.days.parts import DayCrane, Metres, Train, Unit, Weights
from railgpu.model.days.problem import DayProblem
from railgpu.model.days.resolving import resolved
from railgpu.model.days.terms import TERMS
from railgpu.model.fields import NUMERIC, Name, Seconds, at_most
from railgpu.model.record import Record, field_name
from railgpu.support.names import Names
from railgpu.support.text import counted
from railgpu.times.clock import Clock

Speed = Annotated[float, Field(gt=0, le=limits.MAX_SPEED, allow_inf_nan=False), NUMERIC]
Rows = Annotated[dict[Name, Metres], at_most(limits.MAX_ROWS)]


def _is_a_list(containers: object) -> bool:
    """Whether these are the flat rows of a list, as a data frame has them, in which a place is a mere name."""
    if not (isinstance(containers, list | tuple) and containers):
        return False
    if not all(isinstance(row, Mapping) for row in containers):
        return False
    places = (value for row in containers for key, value in row.items() if field_name(key) in ("from", "to"))
    is_nested = any(isinstance(value, Mapping | Record) for value in containers[0].values())
    return not is_nested and any(isinstance(place, str | int | float) for place in places)


class Day(Record):
    """A working terminal and its day. Times are seconds, and positions metres: x along the rails, and y across them."""

    kind: ClassVar[str] = "day"

    format: Literal["railgpu-day/1"] = "railgpu-day/1"
    name: Name = "day"
    start: Annotated[datetime, WithJsonSchema({"type": "string"})] | None = None
    """The local date and time of second 0, such as 2026-03-02 06:00. With it, tables may use clock times."""
    time_zone: str | None = None
    """Such as Europe/Berlin, or an offset such as +01:00. By default the start's own offset, if it has one."""
    gantry_speed: Speed
    """In metres a minute."""
    trolley_speed: Speed
    handling: Seconds
    """For the containers that give none."""
    gap: Annotated[Metres, Field(ge=0.5)]
    """The least distance between two cranes' middles."""
    rails: tuple[Metres, Metres]
    """The lowest and the highest x of a crane's middle."""
    shunting: Seconds = 0
    """Between two trains on a track."""
    tracks: Rows
    """The y of each, by its name."""
    road: Metres
    storage: Rows
    objective: Weights | None = None
    """By default truck_time 100, crane_time 30, makespan 10 and backlog 1. If given, a term left out weighs 0."""
    cranes: Annotated[tuple[DayCrane, ...], at_most(limits.MAX_CRANES)]
    """From low x upward."""
    trains: Annotated[tuple[Train, ...], at_most(limits.MAX_DAY_TRAINS)]
    containers: Annotated[tuple[Unit, ...], at_most(limits.MAX_CONTAINERS)]
    """They may also be given as a day's list in a data frame."""

    @classmethod
    def _resolved(cls, fields: dict[str, Any]) -> dict[str, Any]:
        if not _is_a_list(fields.get("containers")):
            return resolved(fields)
        settings = resolved(fields | {"containers": ()})
        return settings | {"containers": hooks.read_units(cls(**settings), fields["containers"])}

    @model_validator(mode="after")
    def _hold_together(self) -> Self:
        require_consistent(self)
        return self

    def __hash__(self) -> int:
        return hash((self.name, self.containers))

    @cached_property
    def problem(self) -> DayProblem:
        """What the day lowers to, for railgpu's own use."""
        return lower(self)

    @cached_property
    def clock(self) -> Clock:
        """Between seconds and local time, for railgpu's own use."""
        return Clock(self.start, self.time_zone)

    @cached_property
    def ids(self) -> Names:
        """The containers' ids, for railgpu's own use."""
        return Names(container.id for container in self.containers)

    @property
    def weights(self) -> Weights:
        """The objective, or else the usual one."""
        return self.objective or Weights(**{term.name: term.usual_weight for term in TERMS})

    @property
    def size_in_words(self) -> str:
        counts = {"container": len(self.containers), "crane": len(self.cranes), "train": len(self.trains)}
        return ", ".join(counted(number, noun) for noun, number in counts.items())

    def with_cranes(self, count: int | None) -> Self:
        """What if there were `count` cranes, spread evenly? The day's own count, or None, changes nothing.

        They reach all of the rails, and take the ready times and the breaks of the day's cranes in turn.
        """
        if count is None or count == len(self.cranes):
            return self
        lowest, highest, gap = *map(metre, self.rails), metre(self.gap)
        room = highest - lowest - (count - 1) * gap
        cranes = []
        for k in range(count):
            model = self.cranes[k % len(self.cranes)]
            breaks = [{"start": pause.start, "end": pause.end} for pause in model.breaks]
            even = (2 * k + 1) * (highest - lowest) // (2 * count)
            x = lowest + (even if highest - lowest >= count * (gap + 1) else k * gap + max(0, room) // 2)
            cranes.append({"x": x, "ready": model.ready, "breaks": breaks})
        return self.replace(cranes=cranes)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON file: fields at their defaults are left out."""
        fields = self.model_dump(mode="json", exclude_defaults=True, by_alias=True)
        return {"format": self.format, "name": self.name} | fields

    def write(self, path: str | PathLike[str]) -> None:
        """Write the day atomically, in the format that the extension names."""
        hooks.write_instance(self, path)
