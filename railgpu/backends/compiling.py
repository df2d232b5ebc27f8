"""Compiling the kernels ahead of their use, so that it is announced, kept off the clock, and can be interrupted."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from multiprocessing import parent_process
from multiprocessing.connection import Connection

import numpy as np

from railgpu.backends.base import Workload
from railgpu.backends.cpu import Order, Share, SharedMemory
from railgpu.support import interrupts
from railgpu.support.machine import usable_cores
from railgpu.support.spawning import spawn
from railgpu_kernels.core.programs import Program
from railgpu_kernels.targets import storage
from railgpu_kernels.targets.cache import cache_folder

log = logging.getLogger("railgpu")

# A function that compiles some of the host's kernels, or loads them from the cache, by running them on nothing.
HostKernels = Callable[[], None]

_ready: set[Program | HostKernels] = set()


def compile_aside(task: Callable[[], object], kernel: str) -> None:
    """Run `task` on another thread, since Ctrl-C would have to wait for a compiler that runs on this one.

    If the cache does not have the kernel, the user is told why there is a wait.
    """
    outcome: Future[object] = Future()

    def run() -> None:
        try:
            outcome.set_result(task())
        except BaseException as error:
            outcome.set_exception(error)

    earlier_misses = len(storage.misses)
    is_announced = False
    threading.Thread(target=run, name="railgpu-compiler", daemon=True).start()
    while not wait([outcome], timeout=0.05).done:
        interrupts.raise_if_come()
        if not is_announced and (len(storage.misses) > earlier_misses or cache_folder() is None):
            log.info("Compiling the %s. This happens only once, and takes a minute or two.", kernel)
            is_announced = True
    outcome.result()


def compile_for_cpu(programs: Sequence[Program] = (), host_kernels: Sequence[HostKernels] = ()) -> None:
    """Compile whatever of these this process has not compiled yet, or load it from the cache."""
    programs = [program for program in programs if program not in _ready]
    host_kernels = [kernels for kernels in host_kernels if kernels not in _ready]

    def compile_all() -> None:
        for kernels in host_kernels:
            kernels()
        for program in reversed(programs):  # A helper begins at the other end.
            _compile(program)

    if programs or host_kernels:
        with _helped(programs if len(programs) + len(host_kernels) > 1 else ()):
            compile_aside(compile_all, "kernels for this CPU")
        _ready.update(programs, host_kernels)


@contextmanager
def _helped(programs: Sequence[Program]) -> Iterator[None]:
    """If those programs are not in the cache, another process puts them there while this one compiles the rest."""
    folder = cache_folder()
    missing = [program for program in programs if folder and not any(folder.rglob(f"*.{program.name}_*.nbi"))]
    helper = None
    if missing and usable_cores() > 1 and not parent_process():
        with suppress(OSError):
            helper = spawn(_help, missing)
    try:
        yield
    finally:
        if helper:
            helper.end()


def _help(connection: Connection, programs: Sequence[Program]) -> None:
    log.disabled = True
    for program in programs:
        _compile(program)


def _compile(program: Program) -> None:
    """Compile the program by running it on no chains."""
    memory = SharedMemory.allocate(program.sample_arrays(), Workload((program,), 1), np.zeros)
    Share(memory).run_round(Order(program.name, program.sample_settings, 0, (0, 0)))
