"""A problem in the kernels' terms, with the ways there and back. Here a solve differs for a day."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property
from typing import Any

from railgpu.bounds.quick import quick_bound
from railgpu.encoding.arrays import Encoded, encode
from railgpu.encoding.days.arrays import EncodedDay, encode_day
from railgpu.encoding.days.hints import legs_like
from railgpu.encoding.days.schedules import day_schedule_of
from railgpu.encoding.problems import EncodedProblem, Solution, best_of
from railgpu.encoding.schedules import schedule_of
from railgpu.methods.days.plan import DayPlan
from railgpu.methods.days.rule import NoRoomError, move_time, planned_by_rule
from railgpu.methods.warm_start import solution_of
from railgpu.model.day_schedule import DayMove
from railgpu.model.days.problem import DayProblem
from railgpu.model.instance_problem import InstanceProblem
from railgpu.model.problem import Problem
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Move, Schedule
from railgpu.support.faults import InputPlace, error_for
from railgpu.support.text import shown
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.days.layout import MODE_COUNT


class Encoding(ABC):
    encoded: EncodedProblem
    finishing_seconds: float  # They are kept back from the time limit, to build and check the schedule.
    has_lower_bound: bool  # Whether a search raises one.

    @abstractmethod
    def bound(self) -> int:
        """Return a cost that no schedule beats, and that is found at once."""

    def explaining(self) -> AbstractContextManager[None]:
        """A method knows no names. Run it within this, which puts them into its errors."""
        return nullcontext()

    @abstractmethod
    def solution_of(self, moves: Sequence[Any]) -> Solution:
        """Return the plan with the cranes, places and order of those moves. What does not fit is mended."""

    def start_from(self, moves: Sequence[Any]) -> Solution:
        """Return a plan to start from, which is no worse than that one."""
        return self.solution_of(moves)

    @abstractmethod
    def schedule_of(self, solution: Solution, bound: int) -> Schedule:
        """Return the plan's schedule. It is not checked yet."""


class _InstanceEncoding(Encoding):
    encoded: Encoded
    has_lower_bound = True

    def __init__(self, problem: InstanceProblem) -> None:
        self._problem = problem
        self.encoded = encode(problem)
        self.finishing_seconds = (20e-6 + 0.9e-6 * len(problem.cranes)) * problem.containers

    def bound(self) -> int:
        return quick_bound(self.encoded)

    def solution_of(self, moves: Sequence[Move]) -> Solution:
        return solution_of(self._problem, self.encoded, moves)

    def schedule_of(self, solution: Solution, bound: int) -> Schedule:
        return schedule_of(self._problem, self.encoded, solution, bound)


class _DayEncoding(Encoding):
    encoded: EncodedDay
    has_lower_bound = False

    def __init__(self, problem: DayProblem) -> None:
        self._problem = problem
        self.encoded = encode_day(problem)
        self.finishing_seconds = (100e-6 if problem.yard.rows else 70e-6) * problem.containers

    def bound(self) -> int:
        return 0

    def explaining(self) -> AbstractContextManager[None]:
        return explaining_no_room(self._problem)

    def solution_of(self, moves: Sequence[Move]) -> Solution:
        legs = self._plan.mended(self._legs_like(moves))
        return self._by_rule if legs is None else self._plan.load(legs)

    def start_from(self, moves: Sequence[Move]) -> Solution:
        hinted = self._legs_like(moves)
        found = []
        has_stock_moves = self.encoded.arrays.jobs["is_stock"][hinted["move"] // MODE_COUNT].any()
        for drops_idle_digs in (False, True) if has_stock_moves else (False,):
            if (legs := self._plan.mended(hinted, drops_idle_digs)) is not None:
                found += [self._plan.load(legs), self._plan.follow(legs, move_time(self.encoded))]
        return best_of(found) if found else self._by_rule

    def _legs_like(self, moves: Sequence[Move]) -> Array:
        """An instance's moves say too little to be of use."""
        own = [move for move in moves if isinstance(move, DayMove)]
        return legs_like(self._problem, self.encoded, own, lambda: self._by_rule.plan)

    @cached_property
    def _plan(self) -> DayPlan:
        return DayPlan(self.encoded.arrays, self.encoded.crane_starts)

    @cached_property
    def _by_rule(self) -> Solution:
        with self.explaining():
            return planned_by_rule(self.encoded).solution

    def schedule_of(self, solution: Solution, bound: int) -> Schedule:
        return day_schedule_of(self._problem, self.encoded, solution)


@contextmanager
def explaining_no_room(problem: DayProblem) -> Iterator[None]:
    """Turn a `NoRoomError` into a message for the user."""
    try:
        yield
    except NoRoomError as error:
        transfer = problem.transfers[error.job]
        kind = "" if transfer.kind is None else f", of the kind {shown(transfer.kind)}"
        message = (
            f"the yard is too full: from {problem.clock.rounded(error.time / 1000)} on, no place can be found"
            f" for {shown(transfer.id)}{kind}; add bays or tiers for it where its cranes reach,"
            " or send others away sooner"
        )
        raise error_for([InputPlace("storage", "storage").problem(message, transfer.kind)]) from None


_ENCODINGS: dict[str, Callable[[Any], Encoding]] = {"instance": _InstanceEncoding, "day": _DayEncoding}


def encoding_of(problem: Problem) -> Encoding:
    return _ENCODINGS[problem.kind](problem)


def encoded_of(scenario: Scenario) -> EncodedProblem:
    return encoding_of(scenario.problem).encoded
