"""Feeds a batch's runs to the workers, and records each result as it comes."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from railgpu.batches.budget import share
from railgpu.batches.folder import Folder, Stored
from railgpu.batches.planning import PlannedRun
from railgpu.batches.results import Result
from railgpu.batches.tasks import Outcome, Pool
from railgpu.errors import InputError
from railgpu.formats.reading import read_schedule
from railgpu.model.objective import Objective
from railgpu.model.schedule import Schedule

MOST_TRIES = 3
POLL_SECONDS = 0.1


@dataclass(frozen=True)
class BatchProgress:
    """Sent for each run that ends, which is then `result`; and while none does, ten times a second."""

    done: int
    total: int
    failed: int
    seconds_left: float | None
    result: Result | None


class Runner:
    def __init__(
        self,
        runs: list[PlannedRun],
        folder: Folder,
        deadline: float | None,
        budget: float | None,
        start_from: Schedule | None,
        on_progress: Callable[[BatchProgress], object] | None,
    ) -> None:
        self._runs = runs
        self._folder = folder
        self._deadline = deadline
        self._budget = budget
        self._start_from = start_from
        self._on_progress = on_progress
        pending = [number for number, run in enumerate(runs) if run.is_pending]
        # Small ones first when time is shared, as they are the ones that end early; else last, to fill the gaps.
        self._queue = deque(sorted(pending, key=lambda n: runs[n].size if deadline else -runs[n].expected_seconds))
        self._queued_size = sum(runs[number].size for number in pending)
        self._ends: dict[int, float] = {}  # of the running tasks, where they have been given a share
        self._done = len(runs) - len(pending)
        self._failed = sum(run.result.status == "failed" for run in runs)
        self._work = sum(runs[number].expected_seconds for number in pending)
        self._work_done = 0.0
        self._began = time.monotonic()

    def run(self, pool: Pool) -> None:
        while self._queue or self._ends:
            self._fill(pool)
            outcomes = pool.outcomes(POLL_SECONDS) if self._queue or self._ends else []
            for outcome in outcomes:
                del self._ends[outcome.number]
            try:
                self._fill(pool)  # before the results are written, so that no worker waits for the disk
            finally:
                for outcome in outcomes:
                    self._take(outcome)
            if not outcomes:
                self._report(None)

    def _fill(self, pool: Pool) -> None:
        while self._queue and len(self._ends) < pool.size:
            run = self._runs[number := self._queue[0]]
            if not pool.has_room(is_retry := run.tries > 0):
                return
            limit = self._share(run, pool.size)
            self._queue.popleft()
            self._queued_size -= run.size
            try:
                pool.submit(run.task(number, self._start_from, limit), is_retry)
            except InputError as error:
                self._finish(run, run.result.failed(str(error)))
            else:
                self._ends[number] = time.monotonic() + (limit or 0)
                run.tries = run.tries + 1

    def _share(self, run: PlannedRun, workers: int) -> float | None:
        if self._deadline is None:
            return None
        now = time.monotonic()
        committed = sum(max(0, end - now) for end in self._ends.values())
        return share(self._deadline - now, workers, committed, run.size, self._queued_size, len(self._queue))

    def _take(self, outcome: Outcome) -> None:
        run = self._runs[outcome.number]
        if outcome.schedule:
            schedule = self._better_of(run, outcome.schedule)
            self._folder.store(run.path, Stored(schedule, self._budget))
            self._finish(run, run.result.solved(schedule, run.path, run.running))
        elif outcome.may_pass and (run.tries < MOST_TRIES or not outcome.counts):
            run.tries -= not outcome.counts
            self._queue.appendleft(outcome.number)
            self._queued_size += run.size
        else:
            self._finish(run, run.result.failed(outcome.error + (f" ({run.tries} tries)" if run.tries > 1 else "")))

    def _better_of(self, run: PlannedRun, schedule: Schedule) -> Schedule:
        """More time seldom gives a worse schedule, but with other chains it can."""
        if run.is_outgrown and Objective.of(run.result) < Objective.of(schedule):
            with suppress(InputError):
                return read_schedule(self._folder.path / run.path)
        return schedule

    def _finish(self, run: PlannedRun, result: Result) -> None:
        run.result = result
        run.is_outgrown = False
        run.running = None
        self._folder.add_result(result)
        self._done = self._done + 1
        self._failed = self._failed + (result.status == "failed")
        self._work_done += run.expected_seconds
        self._report(result)

    def _report(self, result: Result | None) -> None:
        if self._on_progress:
            self._on_progress(BatchProgress(self._done, len(self._runs), self._failed, self._seconds_left(), result))

    def _seconds_left(self) -> float | None:
        now = time.monotonic()
        if self._deadline is not None:
            return max(0, self._deadline - now)
        return (now - self._began) * max(0, self._work / self._work_done - 1) if self._work_done else None
