"""The kernels' entry points on a GPU: one thread runs one chain.

Per-chain arrays are indexed [chain, item] as on the CPU, but stored with the chain varying fastest, so that a warp
that reads one item of each of its chains reads adjacent memory.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from numba import config, cuda

from railgpu_kernels.cache import own_cache
from railgpu_kernels.layout import CRANE, MAX_CRANES, MOVE, Array, Work, Yard
from railgpu_kernels.portable import portable
from railgpu_kernels.programs import PROGRAMS
from railgpu_kernels.settings import Population
from railgpu_kernels.sync import add_up

Span = tuple[int, int]

# The driver reserves local memory for every thread that the device could hold, so most terminals get a small array.
CRANE_CAPACITIES = (8, MAX_CRANES)
MOST_THREADS = 128  # in a block
SIMULATED = bool(config.ENABLE_CUDASIM)


class Scratch(NamedTuple):
    """Every chain's `Work`, less the cranes: those are in local memory, which the hardware interleaves."""

    sequence: Array
    courtesy: Array
    position: Array
    crane_of: Array
    spare: Array
    end: Array


def _compiled(function: Callable[..., None]) -> Any:
    """Asking for only one block on each multiprocessor lets ptxas take the registers that it needs, and not spill."""
    options = {} if SIMULATED else {"lto": False, "launch_bounds": (MOST_THREADS, 1)}
    with own_cache() as cached:
        return cuda.jit(cache=cached, **options)(function)


@cache
def kernel(program: str, capacity: int) -> Any:
    """The kernel that runs a span of a round's steps on a span of chains, for up to `capacity` cranes.

    Launched with enough dynamic shared memory for `yard.moves`, it works on a copy there.
    """
    run_chain = PROGRAMS[program].run

    def run_chains(yard: Yard, scratch: Scratch, rules: Any, population: Population, chains: Span, steps: Span) -> None:
        # numba aligns an array of records to one byte unless it is told otherwise; its simulator cannot be told.
        if SIMULATED:
            shared, cranes = cuda.shared.array(0, MOVE), cuda.local.array(capacity, CRANE)
        else:
            shared, cranes = cuda.shared.array(0, MOVE, alignment=8), cuda.local.array(capacity, CRANE, alignment=8)
        moves = yard.moves
        if len(shared) >= len(moves):
            _copy_moves(moves, shared, cuda.threadIdx.x, cuda.blockDim.x)
            moves = shared
        cuda.syncthreads()
        chain = chains[0] + cuda.grid(1)
        if chain < chains[1]:
            work = _work_of(scratch, chain, cranes)
            run_chain(Yard(moves, *yard[1:]), work, rules, population, chain, steps[0], steps[1])

    run_chains.__qualname__ = f"{program}_{capacity}"  # a cache file of its own
    return _compiled(run_chains)


@_compiled
def add_up_reports(reports: Array, totals: Array) -> None:
    """Add the reports up into fewer, a thread for each total."""
    index = cuda.grid(1)
    if index < len(totals):
        add_up(reports, index, len(totals), totals[index])


@portable
def _copy_moves(source: Array, target: Array, thread: int, threads: int) -> None:
    index = thread
    while index < len(source):
        move, copy = source[index], target[index]
        copy.duration, copy.wagon, copy.pick, copy.drop = move.duration, move.wagon, move.pick, move.drop
        index += threads


@portable
def _work_of(scratch: Scratch, chain: int, cranes: Array) -> Work:
    sequence, courtesy, position, crane_of, spare, end = scratch
    return Work(sequence[chain], courtesy[chain], position[chain], crane_of[chain], spare[chain], end[chain], cranes)
