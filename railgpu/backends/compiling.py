"""Compiling the kernels ahead of their use, so that it is announced, kept off the clock, and can be interrupted."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache

import numpy as np

from railgpu.backends.base import Workload
from railgpu_kernels.programs.registry import PROGRAMS
from railgpu_kernels.state.layout import JOB, MOVE, Arrays
from railgpu_kernels.state.randomness import exponential_quantiles
from railgpu_kernels.targets import cpu

log = logging.getLogger("railgpu")


def compile_aside(task: Callable[[], object], kernel: str, loading_seconds: float) -> None:
    """Run `task` on another thread, since Ctrl-C would have to wait for a compiler that runs on this one.

    If it takes longer than loading from the cache can, the user is told why.
    """
    outcome: Future[object] = Future()

    def run() -> None:
        try:
            outcome.set_result(task())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="railgpu-compiler", daemon=True).start()
    notice_at: float | None = time.monotonic() + loading_seconds
    while not wait([outcome], timeout=0.05).done:
        if notice_at and time.monotonic() > notice_at:
            log.info("Compiling the %s. This happens only once, and takes under a minute.", kernel)
            notice_at = None
    outcome.result()


@cache
def compile_for_cpu(program: str | None) -> None:
    """Compile a program, or with None only the host's helpers; or load them from the cache."""
    if program:
        compile_for_cpu(None)
    compile_aside(lambda: _run_on_nothing(program), f"{program or 'dispatch'} kernel for this CPU", loading_seconds=1)


def empty_arrays() -> Arrays:
    """Shows the types to compile for."""
    moves, jobs, short = np.zeros(2, MOVE), np.zeros(1, JOB), np.zeros(1, np.uint16)
    return Arrays(moves, jobs, short, exponential_quantiles(), np.zeros(1, np.uint8), 0, 0, 0, 0, 0, 0)


def _run_on_nothing(program: str | None) -> None:
    arrays = empty_arrays()
    work, population = cpu.new_work(arrays), Workload("evaluate", 1).allocate(arrays, np.zeros)
    if program:
        cpu.kernel(program)(arrays, work, PROGRAMS[program].sample_settings, population, (0, 0), (0, 0))
    else:
        cpu.dispatch_plan(arrays, work, population.starts[0])
        cpu.add_up_reports(population.reports, population.old_reports)
