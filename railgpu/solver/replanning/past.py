"""All that a replan has to know of its kind of scenario in order to make sense of the past."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

from railgpu.encoding.remainders.remainder import Remainder
from railgpu.formats.done import Report
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.model.state import State
from railgpu.solver.replanning.losses import Losses
from railgpu.timeline.geometry import Geometry
from railgpu.timeline.stops import Coordinates, Stop

MOVED_AGAIN = "has reached its place in an earlier row; remove one of the two"


class Complaint(NamedTuple):
    field: str
    words: str


class Obstacle(NamedTuple):
    """A move lifts a container from under another, or else sets it down where there is no room."""

    move: Any
    words: str
    is_lift: bool


class Rails(NamedTuple):
    """The places that a user may give for a crane."""

    lowest: int
    highest: int
    unit: str


class Past(ABC):
    scenario: Scenario
    geometry: Geometry
    moves_travel: ClassVar[bool]  # Whether the gantry travels in a move, as in a day.
    has_many_ties: ClassVar[bool]  # Whether many plans are equally good, so that it pays to look for a steady one.

    @property
    @abstractmethod
    def rails(self) -> Rails: ...

    @abstractmethod
    def reported_moves(self, old: Schedule, reports: Sequence[Report], assumed: Sequence[Any]) -> list[Any]:
        """Return a move for each report, which are in order of their starts. What one leaves out is as in the old plan.

        Faults are noted in their rows. A move whose end is not reported ends at its start. `assumed` are the other
        containers' moves that count as made.
        """

    @abstractmethod
    def note_unlikely(self, reports: Sequence[Report], moves: Sequence[Any], assumed: Sequence[Any]) -> None:
        """Note in its row each of those moves that touches what is not there, or what it could not have got at."""

    @abstractmethod
    def misfits(self, move: Any, number: int) -> Iterator[Complaint]:
        """Yield why a move of the old plan cannot have been made as its container's move of that number."""

    @abstractmethod
    def arrival_for(self, move: Any, is_first: bool) -> int:
        """Return the first millisecond at which the trucks and trains that a move touches can be there."""

    @abstractmethod
    def losses(self, old: Schedule) -> Losses:
        """Return an empty record of the old plan's moves that were not made."""

    @abstractmethod
    def remainder(self, facts: Sequence[Any], state: State, headings: Sequence[Coordinates | None]) -> Remainder:
        """Return what is left to do."""

    @abstractmethod
    def expected_breaks(self, old: Schedule, known: State | None) -> list[Stop]:
        """Return the breaks where the old plan would have had them taken, each crane's in order."""

    def starts_at_its_place(self, move: Any) -> bool:
        """Tell whether a container's first move picks it up where the list has it."""
        return True

    def obstacles(self, facts: Sequence[Any]) -> Iterator[Obstacle]:
        """Yield those that the facts meet in the stacks, in order of time. A set-down with no room is the last."""
        return iter(())

    def joined(self, facts: list[Any]) -> list[Any]:
        """Return assumed and reported moves as facts that fit each other."""
        return facts

    def as_made(self, old: Schedule, moves: list[Any]) -> list[Any]:
        """Return those moves of the old plan as facts."""
        return moves

    def warnings_about(self, facts: Sequence[Any], at: float) -> Iterable[str]:
        return ()


def timing_of(report: Report) -> dict[str, Any]:
    """Return the fields of a move that every report gives."""
    end = report.start if report.end is None else report.end
    return {"container": report.container, "crane": report.crane, "start": report.start, "end": end}
