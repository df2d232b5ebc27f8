"""Compiling the kernels ahead of their use, so that it is announced, kept off the clock, and can be interrupted."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from functools import cache
from multiprocessing import parent_process
from multiprocessing.connection import Connection

import numpy as np

from railgpu.backends.base import Workload
from railgpu.backends.cpu import Order, Share, SharedMemory
from railgpu.backends.day_plan import compile_day_plan
from railgpu.backends.part_plan import compile_part_plan
from railgpu.encoding.arrays import empty_arrays
from railgpu.support import interrupts
from railgpu.support.machine import usable_cores
from railgpu.support.spawning import end_with_parent, spawn
from railgpu_kernels.programs.registry import PROGRAMS, WINDOWS
from railgpu_kernels.targets import cpu, storage
from railgpu_kernels.targets.cache import cache_folder

log = logging.getLogger("railgpu")

DAYS = "day"
_SPOKEN_NAMES = {None: "dispatch", DAYS: "day dispatch", WINDOWS: "day search"}
IN_LANES = "lanes"
# What a helper compiles of each program, and the last file that it leaves in the cache.
_SLOW_PARTS = {"anneal": (IN_LANES, "*.sweeps_*.nbi"), WINDOWS: (WINDOWS, "*.windows-*.nbi")}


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

    earlier_misses, is_announced = len(storage.misses), False
    threading.Thread(target=run, name="railgpu-compiler", daemon=True).start()
    while not wait([outcome], timeout=0.05).done:
        interrupts.raise_if_come()
        if not is_announced and (len(storage.misses) > earlier_misses or cache_folder() is None):
            log.info("Compiling the %s. This happens only once, and takes under a minute.", kernel)
            is_announced = True
    outcome.result()


@cache
def compile_for_cpu(program: str | None) -> None:
    """Compile a program, or only the host's helpers: with None an instance's, and with DAYS a day's."""
    with _helped(program):
        if program not in (None, DAYS):
            compile_for_cpu(DAYS if program == WINDOWS else None)
        kernel = f"{_SPOKEN_NAMES.get(program, program)} kernel for this CPU"
        compile_aside(lambda: _compile(program), kernel)


@contextmanager
def _helped(program: str | None) -> Iterator[None]:
    """If a slow part is wanted and not in the cache, another process puts it there while this one compiles the rest."""
    folder, helper = cache_folder(), None
    if program in _SLOW_PARTS and folder and not any(folder.rglob(_SLOW_PARTS[program][1])):
        with suppress(OSError):
            helper = spawn(_help, _SLOW_PARTS[program][0]) if usable_cores() > 1 and not parent_process() else None
    try:
        yield
    finally:
        if helper:
            helper.end()


def _help(connection: Connection, program: str) -> None:
    log.disabled = True
    end_with_parent()
    _compile(program)


def _compile(program: str | None) -> None:
    """By running it on nothing. The programs in lanes come last, for the helper's sake."""
    arrays = empty_arrays()
    workload = Workload(WINDOWS if program in (WINDOWS, DAYS) else "anneal", 1)
    memory = SharedMemory.allocate(arrays, workload, np.zeros)
    if program == DAYS:
        assert memory.windows is not None
        compile_day_plan(*memory.windows)
    elif program is None:
        cpu.dispatch_plan(arrays, cpu.new_work(arrays), memory.population.starts[0])
        cpu.add_up_reports(memory.population.reports, memory.population.old_reports)
    elif program == IN_LANES:
        _compile_lanes(memory, workload)
    else:
        Share(memory).run_round(Order(program, PROGRAMS[program].sample_settings, 0, (0, 0)))
        if PROGRAMS[program].lane_programs:
            compile_part_plan(arrays)
            _compile_lanes(memory, workload)


def _compile_lanes(memory: SharedMemory, workload: Workload) -> None:
    for program in workload.lane_programs:
        Share(memory).run_round(Order(program.name, program.sample_settings, 0, (0, 0)))
