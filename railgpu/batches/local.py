"""A batch's workers on this machine: a process for each core, or for each GPU."""

import logging
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, wait
from typing import Any

from railgpu.backends.compiling import compile_for_cpu
from railgpu.batches.gpus import usable_gpus
from railgpu.batches.tasks import Outcome, Pool, Task, perform, silence
from railgpu.methods import method_named
from railgpu.solver.options import Options
from railgpu.support.machine import usable_cores
from railgpu.support.spawning import Worker, end_with_parent, spawn

START_UP_SECONDS = 120  # allowed on top of the usual silence, before a worker's first sign of life


@dataclass
class _Seat:
    """A place for a worker, with the share of the machine that goes with it."""

    hardware: dict[str, Any]
    worker: Worker | None = None
    task: int | None = None
    deadline: float = 0
    has_spoken: bool = False


class LocalPool(Pool):
    def __init__(self, variants: Sequence[Options], runs: int, hang_seconds: float) -> None:
        self._hang_seconds, options = hang_seconds, variants[0]
        programs = {method_named(variant.method).program: variant for variant in variants}
        for program in programs:
            compile_for_cpu(program)  # once, here: the workers find it in the cache
        cores = options.workers or usable_cores()
        gpus = usable_gpus(list(programs.values()))
        count = min(runs, len(gpus) or cores)
        # A worker is a process already, and the back ends all give the same moves.
        places = [{"backend": "cuda", "device": gpu} for gpu in gpus] or count * [{"backend": "threads"}]
        self._seats = [_Seat({**place, "workers": max(1, cores // count)}) for place in places[:count]]

    @property
    def size(self) -> int:
        return len(self._seats)

    def submit(self, task: Task) -> None:
        seat = next(seat for seat in self._seats if seat.task is None)
        if seat.worker is None:
            seat.worker, seat.has_spoken = spawn(_serve), False
        seat.task = task.number
        seat.deadline = time.monotonic() + self._hang_seconds + (0 if seat.has_spoken else START_UP_SECONDS)
        order = task._replace(options=replace(task.options, **seat.hardware))
        # On a thread: a large task does not fit the pipe, and a worker that hangs would never read it.
        threading.Thread(target=_send, args=(seat.worker.connection, order), daemon=True).start()

    def outcomes(self, timeout: float) -> list[Outcome]:
        busy = [(seat, seat.worker) for seat in self._seats if seat.worker and seat.task is not None]
        ready = wait([worker.connection for _, worker in busy], timeout)
        heard = [self._hear(seat, worker, worker.connection in ready) for seat, worker in busy]
        return [outcome for outcome in heard if outcome]

    def _hear(self, seat: _Seat, worker: Worker, has_news: bool) -> Outcome | None:
        if not has_news:
            return (
                self._dismiss(seat, worker, silence(self._hang_seconds)) if time.monotonic() > seat.deadline else None
            )
        try:
            outcome = worker.connection.recv()
        except (EOFError, OSError):
            worker.process.join(1)
            return self._dismiss(seat, worker, f"the worker died with exit status {worker.process.exitcode}")
        seat.deadline, seat.has_spoken = time.monotonic() + self._hang_seconds, True
        if outcome:
            seat.task = None
            if outcome.may_pass:  # a GPU's error sticks to the process
                worker.end()
                seat.worker = None
        return outcome

    def _dismiss(self, seat: _Seat, worker: Worker, reason: str) -> Outcome:
        assert seat.task is not None
        outcome = Outcome(seat.task, None, reason, may_pass=True)
        worker.end()
        seat.worker = seat.task = None
        return outcome

    def close(self) -> None:
        for seat in self._seats:
            if seat.worker:
                seat.worker.end()


def _send(connection: Connection, task: Task) -> None:
    with suppress(OSError, TypeError):  # the worker is gone and its pipe closed, which `outcomes` reports
        connection.send(task)


def _serve(connection: Connection) -> None:
    logging.getLogger("railgpu").disabled = True
    end_with_parent()
    while True:
        connection.send(perform(connection.recv(), lambda: connection.send(None)))
