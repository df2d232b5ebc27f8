"""The kernels' entry points on the CPU. They release the GIL."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np

from railgpu_kernels.decoding.dispatch import evaluate_plan
from railgpu_kernels.programs.registry import PROGRAMS
from railgpu_kernels.programs.sync import add_up
from railgpu_kernels.state.layout import CRANE, Array, Arrays, Cost, Work
from railgpu_kernels.state.portable import Function
from railgpu_kernels.state.settings import Population
from railgpu_kernels.targets.cache import QuickCache, own_cache

Span = tuple[int, int]


def _compiled(function: Function) -> Function:
    dispatcher = numba.njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
    with own_cache() as cached:
        if cached:
            dispatcher._cache = QuickCache(function)
    return dispatcher


def new_work(arrays: Arrays) -> Work:
    """Scratch space for one thread, padded so that two threads never write to one cache line."""
    size = len(arrays.jobs) + 64
    sequence, priority, position, crane_of, spare = np.zeros((5, size), np.uint16)
    cranes = np.zeros(arrays.crane_count + 2, CRANE)[1:-1]
    return Work(sequence, priority, position, crane_of, spare, np.zeros(size, np.int64), cranes)


@cache
def kernel(program: str) -> Callable[[Arrays, Work, Any, Population, Span, Span], None]:
    """The function that runs a span of a round's steps on a span of chains."""
    run_chain = PROGRAMS[program].run

    def run_chains(
        arrays: Arrays, work: Work, settings: Any, population: Population, chains: Span, steps: Span
    ) -> None:
        for chain in range(chains[0], chains[1]):
            if arrays.halt[0]:
                return
            run_chain(arrays, work, settings, population, chain, steps[0], steps[1])

    run_chains.__qualname__ = program  # a cache file of its own
    return _compiled(run_chains)


@_compiled
def dispatch_plan(arrays: Arrays, work: Work, plan: Array) -> Cost:
    """The plan's cost; its times are left in `work`."""
    return evaluate_plan(arrays, work, plan)


@_compiled
def add_up_reports(reports: Array, total: Array) -> None:
    add_up(reports, 0, 1, total[0])
