"""The moment from which a schedule was planned again: what was fact by then, and where the cranes were."""

from typing import Annotated, Protocol

from pydantic import ConfigDict, Field

from railgpu.model.fields import NUMERIC, Moment
from railgpu.model.limits import MAX_METRES
from railgpu.model.record import Record

DONE = "done"
UNDER_WAY = "under way"
DECIMALS = 6  # of a position, which makes it exact to the millisecond

Coordinate = Annotated[float, Field(ge=-2 * MAX_METRES, le=2 * MAX_METRES, allow_inf_nan=False), NUMERIC]


class Timed(Protocol):
    """A move, or a row of a work list."""

    @property
    def crane(self) -> int: ...
    @property
    def start(self) -> float: ...
    @property
    def end(self) -> float: ...


class Position(Record):
    """Where a crane is: in a day in metres, and in an instance as a wagon and a row. It may be between two."""

    model_config = ConfigDict(extra="ignore")

    x: Coordinate
    y: Coordinate
    """Of its trolley."""
    has_begun: bool = False
    """Whether a move of its that starts at this very moment is a fact."""


class State(Record):
    """The moves that start before `at` are facts. All others have to be driven from these positions."""

    model_config = ConfigDict(extra="ignore")

    at: Moment
    cranes: tuple[Position, ...]

    def is_fact(self, move: Timed) -> bool:
        if move.start != self.at:
            return move.start < self.at
        return 1 <= move.crane <= len(self.cranes) and self.cranes[move.crane - 1].has_begun


def status_of(move: Timed, state: State | None) -> str:
    """Empty for a move that is only planned."""
    return "" if not (state and state.is_fact(move)) else DONE if move.end <= state.at else UNDER_WAY
