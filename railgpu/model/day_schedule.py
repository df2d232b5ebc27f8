"""A day's schedule, whose moves say where they pick up and set down."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal

from pydantic import ConfigDict, Field

from railgpu.model.fields import Moment, Name, Whole
from railgpu.model.record import Record
from railgpu.model.schedule import Move, Schedule


class Point(Record):
    """A place in a row: a track, the road or a storage row."""

    model_config = ConfigDict(extra="ignore")

    row: Name
    x: Whole


class DayMove(Move):
    """One lift. In a file, and as keywords, `origin` and `target` may be called `from` and `to`."""

    _aliases: ClassVar[Mapping[str, str]] = {"origin": "from", "from_": "from", "target": "to"}

    origin: Annotated[Point, Field(alias="from")]
    target: Annotated[Point, Field(alias="to")]
    rehandled: bool = Field(False, exclude=True, repr=False)
    """Never, in a day: a container that goes by way of storage has several moves."""


class DaySchedule(Schedule):
    """The moves of all cranes in a day. Its `lower_bound`, if it has one, is on the cost."""

    kind: ClassVar[str] = "day"

    format: Literal["railgpu-schedule/2"] = "railgpu-schedule/2"
    cost: Moment
    """The weighted sum of the objective's terms."""
    moves: tuple[DayMove, ...]

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(self.moves)
