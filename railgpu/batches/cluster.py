"""A batch's workers on a Dask cluster: one run for each worker thread."""

import logging
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from railgpu import version
from railgpu.batches.tasks import Outcome, Pool, Task, perform, silence
from railgpu.errors import BackendError
from railgpu.support.extras import require_extra
from railgpu.support.text import printable
from railgpu_kernels.targets.cache import source_hash

with require_extra("cluster", "a batch on a scheduler"):
    import distributed

log = logging.getLogger("railgpu")

CONNECT_SECONDS = 4
START_UP_SECONDS = 600  # before a run's first sign of life: it may be queued, and its worker may have to compile
COUNT_SECONDS = 2  # between looks at who has joined or left

# Evaluated on the workers, so that the answer does not depend on what their railgpu has, or on their having it at all.
_RELEASE = "__import__('railgpu').__version__"


@dataclass
class _Running:
    future: Any
    deadline: float
    worker: str | None = None


class ClusterPool(Pool):
    def __init__(self, address: str, hang_seconds: float) -> None:
        self._address, self._hang_seconds, self._topic = printable(address), hang_seconds, f"railgpu-{uuid.uuid4().hex}"
        self._running: dict[int, _Running] = {}
        self._size, self._counted_at, self._known = 0, 0.0, set[str]()
        with self._talking():
            self._client: Any = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        try:
            with self._talking():
                self._client.subscribe_topic(self._topic, self._note_pulse)
            if not self.size:
                log.info("The scheduler has no workers yet; waiting for them.")
        except BaseException:
            self.close()
            raise

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, RuntimeError, distributed.CancelledError) as error:
            cure = "start it with `dask scheduler`, and give the address that it prints, such as tcp://host:8786"
            raise BackendError(f"the scheduler at {self._address} cannot be reached; {cure}") from error

    @property
    def size(self) -> int:
        if time.monotonic() - self._counted_at > COUNT_SECONDS:
            with self._talking():
                threads = self._client.nthreads()
            self._admit(threads.keys() - self._known)
            self._size, self._counted_at = sum(threads.values()), time.monotonic()
        return self._size

    def _admit(self, workers: set[str]) -> None:
        """Another release may search differently, and its results could not be replayed with this one."""
        if not workers:
            return
        with self._talking():
            releases = self._client.run(eval, _RELEASE, {}, workers=list(workers), on_error="return")
        for worker, release in releases.items():
            if not isinstance(release, OSError) and release != version.__version__:  # an OSError: it has just left
                theirs = f"railgpu {release}" if isinstance(release, str) else "no railgpu"
                cure = f"install railgpu {version.__version__} there, or stop that worker"
                raise BackendError(
                    f"the worker {worker} has {theirs}, and this batch has {version.__version__}; {cure}"
                )
        self._known |= workers

    def submit(self, task: Task, is_retry: bool) -> None:
        # A Dask worker may not start processes, and one thread gives the same moves.
        backend = "threads" if task.options.backend == "processes" else task.options.backend
        alone = task._replace(options=replace(task.options, workers=1, backend=backend))
        with self._talking():
            future = self._client.submit(_perform, _Sealed(alone), self._topic, _release(), pure=False)
        self._running[task.number] = _Running(future, time.monotonic() + START_UP_SECONDS)

    def _note_pulse(self, event: tuple[float, Any]) -> None:
        number, worker = event[1]
        if running := self._running.get(number):
            running.deadline, running.worker = time.monotonic() + self._hang_seconds, worker

    def outcomes(self, timeout: float) -> list[Outcome]:
        if self._client.status != "running":
            with self._talking():
                raise ConnectionError
        with suppress(TimeoutError, distributed.CancelledError):
            if futures := [running.future for running in self._running.values()]:
                with self._client.as_current():
                    distributed.wait(futures, timeout, return_when="FIRST_COMPLETED")
            else:
                time.sleep(timeout)
        now = time.monotonic()
        over = [number for number, running in self._running.items() if running.future.done() or now > running.deadline]
        return [self._outcome(number, self._running.pop(number)) for number in over]

    def _outcome(self, number: int, running: _Running) -> Outcome:
        if not running.future.done():
            running.future.cancel()
            with suppress(Exception):  # only a worker with a nanny can be restarted; any other keeps its stuck thread
                self._client.restart_workers([running.worker] if running.worker else [], timeout=CONNECT_SECONDS)
            return Outcome(number, None, silence(self._hang_seconds), may_pass=True)
        try:
            return running.future.result(CONNECT_SECONDS + self._hang_seconds)
        except (Exception, distributed.CancelledError) as error:
            return Outcome(number, None, f"the worker failed ({type(error).__name__}: {error})", may_pass=True)

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=1)


class _Sealed:
    """Keeps Dask from taking a task's tuples apart in search of futures."""

    def __init__(self, task: Task) -> None:
        self.task = task


def _release() -> str:
    return f"{version.__version__}+{source_hash()}"


def _perform(sealed: _Sealed, topic: str, release: str) -> Outcome:
    """Runs on a worker. One that joined since the last look has not been admitted, so it checks for itself."""
    task = sealed.task
    worker: Any = distributed.get_worker()
    if release != _release():
        return Outcome(task.number, None, f"the worker {worker.address} has railgpu {_release()}, not {release}", True)
    key = worker.get_current_task()

    def has_batch_gone() -> bool:
        state = worker.state.tasks.get(key)
        return state is None or state.state == "cancelled"

    return perform(task, lambda: worker.log_event(topic, (task.number, worker.address)), has_batch_gone)
