"""A batch's worker process, from both sides. It solves each task on a thread, so several can share its GPU."""

import logging
import pickle
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection

from railgpu.batches.tasks import Outcome, Task, perform, silence
from railgpu.support.spawning import spawn

START_UP_SECONDS = 120  # allowed on top of the usual silence, before a worker's first sign of life


class _Outbox:
    """A connection's sending side, for several threads."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._sending = threading.Lock()

    def send(self, message: Outcome | int) -> None:
        self.send_pickled(pickle.dumps(message))

    def send_pickled(self, message: bytes) -> None:
        with self._sending, suppress(OSError, TypeError):  # the other side is gone, which the receiver notices
            self._connection.send_bytes(message)


class TaskWorker:
    """It ends at the first fault, since a GPU's error sticks to the process and a thread that hangs cannot be ended."""

    def __init__(self, hang_seconds: float) -> None:
        self._worker = spawn(_serve)
        self._hang_seconds = hang_seconds
        self.connection = self._worker.connection
        self._outbox = _Outbox(self._worker.connection)
        self.deadlines: dict[int, float] = {}  # for the next sign of life from each of its tasks
        self.has_ended = self._has_spoken = False

    def submit(self, task: Task) -> None:
        grace = 0 if self._has_spoken else START_UP_SECONDS
        self.deadlines[task.number] = time.monotonic() + self._hang_seconds + grace
        # On a thread: a large task does not fit the pipe, and a worker that hangs would never read it.
        # It is pickled here, since this thread may go on to fill its instance's caches.
        threading.Thread(target=self._outbox.send_pickled, args=(pickle.dumps(task),), daemon=True).start()

    def outcomes(self) -> list[Outcome]:
        """Of the tasks that have ended since the last call."""
        heard: list[Outcome] = []
        try:
            while self.deadlines and self.connection.poll():
                heard += self._hear(self.connection.recv())
        except (EOFError, OSError):
            self._worker.process.join(1)
            return heard + self.end(f"the worker died with exit status {self._worker.process.exitcode}")
        silent = [number for number, deadline in self.deadlines.items() if time.monotonic() > deadline]
        for number in silent:
            heard += self._hear(Outcome(number, None, silence(self._hang_seconds), may_pass=True))
        if any(outcome.may_pass for outcome in heard):
            heard += self.end("another run on the same GPU failed")
        return heard

    def _hear(self, message: Outcome | int) -> list[Outcome]:
        """A task's number is its pulse."""
        self._has_spoken = True
        if isinstance(message, int):
            self.deadlines[message] = time.monotonic() + self._hang_seconds
            return []
        del self.deadlines[message.number]
        return [message]

    def end(self, reason: str = "") -> list[Outcome]:
        """Returns the outcomes of the tasks that this cuts short."""
        self._worker.end()
        lost = self.deadlines
        self.deadlines = {}
        self.has_ended = True
        return [Outcome(number, None, reason, may_pass=True) for number in lost]


def _serve(connection: Connection) -> None:
    logging.getLogger("railgpu").disabled = True
    outbox = _Outbox(connection)

    def solve(task: Task) -> None:
        outbox.send(perform(task, lambda: outbox.send(task.number)))

    while True:
        threading.Thread(target=solve, args=(connection.recv(),), daemon=True).start()
