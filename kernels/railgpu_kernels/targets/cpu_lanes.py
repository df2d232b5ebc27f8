"""The entry point on the CPU for a program in lanes, and the vector unit that it runs on."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import llvmlite.binding
import numba
import numpy as np

from railgpu_kernels.core.arrays import WORD, Array
from railgpu_kernels.core.lanes import WARP, consecutive, tile_at
from railgpu_kernels.core.programs import LaneProgram, Memory
from railgpu_kernels.core.turns import first_turn_of
from railgpu_kernels.targets.cpu import CACHE_LINE_BYTES, Span, compiled

WIDEST = 16


class VectorUnit(NamedTuple):
    name: str  # Of the instruction set.
    width: int  # The lanes that run together.


# By LLVM's name for the feature, the best first.
VECTOR_UNITS = {
    "avx512f": VectorUnit("AVX-512", WIDEST),
    "avx2": VectorUnit("AVX2", 8),
    "sse4.1": VectorUnit("SSE4.1", 4),
    "neon": VectorUnit("NEON", 4),
}
OTHER_UNIT = VectorUnit("portable vector code", 4)


@cache
def vector_unit() -> VectorUnit:
    """Return the best that numba compiles for: that of this CPU, unless NUMBA_CPU_FEATURES says otherwise."""
    features = numba.config.CPU_FEATURES
    if features is None:
        features = llvmlite.binding.get_host_cpu_features().flatten()
    enabled = features.split(",")
    return next((unit for feature, unit in VECTOR_UNITS.items() if f"+{feature}" in enabled), OTHER_UNIT)


def new_tile(words: int) -> Array:
    """Return memory for a tile of any width with so many words in each lane. It begins at a cache line."""
    memory = np.zeros(words * WARP + CACHE_LINE_BYTES, WORD)
    return memory[-memory.ctypes.data % CACHE_LINE_BYTES // WORD.itemsize :]


@cache
def kernel(program: LaneProgram, width: int) -> Callable[[Any, Memory, Any, Array, Span], None]:
    """Return the function that takes a span of a round's subproblems through all three stages."""
    prepare = program.prepare
    anneal = program.anneal
    select = program.select

    def run_subproblems(arrays: Any, memory: Memory, settings: Any, tile: Array, subproblems: Span) -> None:
        turns = settings.turns
        prepared = subproblems[0]
        stop_turn = first_turn_of(turns, subproblems[1])
        for turn in range(first_turn_of(turns, subproblems[0]), stop_turn, width):
            if arrays.halt[0]:
                return
            # A subproblem is prepared just before its turns, so that it is still in the cache.
            while first_turn_of(turns, prepared) < min(turn + width, stop_turn):
                prepare(arrays, memory, settings, prepared)
                prepared += 1
            # Lanes that are left over repeat the last turn, and write the same results.
            numbers = min(consecutive(turn, width), stop_turn - 1)
            anneal(arrays, memory, settings, tile_at(tile, 0, numbers), numbers)
        for subproblem in range(subproblems[0], subproblems[1]):
            select(arrays, memory, settings, subproblem)

    run_subproblems.__qualname__ = f"{program.name}_{width}"  # A cache file of its own.
    return compiled(run_subproblems)
