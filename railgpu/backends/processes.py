"""The back end on processes, which share the programs' memory."""

import logging
import mmap
import os
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from math import ceil, prod
from multiprocessing import heap
from multiprocessing.connection import Connection, wait
from multiprocessing.heap import Arena
from typing import Any, NamedTuple, Self

import numpy as np

from railgpu.backends.base import Chains, Workload
from railgpu.backends.compiling import compile_for_cpu
from railgpu.backends.cpu import HALT_SECONDS, POLL_SECONDS, CpuBackend, CpuChains, Order, Share, SharedMemory
from railgpu.errors import BackendError
from railgpu.support.spawning import Worker, spawn
from railgpu_kernels.core.arrays import Array

CACHE_LINE = 64
SPARE_BYTES = 16 * 2**20  # of a pool that is kept: it has to start anew for a workload that does not fit
AWAKE_SECONDS = 0.002  # longer than the host mostly takes between two rounds


class _Assignment(NamedTuple):
    """Tells a worker of a new workload. Any other message is an `Order`."""

    arrays: Any
    workload: Workload


def _shared_memory(size: int) -> Arena:
    """Return memory that workers can inherit.

    On Linux it is not in /dev/shm, which Docker limits to 64 MB, and where a worker that finds it full is killed.
    """
    from loky.backend import reduction

    if sys.platform != "win32":  # There the memory travels by its name, and elsewhere as an open file.
        reduction.register(Arena, heap.reduce_arena)
    if hasattr(os, "memfd_create"):
        with suppress(OSError):
            descriptor = os.memfd_create("railgpu")
            os.ftruncate(descriptor, size)
            return Arena(size, descriptor)
    return Arena(size)


class _Pool:
    """Worker processes, and the memory that they inherited. It has no name, so not even a crash leaves it behind."""

    def __init__(self, spare_bytes: int = 0) -> None:
        self._spare_bytes = spare_bytes
        self._arena: Arena | None = None
        self.workers: list[Worker] = []

    def provide(self, size: int, count: int) -> Arena:
        """At least `count` living workers, and so many bytes of zeros."""
        if self._arena and size <= self._arena.size and all(worker.process.is_alive() for worker in self.workers):
            np.frombuffer(self._arena.buffer, np.uint8, size)[:] = 0
        else:
            self.close()
            self._arena = _shared_memory(max(mmap.PAGESIZE, size + self._spare_bytes))
        while len(self.workers) < count:
            self.workers.append(spawn(_serve, self._arena))
        return self._arena

    def close(self) -> None:
        self._arena = None
        while self.workers:
            self.workers.pop().end()


@dataclass(frozen=True)
class Processes(CpuBackend):
    pool: _Pool | None = None  # if its workers are kept from one workload to the next
    name = "processes"

    @contextmanager
    def kept_open(self) -> Iterator[Self]:
        with closing(_Pool(SPARE_BYTES)) as pool:
            yield replace(self, pool=pool)

    def open(self, arrays: Any, workload: Workload) -> Chains:
        self.require_room(arrays, workload)
        compile_for_cpu(workload.programs)  # here first, so that the workers find it in the cache
        pool = self.pool or _Pool()
        try:
            return _ProcessChains(pool, self.pool is not None, arrays, workload, self.workers)
        except BaseException:
            pool.close()
            raise


class _Carver:
    """Cuts arrays out of shared memory, one after the other. With no memory it only adds up their bytes."""

    def __init__(self, arena: Arena | None) -> None:
        self._arena = arena
        self.used = 0

    def views(self, arrays: Any, workload: Workload) -> SharedMemory:
        return SharedMemory.allocate(arrays, workload, self._next)

    def _next(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
        start = self.used
        self.used += ceil(prod(shape) * dtype.itemsize / CACHE_LINE) * CACHE_LINE
        if self._arena is None:
            return np.zeros(0)
        return np.frombuffer(self._arena.buffer, dtype, prod(shape), start).reshape(shape)


def _serve(connection: Connection, arena: Arena) -> None:
    logging.getLogger("railgpu").disabled = True
    while True:
        if isinstance(order := connection.recv(), _Assignment):
            compile_for_cpu(order.workload.programs)
            share = Share(_Carver(arena).views(order.arrays, order.workload))
        else:
            share.run_round(order)
        connection.send(None)
        if isinstance(order, Order) and range(*order.span):  # one without chains has left its core to the bound
            _stay_awake(connection)


def _stay_awake(connection: Connection) -> None:
    """Until the next order, or briefly. Waking a worker that has gone to sleep can cost a fifth of a round."""
    deadline = time.perf_counter() + AWAKE_SECONDS
    while hasattr(os, "sched_yield") and not connection.poll() and time.perf_counter() < deadline:
        os.sched_yield()


@contextmanager
def _watching(pool: _Pool) -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError) as error:
        pool.close()
        message = "a worker process died or could not start; use fewer workers or chains, or the threads back end"
        raise BackendError(message) from error


class _ProcessChains(CpuChains):
    """Ready when all its workers are."""

    def __init__(self, pool: _Pool, keeps_pool: bool, arrays: Any, workload: Workload, workers: int) -> None:
        self._pool = pool
        self._keeps_pool = keeps_pool
        count = min(workload.chains, workers)
        measure = _Carver(None)
        measure.views(arrays, workload)
        with _watching(pool):
            super().__init__(_Carver(pool.provide(measure.used, count)).views(arrays, workload), workers)
        self._connections = [worker.connection for worker in pool.workers[:count]]
        self._send(count * [_Assignment(arrays, workload)])
        while not self._round_ends_within(POLL_SECONDS):
            pass

    def _send(self, orders: list[Any]) -> None:
        self._busy: list[Any] = list(self._connections)
        with _watching(self._pool):
            for connection, order in zip(self._connections, orders, strict=True):
                connection.send(order)

    def _begin_round(self, orders: list[Order]) -> None:
        self._send(orders)

    def _round_ends_within(self, seconds: float) -> bool:
        with _watching(self._pool):
            while self._busy and (ready := wait(self._busy, seconds)):
                for connection in ready:
                    connection.recv()  # type: ignore[union-attr, call-arg]
                    self._busy.remove(connection)
        return not self._busy

    def close(self) -> None:
        """A pool is kept only if its workers are idle, which after an error in a callback they may not be yet."""
        self._halt[0] = 1
        with suppress(BackendError):
            if self._keeps_pool and self._round_ends_within(HALT_SECONDS):
                return
        self._pool.close()
