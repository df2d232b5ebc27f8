"""The kernels' entry points on the CPU. They release the GIL."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import Function
from railgpu_kernels.decoding.dispatch import evaluate_plan
from railgpu_kernels.programs.registry import PROGRAMS
from railgpu_kernels.programs.sync import add_up
from railgpu_kernels.state.layout import CRANE, Arrays, Cost, Work
from railgpu_kernels.targets import lane_code  # noqa: F401  (it registers the operations on lanes and streams)
from railgpu_kernels.targets.cache import QuickCache, own_cache
from railgpu_kernels.targets.storage import make_safe

Span = tuple[int, int]


def compiled(function: Function) -> Function:
    dispatcher = numba.njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
    with own_cache() as cached:
        if cached:
            dispatcher._cache = make_safe(QuickCache(function))
    return dispatcher


def new_work(arrays: Arrays) -> Work:
    """Scratch space for one thread, padded so that two threads never write to one cache line."""
    size = len(arrays.jobs) + 64
    sequence, priority, position, crane_of, spare = np.zeros((5, size), np.uint16)
    cranes = np.zeros(arrays.crane_count + 2, CRANE)[1:-1]
    return Work(sequence, priority, position, crane_of, spare, np.zeros(size, np.int64), cranes)


@cache
def kernel(program: str) -> Callable[[Any, Any, Any, Any, Span, Span], None]:
    """The function that runs a span of a round's steps on a span of chains."""
    run_chain = PROGRAMS[program].run

    def run_chains(tables: Any, work: Any, settings: Any, results: Any, chains: Span, steps: Span) -> None:
        for chain in range(chains[0], chains[1]):
            if tables.halt[0]:
                return
            run_chain(tables, work, settings, results, chain, steps[0], steps[1])

    run_chains.__qualname__ = program  # a cache file of its own
    return compiled(run_chains)


@compiled
def dispatch_plan(arrays: Arrays, work: Work, plan: Array) -> Cost:
    """The plan's cost; its times are left in `work`."""
    return evaluate_plan(arrays, work, plan)


@compiled
def add_up_reports(reports: Array, total: Array) -> None:
    add_up(reports, 0, 1, total[0])
