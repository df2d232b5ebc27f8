"""A run as a worker sees it, and the interface to the workers."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from railgpu.errors import BackendError, RailgpuError
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.search.listeners import Listeners, never
from railgpu.solver.options import Options
from railgpu.solver.selection import Peers, Sharing
from railgpu.solver.solving import solve_with

PULSE_SECONDS = 0.5

# Other work than a solve. It is given a function to call often, which shows that it is alive.
OtherWork = Callable[[Callable[[], None]], object]


class Task(NamedTuple):
    """Complete in itself, so that a worker needs no shared disk."""

    number: int
    instance: Scenario
    options: Options
    start_from: Schedule | None
    runs_per_gpu: int = 1  # at once, this one included
    peers: Peers = Peers()  # on a cluster, where only the worker can count its GPUs
    instead: OtherWork | None = None


class Outcome(NamedTuple):
    number: int
    schedule: Schedule | None
    error: str = ""
    may_pass: bool = False  # the fault was the worker's or the machine's, so another try may succeed
    counts: bool = True  # as one of its tries
    value: object = None  # of a task's other work


def perform(task: Task, pulse: Callable[[], object], is_cancelled: Callable[[], bool] = never) -> Outcome:
    """Solve a task, and call `pulse` now and then to show that the search is alive."""
    last = 0.0

    def on_progress(_: object = None) -> None:
        nonlocal last
        if time.monotonic() - last > PULSE_SECONDS:
            last = time.monotonic()
            pulse()

    def go_on() -> None:
        if is_cancelled():
            raise BackendError("the run was cancelled")
        on_progress()

    try:
        if task.instead:
            return Outcome(task.number, None, value=task.instead(go_on))
        listeners = Listeners(on_progress, is_cancelled=is_cancelled)
        sharing = Sharing(runs_per_gpu=task.runs_per_gpu, peers=task.peers)
        schedule = solve_with(task.instance, task.options, task.start_from, listeners, sharing)
    except RailgpuError as error:
        return Outcome(task.number, None, str(error), isinstance(error, BackendError))
    except Exception as error:  # whatever it is, it must cost only this run
        return Outcome(task.number, None, f"{type(error).__name__}: {error}", isinstance(error, MemoryError))
    if schedule.was_interrupted:
        return Outcome(task.number, None, "the back end failed in mid-run", may_pass=True)
    return Outcome(task.number, schedule.of(None))


def silence(seconds: float) -> str:
    return f"the run hung: no sign of life for {seconds:g} s"


class Pool(ABC):
    """Workers, which may die or hang."""

    @property
    @abstractmethod
    def size(self) -> int:
        """How many tasks can run at once."""

    @abstractmethod
    def submit(self, task: Task, is_retry: bool) -> None:
        """Start a task. Fewer than `size` are running, and the pool has room for it."""

    def has_room(self, is_retry: bool) -> bool:
        """Even with fewer than `size` running it may not, since a second try takes a worker to itself."""
        return True

    @abstractmethod
    def outcomes(self, timeout: float) -> list[Outcome]:
        """Wait for tasks to end. One whose worker dies or falls silent ends with an error."""

    @abstractmethod
    def close(self) -> None:
        """Abandon the tasks that are running."""
