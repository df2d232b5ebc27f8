"""What a running search knows of either kind of problem, once that is in the kernels' terms."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from railgpu.model.fields import seconds
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import Score


class Solution(NamedTuple):
    """A plan with its score, in ticks."""

    score: Score
    plan: Array


def best_of(solutions: Iterable[Solution]) -> Solution:
    """Return the one with the least score. Of equals it is the first."""
    return min(solutions, key=lambda solution: solution.score)


class Totals(NamedTuple):
    """A plan's figures as a user is told them, in seconds."""

    makespan: float
    lateness: float
    cost: float | None  # Only a day has one.


@dataclass(frozen=True)
class EncodedProblem(ABC):
    """It has no names, so that a method can know nothing of an instance but its numbers."""

    kind: ClassVar[str]  # As in `Problem`.
    step_work: ClassVar[int]  # About how long a step of the annealer takes, as a multiple of one on an instance.

    arrays: Any  # What its programs are given.
    tick: int  # The unit of all its times, in milliseconds.
    container_count: int

    def in_seconds(self, ticks: int) -> float:
        return seconds(ticks * self.tick)

    @abstractmethod
    def totals(self, solution: Solution) -> Totals: ...
