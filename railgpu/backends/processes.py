"""The back end on processes, with the population in shared memory."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from multiprocessing.connection import Connection, wait
from multiprocessing.heap import Arena
from typing import Any, NamedTuple

import numpy as np

from railgpu.backends.base import Chains, Workload
from railgpu.backends.compiling import compile_for_cpu
from railgpu.backends.cpu import POLL_SECONDS, CpuBackend, CpuChains, Share, spans
from railgpu.errors import BackendError
from railgpu.support.spawning import Worker, spawn
from railgpu_kernels.state.layout import Array, Arrays
from railgpu_kernels.state.settings import Population


class Processes(CpuBackend):
    name = "processes"

    def open(self, arrays: Arrays, workload: Workload) -> Chains:
        self.require_room(arrays, workload)
        compile_for_cpu(workload.program)  # here first, so that the workers find it in the cache
        chains = _ProcessChains(arrays, workload)
        try:
            chains.start(self.workers)
        except BaseException:
            chains.close()
            raise
        return chains


class _SharedArray(NamedTuple):
    """Zeroed memory that a starting process can inherit. It has no name, so not even a crash leaves it behind."""

    arena: Arena
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    @classmethod
    def zeros(cls, shape: tuple[int, ...], dtype: np.dtype[Any]) -> "_SharedArray":
        return cls(Arena(max(mmap.PAGESIZE, prod(shape) * dtype.itemsize)), shape, dtype)

    def view(self) -> Array:
        return np.frombuffer(self.arena.buffer, self.dtype, prod(self.shape)).reshape(self.shape)


def _views(arrays: Arrays, halt: _SharedArray, shared: tuple[_SharedArray, ...]) -> tuple[Arrays, Population]:
    return arrays._replace(halt=halt.view()), Population(*(array.view() for array in shared))


def _serve(connection: Connection, halt: _SharedArray, shared: tuple[_SharedArray, ...]) -> None:
    arrays, program, span = connection.recv()
    compile_for_cpu(program)
    arrays, population = _views(arrays, halt, shared)
    share = Share(arrays, program, population, span)
    while True:
        connection.send(None)
        share.run_round(*connection.recv())


class _ProcessChains(CpuChains):
    def __init__(self, arrays: Arrays, workload: Workload) -> None:
        self._arrays, self._workload = arrays, workload
        shared: Any = tuple(workload.allocate(arrays, _SharedArray.zeros))
        self._shared = _SharedArray.zeros((1,), arrays.halt.dtype), shared
        super().__init__(*_views(arrays, *self._shared))
        self._workers: list[Worker] = []
        self._busy: list[Any] = []

    def start(self, workers: int) -> None:
        """Return when all workers are ready."""
        shares = spans(self._workload.chains, workers)
        with self._watching():
            for _ in shares:
                self._workers.append(spawn(_serve, *self._shared))
            for worker, span in zip(self._workers, shares, strict=True):
                worker.connection.send((self._arrays, self._workload.program, span))
                self._busy.append(worker.connection)
        while not self._round_ends_within(POLL_SECONDS):
            pass

    def _begin_round(self, settings: Any, steps: int) -> None:
        self._busy = [worker.connection for worker in self._workers]
        with self._watching():
            for connection in self._busy:
                connection.send((settings, steps))

    def _round_ends_within(self, seconds: float) -> bool:
        with self._watching():
            while self._busy and (ready := wait(self._busy, seconds)):
                for connection in ready:
                    connection.recv()  # type: ignore[union-attr, call-arg]
                    self._busy.remove(connection)
        return not self._busy

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError) as error:
            message = "a worker process died or could not start; use fewer workers or chains, or the threads back end"
            raise BackendError(message) from error

    def close(self) -> None:
        while self._workers:
            self._workers.pop().end()
