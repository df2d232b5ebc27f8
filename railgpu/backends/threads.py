"""The back end on threads. The kernels release the GIL, so the threads run at once."""

from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

import numpy as np

from railgpu.backends.base import Chains, Shape
from railgpu.backends.compiling import compile_for_cpu
from railgpu.backends.cpu import CpuBackend, CpuChains, Share, spans
from railgpu_kernels.state.layout import Yard

Orders = SimpleQueue[tuple[Any, int] | None]


class Threads(CpuBackend):
    name = "threads"

    def open(self, yard: Yard, shape: Shape) -> Chains:
        self.require_room(yard, shape)
        compile_for_cpu(shape.program)
        return _ThreadChains(yard._replace(halt=np.zeros(1, np.uint8)), shape, self.workers)


class _ThreadChains(CpuChains):
    """Bare queues, as an executor's futures would double the cost of a short round."""

    def __init__(self, yard: Yard, shape: Shape, workers: int) -> None:
        super().__init__(yard, shape.allocate(yard, np.zeros))
        self._outcomes: SimpleQueue[Exception | None] = SimpleQueue()
        self._workers: list[tuple[Thread, Orders]] = []
        self._busy = 0
        for span in spans(shape.chains, workers):
            orders: Orders = SimpleQueue()
            share = Share(yard, shape.program, self._population, span)
            thread = Thread(target=self._serve, args=(share, orders), name="railgpu-worker", daemon=True)
            thread.start()
            self._workers.append((thread, orders))

    def _serve(self, share: Share, orders: Orders) -> None:
        while order := orders.get():
            try:
                share.run_round(*order)
                self._outcomes.put(None)
            except Exception as error:
                self._outcomes.put(error)

    def _begin_round(self, rules: Any, steps: int) -> None:
        self._busy = len(self._workers)
        for _, orders in self._workers:
            orders.put((rules, steps))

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
