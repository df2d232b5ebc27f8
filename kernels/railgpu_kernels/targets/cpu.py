"""Compiles kernels for the CPU. They release the GIL, so that several threads can run them at once."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import Function
from railgpu_kernels.core.programs import ChainProgram, Memory, Workspace
from railgpu_kernels.targets import lane_code  # noqa: F401  (it registers the operations on lanes)
from railgpu_kernels.targets.cache import own_cache
from railgpu_kernels.targets.storage import cache_on_cpu

Span = tuple[int, int]

CACHE_LINE_BYTES = 64


def compiled(function: Function) -> Function:
    """Return the function compiled for the CPU at its first call, or loaded from the cache."""
    dispatcher = numba.njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
    with own_cache() as has_folder:
        if has_folder:
            cache_on_cpu(dispatcher)
    return dispatcher


def on_host(function: Function) -> Function:
    """Return a `portable` function as a kernel of its own, for the host to call between rounds."""
    return _compiled_once(function)


_compiled_once = cache(compiled)


def new_work(workspace: Workspace, arrays: Any) -> Any:
    """Return the arrays in which one thread works."""
    return workspace.row(workspace.allocate(arrays, 1, _padded_zeros), 0)


def _padded_zeros(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """Two threads that write to one cache line would slow each other down."""
    padding = -(-CACHE_LINE_BYTES // dtype.itemsize)
    return np.zeros(math.prod(shape) + 2 * padding, dtype)[padding:-padding].reshape(shape)


@cache
def kernel(program: ChainProgram) -> Callable[[Any, Memory, Any, Any, Span, Span], None]:
    """Return the function that runs a span of a round's steps on a span of chains."""
    run = program.run

    def run_chains(arrays: Any, memory: Memory, settings: Any, work: Any, chains: Span, steps: Span) -> None:
        for chain in range(chains[0], chains[1]):
            if arrays.halt[0]:
                return
            run(arrays, memory, settings, work, chain, steps[0], steps[1])

    run_chains.__qualname__ = f"{program.name}_chains"  # It gets a cache file of its own.
    return compiled(run_chains)
