"""A batch's workers on this machine: a process for each core, or for each GPU."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from multiprocessing.connection import wait
from typing import Any

from railgpu.batches.gpus import usable_gpus
from railgpu.batches.tasks import Outcome, Pool, Task
from railgpu.batches.workers import TaskWorker
from railgpu.methods import algorithm_for
from railgpu.methods.algorithm import Algorithm
from railgpu.solver.options import Options
from railgpu.solver.selection import is_kept_on_cpu
from railgpu.support.machine import usable_cores
from railgpu.support.spawning import affordable

# Each needs a core, to join proposals while the device works on the others. They share one interpreter.
MOST_RUNS_PER_GPU = 4


@dataclass
class _WorkerSlot:
    """A place for a worker, with the share of the machine that goes with it."""

    hardware: dict[str, Any]
    capacity: int  # in runs at once
    worker: TaskWorker | None = None
    holds_retry: bool = False

    @property
    def load(self) -> int:
        return len(self.worker.deadlines) if self.worker else 0

    def has_room(self, is_retry: bool) -> bool:
        """A second try runs alone, so that a run that ends its worker costs the others one try at most."""
        return not self.load or not (is_retry or self.holds_retry or self.load == self.capacity)


class LocalPool(Pool):
    def __init__(
        self, options: Options, algorithms: Mapping[Algorithm, Options], runs: int, hang_seconds: float
    ) -> None:
        """`algorithms` has those that are to be run, each with the options of one of its runs."""
        self._hang_seconds = hang_seconds
        for algorithm in algorithms:
            algorithm.compile()  # Once, here, so that the workers find it in the cache.
        cores = options.workers or usable_cores()
        gpus = usable_gpus({algorithm: own for algorithm, own in algorithms.items() if algorithm.programs})
        count = min(runs, len(gpus)) if gpus else affordable(min(runs, cores))
        capacity = max(1, min(MOST_RUNS_PER_GPU, cores // count, -(-runs // count))) if gpus else 1
        # A worker is a process already, and the back ends all give the same moves.
        places = [{"backend": "cuda", "device": gpu} for gpu in gpus] or count * [{"backend": "threads"}]
        workers = max(1, min(cores, 2 * usable_cores()) // (count * capacity))
        self._slots = [_WorkerSlot({**place, "workers": workers}, capacity) for place in places[:count]]

    @property
    def size(self) -> int:
        return sum(slot.capacity for slot in self._slots)

    def has_room(self, is_retry: bool) -> bool:
        return any(slot.has_room(is_retry) for slot in self._slots)

    def submit(self, task: Task, is_retry: bool) -> None:
        slot = min((slot for slot in self._slots if slot.has_room(is_retry)), key=lambda slot: slot.load)
        if slot.worker is None or slot.worker.has_ended:
            slot.worker = TaskWorker(self._hang_seconds)
        slot.holds_retry = is_retry
        options = replace(task.options, **slot.hardware)
        if is_kept_on_cpu(task.options, algorithm_for(task.options.method, task.instance.problem.kind)):
            options = replace(options, backend="threads", device=None)
        slot.worker.submit(task._replace(options=options, runs_per_gpu=1 if is_retry else slot.capacity))

    def outcomes(self, timeout: float) -> list[Outcome]:
        busy = [slot.worker for slot in self._slots if slot.worker and slot.load]
        wait([worker.connection for worker in busy], timeout)
        return [outcome for worker in busy for outcome in worker.outcomes()]

    def close(self) -> None:
        for slot in self._slots:
            if slot.worker and not slot.worker.has_ended:
                slot.worker.end()
