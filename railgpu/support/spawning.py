"""Starting worker processes from a library."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from types import ModuleType
from typing import NamedTuple

from railgpu.support.interrupts import ENDING_SIGNALS
from railgpu.support.machine import free_memory, usable_cores

log = logging.getLogger("railgpu")

# Never fork: neither CUDA nor other threads' locks survive it.
CONTEXT = multiprocessing.get_context("spawn")
_starting = threading.Lock()
_LEFT_TO_PARENT = set(ENDING_SIGNALS) - {signal.SIGTERM}  # with which multiprocessing ends them at exit
MOST_ON_WINDOWS = 60  # it cannot wait for more pipes at once
WORKER_BYTES, WORKER_FILES = 200 * 2**20, 4


class Worker(NamedTuple):
    process: BaseProcess
    connection: Connection

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def affordable(workers: int) -> int:
    """So many worker processes, or as many as this machine can hold and use. Their number never changes a result."""
    most = min(max(16, 2 * usable_cores()), free_memory() // WORKER_BYTES)
    if sys.platform == "win32":
        most = min(most, MOST_ON_WINDOWS)
    elif (files := os.sysconf("SC_OPEN_MAX")) > 0:
        most = min(most, (files - 40) // WORKER_FILES)
    if workers > (most := max(1, most)):
        log.info("Using %d worker processes: this machine cannot hold or use %d.", most, workers)
    return min(workers, most)


def spawn(serve: Callable[..., None], *arguments: object) -> Worker:
    """Call `serve(connection, *arguments)` in a new process that leaves Ctrl-C to its parent."""
    ours, theirs = CONTEXT.Pipe()
    process = CONTEXT.Process(target=_run, args=(serve, theirs, *arguments), daemon=True)
    with _starting, _allowed_children(), _without_main_module(), _deaf_to_interrupts():
        process.start()
    theirs.close()
    return Worker(process, ours)  # type: ignore[arg-type, unused-ignore]


def end_with_parent() -> None:
    """For a worker that may be busy for long: after `kill -9` of its parent, nobody is left to stop it."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _run(serve: Callable[..., None], *arguments: object) -> None:
    for each in _LEFT_TO_PARENT:
        signal.signal(each, signal.SIG_IGN)
    try:
        serve(*arguments)
    except (EOFError, ConnectionError):
        return  # the parent is gone


@contextmanager
def _allowed_children() -> Iterator[None]:
    """A `multiprocessing.Pool` forbids its workers children, lest they be orphaned. Ours end with their parent."""
    process = multiprocessing.current_process()
    was_daemon, process.daemon = process.daemon, False
    try:
        yield
    finally:
        process.daemon = was_daemon


@contextmanager
def _without_main_module() -> Iterator[None]:
    """A spawned process runs its parent's script again, which breaks a script with no `__main__` guard."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """The child inherits this, so that Ctrl-C during its imports prints no traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it would lift the mask
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, _LEFT_TO_PARENT)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)
