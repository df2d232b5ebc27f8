"""Starts worker processes with loky, which is safe from inside a library.

loky never forks, which neither CUDA nor the locks of other threads would survive. Nor does it run the caller's script
again in each worker, so a script needs no `__main__` guard. Its executor is not used, because our workers keep shared
memory or a GPU from one message to the next, and one that hangs must be ended without the others.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import NamedTuple

import psutil

from railgpu.support.interrupts import ENDING_SIGNALS
from railgpu.support.machine import free_memory, usable_cores

log = logging.getLogger("railgpu")

_starting = threading.Lock()
_LEFT_TO_PARENT = set(ENDING_SIGNALS) - {signal.SIGTERM}  # Python ends its workers with SIGTERM when it exits.
MOST_ON_WINDOWS = 60  # Windows cannot wait for more pipes at once.
WORKER_BYTES = 200 * 2**20
WORKER_FILES = 4
OTHER_FILES = 40


class Worker(NamedTuple):
    """A worker process, as its parent sees it."""

    process: BaseProcess
    connection: Connection
    lifeline: Connection  # Nothing is sent on it. The worker ends when it closes, even by `kill -9` of the parent.

    def end(self) -> None:
        """End the worker at once, whatever it is doing."""
        if self.process.is_alive():
            with suppress(psutil.NoSuchProcess):
                psutil.Process(self.process.pid).kill()
        self.process.join()
        self.connection.close()
        self.lifeline.close()


def affordable(workers: int) -> int:
    """Return `workers`, or as many as this machine can hold and use. Their number never changes a result."""
    most = min(max(16, 2 * usable_cores()), free_memory() // WORKER_BYTES)
    if sys.platform == "win32":
        most = min(most, MOST_ON_WINDOWS)
    elif (files := os.sysconf("SC_OPEN_MAX")) > 0:
        most = min(most, (files - OTHER_FILES) // WORKER_FILES)
    most = max(1, most)
    if workers > most:
        log.info("Using %d worker processes: this machine cannot hold or use %d.", most, workers)
    return min(workers, most)


def spawn(serve: Callable[..., None], *arguments: object) -> Worker:
    """Call `serve(connection, *arguments)` in a new process, which leaves Ctrl-C to its parent and ends with it."""
    from loky.backend import get_context

    context = get_context("loky")
    ours, theirs = context.Pipe()
    watched, lifeline = context.Pipe(duplex=False)
    process = context.Process(target=_run, args=(watched, serve, theirs, *arguments), daemon=True)
    with _starting, _allowed_children(), _deaf_to_interrupts():
        process.start()
    theirs.close()
    watched.close()
    return Worker(process, ours, lifeline)


def _run(lifeline: Connection, serve: Callable[..., None], *arguments: object) -> None:
    for each in _LEFT_TO_PARENT:
        signal.signal(each, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()
    with suppress(EOFError, ConnectionError):  # The parent is gone.
        serve(*arguments)


def _end_with_parent(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(1)


@contextmanager
def _allowed_children() -> Iterator[None]:
    """Let a worker of a `multiprocessing.Pool` have children. Python fears orphans, but ours end with their parent."""
    process = multiprocessing.current_process()
    was_daemon = process.daemon
    process.daemon = False
    try:
        yield
    finally:
        process.daemon = was_daemon


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Block the signals that end a run. A child inherits this, so Ctrl-C during its imports prints no traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker as standard_tracker

    from loky.backend import resource_tracker

    # Starting either of these helper processes later would unblock the signals.
    resource_tracker.ensure_running()
    standard_tracker.ensure_running()
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, _LEFT_TO_PARENT)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)
