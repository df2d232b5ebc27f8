"""The back end on processes, with the population in shared memory."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from multiprocessing.connection import Connection, wait
from multiprocessing.heap import Arena
from typing import Any, NamedTuple

import numpy as np

from railgpu.backends.base import Chains, Shape
from railgpu.backends.compiling import compile_for_cpu
from railgpu.backends.cpu import POLL_SECONDS, CpuBackend, CpuChains, Share, spans
from railgpu.errors import BackendError
from railgpu.support.spawning import Worker, spawn
from railgpu_kernels.state.layout import Array, Yard
from railgpu_kernels.state.settings import Population


class Processes(CpuBackend):
    name = "processes"

    def open(self, yard: Yard, shape: Shape) -> Chains:
        self.require_room(yard, shape)
        compile_for_cpu(shape.program)  # here first, so that the workers find it in the cache
        chains = _ProcessChains(yard, shape)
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


def _views(yard: Yard, halt: _SharedArray, arrays: tuple[_SharedArray, ...]) -> tuple[Yard, Population]:
    return yard._replace(halt=halt.view()), Population(*(array.view() for array in arrays))


def _serve(connection: Connection, halt: _SharedArray, arrays: tuple[_SharedArray, ...]) -> None:
    yard, program, span = connection.recv()
    compile_for_cpu(program)
    yard, population = _views(yard, halt, arrays)
    share = Share(yard, program, population, span)
    while True:
        connection.send(None)
        share.run_round(*connection.recv())


class _ProcessChains(CpuChains):
    def __init__(self, yard: Yard, shape: Shape) -> None:
        self._yard, self._shape = yard, shape
        arrays: Any = tuple(shape.allocate(yard, _SharedArray.zeros))
        self._shared = _SharedArray.zeros((1,), yard.halt.dtype), arrays
        super().__init__(*_views(yard, *self._shared))
        self._workers: list[Worker] = []
        self._busy: list[Any] = []

    def start(self, workers: int) -> None:
        """Return when all workers are ready."""
        shares = spans(self._shape.chains, workers)
        with self._watching():
            for _ in shares:
                self._workers.append(spawn(_serve, *self._shared))
            for worker, span in zip(self._workers, shares, strict=True):
                worker.connection.send((self._yard, self._shape.program, span))
                self._busy.append(worker.connection)
        while not self._round_ends_within(POLL_SECONDS):
            pass

    def _begin_round(self, rules: Any, steps: int) -> None:
        self._busy = [worker.connection for worker in self._workers]
        with self._watching():
            for connection in self._busy:
                connection.send((rules, steps))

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
