"""The day: trains come and go, containers move between trains, trucks and storage, and drivers take breaks."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cached_property
from os import PathLike
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, WithJsonSchema, model_validator

from railgpu.model import hooks, limits
from railgpu.model.days.consistency import require_consistent
from railgpu.model.days.lowering import lower, metre
from railgpu.model.days.parts import DayCrane, Kind, Metres, StorageRow, Train, Unit, Weights
from railgpu.model.days.problem import DayProblem
from railgpu.model.days.resolving import resolved
from railgpu.model.days.terms import TERMS
from railgpu.model.days.visits import (
    Visit,
    sent_to_storage,
    too_late_for_their_trains,
    visits_of,
    with_expected_arrivals,
)
from railgpu.model.days.yard import Yard
from railgpu.model.fields import NUMERIC, Name, Seconds, at_most
from railgpu.model.record import Record, field_name
from railgpu.support.names import Names
from railgpu.support.text import counted
from railgpu.times.clock import Clock

Speed = Annotated[float, Field(gt=0, le=limits.MAX_SPEED, allow_inf_nan=False), NUMERIC]
Rows = Annotated[dict[Name, Metres], at_most(limits.MAX_ROWS)]

FIRST_FORMAT = "railgpu-day/1"
YARD_FORMAT = "railgpu-day/2"
USUAL_DRIVING = 120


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

    format: Literal["railgpu-day/1", "railgpu-day/2"] = "railgpu-day/1"
    """It is the first, unless the day has a field that came with the second."""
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
    storage: Annotated[dict[Name, StorageRow], at_most(limits.MAX_ROWS)]
    """Each is a row of bays, or only a y. Such a row has no limit of room."""
    kinds: Annotated[dict[Name, Kind], at_most(limits.MAX_KINDS)] = Field(default_factory=dict)
    """With none, all containers stack and cover one bay."""
    reserve: Seconds = 0
    """So long before its departure, a train should be done."""
    cut_off: Seconds | None = None
    """A container that comes later than so long before its train's departure is left behind, in storage."""
    driving: Seconds = USUAL_DRIVING
    """A truck's time from one of its moves to the next."""
    objective: Weights | None = None
    """By default each term has its usual weight. If this is given, a term that it leaves out weighs 0."""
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
        return settings | {"containers": hooks.read_units(cls(**settings), fields["containers"], fields.get("format"))}

    @model_validator(mode="after")
    def _hold_together(self) -> Self:
        require_consistent(self)
        self.__dict__["format"] = FIRST_FORMAT if self._fits_first_format() else YARD_FORMAT
        return self

    def _fits_first_format(self) -> bool:
        has_times = self.reserve or self.cut_off is not None or self.driving != USUAL_DRIVING
        has_weights = self.objective and (self.objective.reserve or self.objective.digging)
        if self.yard.rows or self.kinds or has_times or has_weights:
            return False
        places = (place for unit in self.containers for place in (unit.origin, unit.target))
        return all(p.at != "stay" and p.leaves is None and p.truck is None and p.until is None for p in places)

    def __hash__(self) -> int:
        return hash((self.name, self.containers))

    @cached_property
    def problem(self) -> DayProblem:
        """What the day lowers to, for railgpu's own use."""
        return lower(self, self.units)

    @cached_property
    def yard(self) -> Yard:
        """The rows of bays, for railgpu's own use."""
        return Yard(self.storage, self.kinds)

    @cached_property
    def visits(self) -> list[Visit]:
        """The trucks' visits, for railgpu's own use."""
        return visits_of(self.containers)

    @cached_property
    def left_behind(self) -> tuple[str, ...]:
        """The ids of the containers that miss the cut-off, and go to storage in place of their trains."""
        return tuple(too_late_for_their_trains(self, self._expected))

    @cached_property
    def units(self) -> tuple[Unit, ...]:
        """The containers as the rules read them, for railgpu's own use.

        The trucks of each slot are spread over it, the cut-off is applied, and a given bay has its x.
        """
        return self.units_leaving_behind(self.left_behind)

    def units_leaving_behind(self, ids: Sequence[str]) -> tuple[Unit, ...]:
        """Return `units` as they would be if just those containers missed the cut-off, for railgpu's own use."""
        units = sent_to_storage(self._expected, ids) if ids else self._expected
        return tuple(map(self.yard.with_x_of_bays, units))

    @cached_property
    def _expected(self) -> list[Unit]:
        return with_expected_arrivals(self.containers, self.visits)

    def handling_of(self, unit: Unit) -> float:
        """Return the container's own handling, or else its kind's, or else the day's."""
        if unit.handling is not None:
            return unit.handling
        kind = self.kinds.get(unit.kind or "")
        return self.handling if kind is None or kind.handling is None else kind.handling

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
        stock = sum(unit.target.at == "stay" for unit in self.containers)
        containers = counted(len(self.containers) - stock, "container")
        if stock:
            containers += f" to move, {stock:,} in stock"
        return f"{containers}, {counted(len(self.cranes), 'crane')}, {counted(len(self.trains), 'train')}"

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
