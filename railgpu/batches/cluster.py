"""A batch's workers on a Dask cluster: one run for each worker thread."""

import logging
import threading
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from railgpu import version
from railgpu.batches.tasks import Outcome, Pool, Task, perform, silence
from railgpu.errors import BackendError
from railgpu.solver.selection import Peers
from railgpu.support.extras import require_extra
from railgpu.support.text import printable
from railgpu_kernels.targets.cache import source_hash

with require_extra("cluster", "a batch on a scheduler"):
    import distributed

log = logging.getLogger("railgpu")

CONNECT_SECONDS = 4
START_UP_SECONDS = 600  # before a run's first sign of life: it may be queued, and its worker may have to compile
COUNT_SECONDS = 2  # between looks at who has joined or left
RECONNECT_SECONDS = 30
_FAILURES = (OSError, ValueError, RuntimeError, distributed.CancelledError)

# Evaluated on the workers, so that the answer does not depend on what their railgpu has, or on their having it at all.
_RELEASE = "__import__('railgpu').__version__"
# Workers for which this is the same see the same GPUs under the same numbers.
_GPU_VIEW = "__import__('socket').gethostname(), __import__('os').environ.get('CUDA_VISIBLE_DEVICES')"


@dataclass
class _Running:
    future: Any
    deadline: float
    worker: str | None = None


class ClusterPool(Pool):
    """If the connection drops, the scheduler forgets this client's runs. They are submitted again over a new one."""

    def __init__(self, address: str, hang_seconds: float) -> None:
        self._address = printable(address)
        self._hang_seconds = hang_seconds
        self._topic = f"railgpu-{uuid.uuid4().hex}"
        self._running: dict[int, _Running] = {}
        self._size = 0
        self._counted_at = 0.0
        self._known = set[str]()
        self._gpu_views: dict[str, object] = {}  # by worker, in the order in which they joined
        self._peers: dict[str, Peers] = {}
        self._client: Any = None
        self._is_cut_off = False
        self._has_news = threading.Event()
        try:
            self._connect()
        except _FAILURES as error:
            cure = "start it with `dask scheduler`, and give the address that it prints, such as tcp://host:8786"
            raise BackendError(f"the scheduler at {self._address} cannot be reached; {cure}") from error
        if not self._size:
            log.info("The scheduler has no workers yet; waiting for them.")

    def _connect(self) -> None:
        try:
            self._client = distributed.Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
            self._client.subscribe_topic(self._topic, self._note_pulse)
            self._count()
        except BaseException:
            self.close()
            raise

    def _reconnect(self) -> None:
        log.warning("The connection to the scheduler was lost. The runs that were under way start again.")
        self.close()
        deadline = time.monotonic() + RECONNECT_SECONDS
        while self._is_cut_off:
            try:
                self._connect()
                self._is_cut_off = False
            except _FAILURES as error:
                if time.monotonic() > deadline:
                    cure = "start it again, and the same command resumes"
                    raise BackendError(
                        f"the scheduler at {self._address} cannot be reached any more; {cure}"
                    ) from error
                time.sleep(0.5)

    @contextmanager
    def _talking(self) -> Iterator[None]:
        """A failure is dealt with when the outcomes are next asked for."""
        try:
            yield
        except Exception as error:  # a client that has closed itself raises a bare one
            if not isinstance(error, _FAILURES) and (
                isinstance(error, BackendError) or self._client.status == "running"
            ):
                raise
            self._is_cut_off = True

    @property
    def size(self) -> int:
        if time.monotonic() - self._counted_at > COUNT_SECONDS and not self._is_cut_off:
            with self._talking():
                self._count()
        return self._size

    def has_room(self, is_retry: bool) -> bool:
        return not self._is_cut_off

    def _count(self) -> None:
        threads = self._client.nthreads()
        self._admit(threads.keys() - self._known)
        self._peers = peers_of(self._gpu_views, threads)
        self._size = sum(threads.values())
        self._counted_at = time.monotonic()

    def _admit(self, workers: set[str]) -> None:
        """Another release may search differently, and its results could not be replayed with this one."""
        if not workers:
            return
        releases = self._client.run(eval, _RELEASE, {}, workers=list(workers), on_error="return")
        for worker, release in releases.items():
            if not isinstance(release, OSError) and release != version.__version__:  # an OSError: it has just left
                theirs = f"railgpu {release}" if isinstance(release, str) else "no railgpu"
                cure = f"install railgpu {version.__version__} there, or stop that worker"
                raise BackendError(
                    f"the worker {worker} has {theirs}, and this batch has {version.__version__}; {cure}"
                )
        views = self._client.run(eval, _GPU_VIEW, {}, workers=list(workers), on_error="return")
        self._gpu_views |= sorted(views.items())
        self._known |= workers

    def submit(self, task: Task, is_retry: bool) -> None:
        # A Dask worker may not start processes, and one thread gives the same moves.
        backend = "threads" if task.options.backend == "processes" else task.options.backend
        alone = task._replace(options=replace(task.options, workers=1, backend=backend))
        self._running[task.number] = running = _Running(None, time.monotonic() + START_UP_SECONDS)
        with self._talking():
            running.future = self._client.submit(
                _perform, _Sealed(alone, self._peers), self._topic, _release(), pure=False
            )
            running.future.add_done_callback(lambda _: self._has_news.set())

    def _note_pulse(self, event: tuple[float, Any]) -> None:
        number, worker = event[1]
        if running := self._running.get(number):
            running.deadline = time.monotonic() + self._hang_seconds
            running.worker = worker

    def outcomes(self, timeout: float) -> list[Outcome]:
        """Not by `distributed.wait`, which leaks a task for each future whenever it times out."""
        self._has_news.wait(timeout)
        self._has_news.clear()
        self._is_cut_off |= self._client.status != "running" or any(
            running.future is None or running.future.cancelled() for running in self._running.values()
        )
        if self._is_cut_off:
            lost = self._running
            self._running = {}
            self._reconnect()
            return [Outcome(number, None, "the connection was lost", may_pass=True, counts=False) for number in lost]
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

    def __init__(self, task: Task, peers: dict[str, Peers]) -> None:
        self.task = task
        self.peers = peers  # by worker, as the scheduler has yet to choose one


def peers_of(gpu_views: Mapping[str, object], threads: Mapping[str, int]) -> dict[str, Peers]:
    """Group the workers that still have `threads` by the GPUs that they see."""
    groups: dict[object, list[str]] = {}
    for worker, view in gpu_views.items():
        if worker in threads:
            groups.setdefault(view, []).append(worker)
    peers: dict[str, Peers] = {}
    for group in groups.values():
        counts = tuple(threads[worker] for worker in group)
        peers |= {worker: Peers(counts, index) for index, worker in enumerate(group)}
    return peers


def _release() -> str:
    return f"{version.__version__}+{source_hash()}"


def _perform(sealed: _Sealed, topic: str, release: str) -> Outcome:
    """Runs on a worker. One that joined since the last look has not been admitted, so it checks for itself."""
    worker: Any = distributed.get_worker()
    task = sealed.task._replace(peers=sealed.peers.get(worker.address, Peers((worker.state.nthreads,))))
    if release != _release():
        return Outcome(task.number, None, f"the worker {worker.address} has railgpu {_release()}, not {release}", True)
    key = worker.get_current_task()

    def has_batch_gone() -> bool:
        state = worker.state.tasks.get(key)
        return state is None or state.state == "cancelled"

    return perform(task, lambda: worker.log_event(topic, (task.number, worker.address)), has_batch_gone)
