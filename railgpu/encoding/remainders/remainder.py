"""From the facts and the cranes' state to the problem that is left, and from its moves back to a whole schedule."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor
from typing import Any

from railgpu.model.problem import Gantry, GridPlace, Problem
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.model.state import State
from railgpu.timeline.stops import Coordinates


@dataclass(frozen=True)
class Remainder(ABC):
    """The search knows only whole wagons and metres. So a crane between two goes on to the one nearer its heading."""

    scenario: Scenario
    facts: Sequence[Any]
    state: State
    headings: Sequence[Coordinates | None] = ()  # Where each crane was going, if anywhere.
    ahead: Sequence[Any] = ()  # The old plan's moves that have not been made.
    last_state: State | None = None  # The old plan's.

    @cached_property
    def problem(self) -> Problem:
        return self.after([], self._cranes())

    @abstractmethod
    def after(self, moves: Sequence[Any], cranes: tuple[Gantry, ...]) -> Problem:
        """Return what is left once these moves are made too, and the cranes are in that state."""

    @abstractmethod
    def whole(self, future: Sequence[Any]) -> Schedule:
        """Return the schedule of the facts and these moves. It is not checked yet."""

    @abstractmethod
    def drop_of(self, move: Any) -> GridPlace:
        """Return where a move of the remaining problem leaves its crane."""

    def allows(self, future: Sequence[Any]) -> bool:
        """Tell whether those moves keep what a replan demands beyond the rules."""
        return True

    def earlier_on_same_bays(self, moves: Sequence[Any], chosen: Sequence[Any]) -> list[Any]:
        """Return those of the moves that touch a bay before one of the chosen does."""
        return []

    @abstractmethod
    def _cranes(self) -> tuple[Gantry, ...]:
        """Return the cranes as they are once they have ended the moves that they are in."""

    def _at_whole_place(self, number: int, here: Coordinates, free: int) -> Gantry:
        """Return a crane that is there and free at that time, after it has gone on to a whole place."""
        problem = self.scenario.problem
        heading = self.headings[number] if self.headings else None
        x = _whole(here.x, heading.x if heading else None)
        y = _whole(here.y, heading.y if heading else None)
        along = abs(x * problem.gantry_time - round(here.x * problem.gantry_time))
        across = abs(y * problem.trolley_time - round(here.y * problem.trolley_time))
        return problem.cranes[number]._replace(start=GridPlace(x, y), ready=free + max(along, across))


def _whole(here: float, heading: float | None) -> int:
    if heading is None:
        return round(here)
    return ceil(here) if heading > here else floor(here)
