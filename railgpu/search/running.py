"""A running search: its limits, its clock and the best plan so far. Every method works through this."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

import numpy as np

from railgpu.backends.base import Chains
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.days.arrays import EncodedDay
from railgpu.encoding.problems import EncodedProblem, Solution
from railgpu.model.schedule import StoppedBy
from railgpu.search.cores import Cores
from railgpu.search.listeners import Listeners, Progress
from railgpu.support import interrupts
from railgpu_kernels.core.values import NEVER, Score

PROGRESS_SECONDS = 0.1
STALL_FACTOR = 4  # stalled: this many times as long without a better plan as it took to find the best
STALL_STEPS_PER_JOB = 400_000  # but not before so many steps in all

Result = TypeVar("Result")


class Stopwatch:
    """Solving time, which leaves out start-up and compiling."""

    def __init__(self) -> None:
        self._zero = time.perf_counter()
        self._paused_at: float | None = None

    def __call__(self) -> float:
        return (self._paused_at or time.perf_counter()) - self._zero

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._paused_at = paused_at = time.perf_counter()
        try:
            yield
        finally:
            self._zero += time.perf_counter() - paused_at
            self._paused_at = None


class Limits(NamedTuple):
    seconds: float | None
    iterations: int | None
    stop_when_stalled: bool = False
    is_enough: Callable[["Search"], bool] | None = None  # for a measurement, which may end when it has what it needs


class Improvement(NamedTuple):
    seconds: float  # Into the search.
    score: Score


class Search:
    """A method offers its plans here, and asks whether to go on."""

    def __init__(
        self, problem: EncodedProblem, limits: Limits, clock: Stopwatch, listeners: Listeners | None = None
    ) -> None:
        self.problem = problem
        self.limits = limits
        self.clock = clock
        self.best = Solution(Score(NEVER, NEVER), np.zeros(0))
        self.bound = 0  # A cost, in ticks, that no schedule beats.
        self.proved = False  # By a method that proves more than a bound can: the least lateness.
        self.withholds_proof = False  # While a method's best plan is not yet the one that it would find again.
        self.iterations = 0
        self.moves_tried = 0
        self.last_round_at = 0.0
        self.improvements: list[Improvement] = []
        self.stopped_by: StoppedBy | None = None
        self.cores = Cores(1)  # set by whoever starts the bound's thread
        self.is_bounding = False  # while that thread has work left
        self.bounding_is_over = threading.Event()  # set to end it
        self.on_report: Callable[[], object] | None = None  # called whenever `on_progress` would be
        self._listeners = listeners or Listeners()
        self._reported_at = 0.0
        self._steps = self._steps_to_best = 0
        self._busy_seconds = 0.0
        self._interrupted = False
        self._bounding = threading.Lock()

    @property
    def encoded(self) -> Encoded:
        assert isinstance(self.problem, Encoded)
        return self.problem

    @property
    def day(self) -> EncodedDay:
        assert isinstance(self.problem, EncodedDay)
        return self.problem

    def offer(self, solution: Solution) -> None:
        """Keep `solution` if it is strictly better, so that running on never changes an optimal result."""
        if solution.score < self.best.score:
            self.best = solution
            self._steps_to_best = self._steps
            self.improvements.append(Improvement(self.clock(), solution.score))
            self._report()

    def raise_bound(self, bound: int) -> None:
        """May be called from any thread."""
        with self._bounding:
            self.bound = max(self.bound, bound)

    def go_on_within(self, limits: Limits) -> None:
        """For a method with phases: set other limits, even if the old ones have been reached."""
        self.limits = limits
        self.stopped_by = None

    def steps_allowed(self, steps: int) -> int:
        """So many, or those that are left."""
        return steps if self.limits.iterations is None else min(steps, self.limits.iterations - self.iterations)

    def attempt(self, chains: Chains, run_round: Callable[[], Result | None]) -> Result | None:
        """Run a round on the cores that the search has just now, unless it is over."""
        if self.is_over():
            return None
        with self.cores.turn(self.is_over):
            chains.leave_cores(self.cores.lent)
            chains.deadline = self._deadline()
            busy_before = chains.busy_seconds
            try:
                return run_round()
            finally:
                self._busy_seconds += chains.busy_seconds - busy_before

    def _deadline(self) -> float:
        """The time limit, by `time.perf_counter`."""
        if self.limits.seconds is None:
            return math.inf
        return time.perf_counter() + self.limits.seconds - self.clock()

    @property
    def waiting_share(self) -> float:
        """The share of the time so far in which the back end had no round to run, and waited for the host."""
        return max(0.0, 1 - self._busy_seconds / max(self.clock(), 1e-9))

    def count_round(self, steps: int, chains: int, evaluated: int) -> None:
        """For a round that has finished, before its best plan is offered."""
        self.iterations += steps
        self.moves_tried += evaluated
        self._steps += steps * chains
        self.last_round_at = self.clock()

    def is_over(self) -> bool:
        """Whether to stop. Cheap, and called often enough to carry the progress reports too."""
        if self.stopped_by is None:
            if self.clock() - self._reported_at >= PROGRESS_SECONDS:
                self._report()
            self.stopped_by = self._reason_to_stop()
        return self.stopped_by is not None

    @property
    def meets_bound(self) -> bool:
        return self.best.score <= (0, self.bound)

    @property
    def has_time_left(self) -> bool:
        """Neither interrupted nor at its time limit, though it may be over for another reason."""
        return not self._is_interrupted() and (self.limits.seconds is None or self.clock() < self.limits.seconds)

    def _is_interrupted(self) -> bool:
        is_enough = self.limits.is_enough
        self._interrupted |= interrupts.has_come()
        return self._interrupted or self._listeners.is_cancelled() or bool(is_enough and is_enough(self))

    def _reason_to_stop(self) -> StoppedBy | None:
        limits = self.limits
        if self._is_interrupted():
            return "interrupt"
        if self.proved or (self.meets_bound and not self.withholds_proof):
            return "optimal"
        if limits.iterations is not None and self.iterations >= limits.iterations:
            return "iterations"
        if limits.seconds is not None and self.clock() >= limits.seconds:
            return "time"
        return "stalled" if limits.stop_when_stalled and self._has_stalled() else None

    def _has_stalled(self) -> bool:
        fewest_steps = STALL_STEPS_PER_JOB // self.problem.step_work * self.problem.container_count
        return self._steps - self._steps_to_best > max(STALL_FACTOR * self._steps_to_best, fewest_steps)

    def _report(self) -> None:
        if self.best.score.cost == NEVER:
            return
        self._reported_at = self.clock()
        try:
            if on_progress := self._listeners.on_progress:
                on_progress(self._progress())
            if self.on_report:
                self.on_report()
        except KeyboardInterrupt:  # Ctrl-C where it cannot be caught as a signal
            self.interrupt()

    def _progress(self) -> Progress:
        makespan, lateness, cost = self.problem.totals(self.best)
        bound = self.problem.in_seconds(self.bound)
        return Progress(self._reported_at, self.iterations, self.moves_tried, makespan, lateness, bound, cost)

    def interrupt(self) -> None:
        self._interrupted = True
