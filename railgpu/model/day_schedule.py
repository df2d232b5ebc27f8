"""A day's schedule, whose moves say where they pick up and set down."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from railgpu.model.fields import Moment, Name, Whole
from railgpu.model.record import Record
from railgpu.model.schedule import Move, Schedule


class Point(Record):
    """A place in a row: a track, the road or a storage row."""

    model_config = ConfigDict(extra="ignore")

    row: Name
    x: Whole
    bay: Whole | None = None
    """In a row of bays, the lowest that the container covers."""
    tier: Whole | None = None
    """There, 1 is the ground."""

    def is_like(self, other: "Point") -> bool:
        """Tell whether it is the same place, whatever the tier."""
        return (self.row, self.x, self.bay) == (other.row, other.x, other.bay)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON file."""
        return _without_empty_fields(super().to_dict())


def _without_empty_fields(point: dict[str, Any]) -> dict[str, Any]:
    return {field: value for field, value in point.items() if value is not None}


def _with_short_points(move: dict[str, Any]) -> dict[str, Any]:
    return move | {end: _without_empty_fields(move[end]) for end in ("from", "to")}


class DayMove(Move):
    """One lift. In a file, and as keywords, `origin` and `target` may be called `from` and `to`."""

    _aliases: ClassVar[Mapping[str, str]] = {"origin": "from", "from_": "from", "target": "to"}

    origin: Annotated[Point, Field(alias="from")]
    target: Annotated[Point, Field(alias="to")]
    rehandled: bool = Field(False, exclude=True, repr=False)
    """Never, in a day: a container that goes by way of storage has several moves."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON file."""
        return _with_short_points(super().to_dict())


class DaySchedule(Schedule):
    """The moves of all cranes in a day. Its `lower_bound`, if it has one, is on the cost."""

    kind: ClassVar[str] = "day"

    format: Literal["railgpu-schedule/2", "railgpu-schedule/3"] = "railgpu-schedule/2"  # type: ignore[assignment]
    """It is the third if a move has a place in a row of bays."""
    cost: Moment
    """The weighted sum of the objective's terms."""
    moves: tuple[DayMove, ...]

    @model_validator(mode="after")
    def _choose_format(self) -> Self:
        has_bays = any(move.origin.bay is not None or move.target.bay is not None for move in self.moves)
        self.__dict__["format"] = "railgpu-schedule/3" if has_bays else "railgpu-schedule/2"
        return self

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON file."""
        values = super().to_dict()
        return values | {"moves": list(map(_with_short_points, values["moves"]))}

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(self.moves)
