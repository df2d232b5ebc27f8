"""Starting worker processes from a library."""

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

# Never fork: neither CUDA nor other threads' locks survive it.
CONTEXT = multiprocessing.get_context("spawn")
_starting = threading.Lock()


class Worker(NamedTuple):
    process: BaseProcess
    connection: Connection

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def spawn(serve: Callable[..., None], *arguments: object) -> Worker:
    """Call `serve(connection, *arguments)` in a new process that leaves Ctrl-C to its parent."""
    ours, theirs = CONTEXT.Pipe()
    process = CONTEXT.Process(target=_run, args=(serve, theirs, *arguments), daemon=True)
    with _starting, _without_main_module(), _deaf_to_interrupts():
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
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        serve(*arguments)
    except (EOFError, ConnectionError):
        return  # the parent is gone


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
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)
