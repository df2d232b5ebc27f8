"""A running search: its limits, its clock and the best plan so far. Every method works through this."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from railgpu.backends.base import Chains, Tally
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.day_schedules import makespan_of
from railgpu.encoding.days import EncodedDay
from railgpu.encoding.plans import Solution
from railgpu.model.fields import seconds
from railgpu.model.schedule import StoppedBy
from railgpu.search.cores import Cores
from railgpu.search.listeners import Listeners, Progress
from railgpu.support import interrupts
from railgpu_kernels.state.layout import NEVER, Cost

PROGRESS_SECONDS = 0.1
STALL_FACTOR = 4  # stalled: this many times as long without a better plan as it took to find the best
STALL_STEPS_PER_JOB = 400_000  # but not before so many steps in all
DAY_STEP = 8  # a step on a day does the work of about so many others

Outcome = TypeVar("Outcome")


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


class Search:
    """A method offers its plans here, and asks whether to go on."""

    def __init__(
        self, encoded: Encoded | EncodedDay, limits: Limits, clock: Stopwatch, listeners: Listeners | None = None
    ) -> None:
        self._encoded, self.limits, self.clock = encoded, limits, clock
        self.best = Solution(Cost(NEVER, NEVER), encoded.arrays.precedences)
        self.bound = 0  # a makespan in ticks that no schedule beats
        self.proved = False  # by a method that proves more than a bound can: the least lateness
        self.withholds_proof = False  # while a method's best plan is not yet the one that it would find again
        self.iterations = self.moves_tried = 0
        self.last_round_at = 0.0
        self.improvements: list[tuple[float, Cost]] = []
        self.stopped_by: StoppedBy | None = None
        self.cores = Cores(1)  # set by whoever starts the bound's thread
        self.is_bounding = False  # while that thread has work left
        self.bounding_is_over = threading.Event()  # set to end it
        self.on_report: Callable[[], object] | None = None  # called whenever `on_progress` would be
        self._listeners, self._reported_at = listeners or Listeners(), 0.0
        self._steps = self._steps_to_best = 0
        self._busy_seconds = 0.0
        self._interrupted = False
        self._bounding = threading.Lock()

    @property
    def encoded(self) -> Encoded:
        assert isinstance(self._encoded, Encoded)
        return self._encoded

    @property
    def day(self) -> EncodedDay:
        assert isinstance(self._encoded, EncodedDay)
        return self._encoded

    def in_seconds(self, ticks: int) -> float:
        return seconds(ticks * self._encoded.tick)

    def offer(self, solution: Solution) -> None:
        """Keep `solution` if it is strictly better, so that running on never changes an optimal result."""
        if solution.cost < self.best.cost:
            self.best, self._steps_to_best = solution, self._steps
            self.improvements.append((self.clock(), solution.cost))
            self._report()

    def raise_bound(self, bound: int) -> None:
        """May be called from any thread."""
        with self._bounding:
            self.bound = max(self.bound, bound)

    def go_on_within(self, limits: Limits) -> None:
        """For a method with phases: set other limits, even if the old ones have been reached."""
        self.limits, self.stopped_by = limits, None

    def run_round(self, chains: Chains, count: int, settings: Any, steps: int, grain: int) -> Tally | None:
        """Run a round on `count` chains and take its best plan. None means that the search is over.

        A round that the clock or Ctrl-C cuts short is dropped whole, so that `iterations` replays the run.
        """
        steps = self.steps_allowed(steps)
        tally = self.attempt(chains, lambda: chains.run_round(settings, steps, grain, self.is_over))
        if tally is not None:
            plan = chains.best_plan(tally.best_chain) if tally.best < self.best.cost else None
            self.count_round(steps, count, tally.evaluated)
            if plan is not None:
                self.offer(Solution(tally.best, plan))
        return tally

    def steps_allowed(self, steps: int) -> int:
        """So many, or those that are left."""
        return steps if self.limits.iterations is None else min(steps, self.limits.iterations - self.iterations)

    def attempt(self, chains: Chains, run_round: Callable[[], Outcome | None]) -> Outcome | None:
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
        return self.best.cost <= (0, self.bound)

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
        per_job = STALL_STEPS_PER_JOB // (DAY_STEP if isinstance(self._encoded, EncodedDay) else 1)
        most_steps = max(STALL_FACTOR * self._steps_to_best, per_job * self._encoded.arrays.job_count)
        return "stalled" if limits.stop_when_stalled and self._steps - self._steps_to_best > most_steps else None

    def _report(self) -> None:
        if self.best.cost.makespan == NEVER:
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
        lateness, cost, bound = map(self.in_seconds, (*self.best.cost, self.bound))
        counts = self._reported_at, self.iterations, self.moves_tried
        if isinstance(self._encoded, EncodedDay):
            return Progress(*counts, seconds(makespan_of(self._encoded, self.best.plan)), lateness, bound, cost)
        return Progress(*counts, cost, lateness, bound)

    def interrupt(self) -> None:
        self._interrupted = True
