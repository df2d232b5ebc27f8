"""A problem in the kernels' terms, and the ways there and back: all that a search does differently for a day."""

from abc import ABC, abstractmethod
from functools import cached_property

from railgpu.backends.base import Workload
from railgpu.backends.compiling import DAYS, compile_for_cpu
from railgpu.backends.day_plan import DayPlan
from railgpu.bounds.quick import quick_bound
from railgpu.encoding.arrays import Encoded, encode
from railgpu.encoding.day_hints import legs_like
from railgpu.encoding.day_schedules import day_schedule_of
from railgpu.encoding.days import EncodedDay, encode_day
from railgpu.encoding.plans import Solution
from railgpu.encoding.schedules import schedule_of
from railgpu.methods import method_for
from railgpu.methods.days.rule import by_the_rule, move_time
from railgpu.methods.warm_start import solution_of
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.problem import Problem
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule


class Encoding(ABC):
    encoded: Encoded | EncodedDay
    finishing_seconds: float  # kept back from the time limit, to build and check the schedule

    @abstractmethod
    def bound(self) -> int:
        """A cost that no schedule beats, found at once."""

    @abstractmethod
    def solution_of(self, schedule: Schedule) -> Solution | None:
        """The plan with the schedule's order, mended."""

    def start_from(self, schedule: Schedule) -> Solution | None:
        """A plan to start from, which is no worse than that."""
        return self.solution_of(schedule)

    @abstractmethod
    def schedule_of(self, solution: Solution, bound: int) -> Schedule:
        """It is not checked yet."""


class _OfInstance(Encoding):
    encoded: Encoded

    def __init__(self, problem: Problem) -> None:
        self._problem, self.encoded = problem, encode(problem)
        self.finishing_seconds = (20e-6 + 0.9e-6 * len(problem.cranes)) * len(problem.jobs)

    def bound(self) -> int:
        return quick_bound(self.encoded)

    def solution_of(self, schedule: Schedule) -> Solution:
        return solution_of(self._problem, self.encoded, schedule)

    def schedule_of(self, solution: Solution, bound: int) -> Schedule:
        return schedule_of(self._problem, self.encoded, solution, bound)


class _OfDay(Encoding):
    """No bound is known, other than that no cost is below 0."""

    encoded: EncodedDay

    def __init__(self, problem: Problem) -> None:
        self._problem, self.encoded = problem, encode_day(problem)
        self.finishing_seconds = 70e-6 * problem.containers

    def bound(self) -> int:
        return 0

    def solution_of(self, schedule: Schedule) -> Solution | None:
        if not isinstance(schedule, DaySchedule):
            return None
        return self._plan.load(legs_like(self._problem, self.encoded, schedule, self._by_the_rule.plan))

    def start_from(self, schedule: Schedule) -> Solution | None:
        if not isinstance(schedule, DaySchedule):
            return None
        legs = legs_like(self._problem, self.encoded, schedule, self._by_the_rule.plan)
        return min(self._plan.load(legs), self._plan.follow(legs, move_time(self.encoded)), key=lambda plan: plan.cost)

    @cached_property
    def _plan(self) -> DayPlan:
        return DayPlan(self.encoded)

    @cached_property
    def _by_the_rule(self) -> Solution:
        return by_the_rule(self._plan)

    def schedule_of(self, solution: Solution, bound: int) -> Schedule:
        return day_schedule_of(self._problem, self.encoded, solution)


def compile_helpers(problem: Problem) -> None:
    """Those that the host needs, whatever the method."""
    compile_for_cpu(DAYS if problem.yard else None)


def encoding_of(problem: Problem) -> Encoding:
    return _OfDay(problem) if problem.yard else _OfInstance(problem)


def encoded_of(scenario: Scenario) -> Encoded | EncodedDay:
    return encoding_of(scenario.problem).encoded


def workload_of(encoded: Encoded | EncodedDay, method: str, chains: int) -> Workload:
    """For a method that has chains."""
    workload = Workload(str(method_for(method, isinstance(encoded, EncodedDay)).program), chains)
    return workload._replace(day=encoded.size) if isinstance(encoded, EncodedDay) else workload
