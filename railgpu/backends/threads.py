"""The back end on threads. The kernels release the GIL, so the threads run at once."""

from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

import numpy as np

from railgpu.backends.base import Chains, Workload
from railgpu.backends.compiling import compile_for_cpu
from railgpu.backends.cpu import CpuBackend, CpuChains, Order, Share, SharedMemory
from railgpu.errors import BackendError

Orders = SimpleQueue[Order | None]


class Threads(CpuBackend):
    name = "threads"

    def open(self, arrays: Any, workload: Workload) -> Chains:
        self.require_room(arrays, workload)
        compile_for_cpu(workload.programs)
        return _ThreadChains(SharedMemory.allocate(arrays, workload, np.zeros), self.workers)


class _ThreadChains(CpuChains):
    """Bare queues, as an executor's futures would double the cost of a short round."""

    def __init__(self, memory: SharedMemory, workers: int) -> None:
        super().__init__(memory, workers)
        self._outcomes: SimpleQueue[Exception | None] = SimpleQueue()
        self._workers: list[tuple[Thread, Orders]] = []
        self._busy = 0
        for _ in range(self._worker_count):
            orders: Orders = SimpleQueue()
            share = Share(memory)
            thread = Thread(target=self._serve, args=(share, orders), name="railgpu-worker", daemon=True)
            try:
                thread.start()
            except RuntimeError:
                self.close()
                raise BackendError(
                    f"this machine starts only {len(self._workers)} threads; use fewer workers"
                ) from None
            self._workers.append((thread, orders))

    def _serve(self, share: Share, orders: Orders) -> None:
        while order := orders.get():
            try:
                share.run_round(order)
                self._outcomes.put(None)
            except Exception as error:
                self._outcomes.put(error)

    def _begin_round(self, orders: list[Order]) -> None:
        self._busy = len(self._workers)
        for (_, queue), order in zip(self._workers, orders, strict=True):
            queue.put(order)

    def _round_ends_within(self, seconds: float) -> bool:
        while self._busy:
            try:
                error = self._outcomes.get(timeout=seconds)
            except Empty:
                return False
            if error:
                raise error
            self._busy -= 1
        return True

    def close(self) -> None:
        self._halt[0] = 1
        for thread, orders in self._workers:
            orders.put(None)
            thread.join()
