"""The kernels' entry points on a GPU: one thread runs one chain.

A population's arrays are indexed [chain, item] as on the CPU, but stored with the chain varying fastest, so that a warp
that reads one item of each of its chains reads adjacent memory. `tiles.py` lays out the scratch space.
"""

from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
from numba import config, cuda

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.lanes import WARP
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.programs.registry import PROGRAMS, WINDOWS
from railgpu_kernels.programs.sync import add_up
from railgpu_kernels.state.layout import CRANE, MAX_CRANES, MOVE, NONE, Arrays
from railgpu_kernels.state.settings import Population, Proposals
from railgpu_kernels.state.windows import (
    MOST_LEGS,
    MOST_TAKEN,
    SLIDE,
    TAKEN,
    TRACE,
    TRIAL,
    WindowTables,
    WindowWork,
)
from railgpu_kernels.targets import lane_code  # noqa: F401  (it registers the operations on lanes and streams)
from railgpu_kernels.targets.cache import own_cache
from railgpu_kernels.targets.storage import make_safe
from railgpu_kernels.targets.tiles import (
    MOST_THREADS,
    Placement,
    Scratch,
    shared_scratch,
    work_in,
)

Span = tuple[int, int]
Kernel = Callable[..., None]

# The driver reserves local memory for every thread that the device could hold, so most terminals get a small array.
CRANE_CAPACITIES = (8, MAX_CRANES)
PAUSE_NAPS = 20
NAP_NANOSECONDS = 100_000
SIMULATED = bool(config.ENABLE_CUDASIM)

# numba-cuda 0.30 looks this alias up before it compiles anything, and NumPy 2.5 has removed it.
vars(np).setdefault("row_stack", np.vstack)


def compiled(function: Kernel, blocks: int = 1) -> Any:
    """Compile it with so few registers that a multiprocessor holds that many of the largest `blocks`."""
    if SIMULATED:
        return cuda.jit(function)
    # Without LTO the machine code comes from the PTX that the tests check; `jit(lto=False)(f)` drops that option.
    # Asking for only one block lets ptxas take the registers that it needs, and not spill.
    dispatcher = cuda.jit(function, lto=False, launch_bounds=(MOST_THREADS, blocks))
    # A cached kernel is a pickle of these packages' objects, and numba does not look at their versions.
    with own_cache("-".join(f"{name}-{version(name)}" for name in ("numba-cuda", "cuda-core"))) as cached:
        if cached:
            dispatcher.enable_caching()
            make_safe(dispatcher._cache)
    return dispatcher


@cache
def kernel(program: str, capacity: int) -> Any:
    """The kernel that runs a span of a round's steps on a span of chains, for up to `capacity` cranes."""
    wrap = _on_windows if program == WINDOWS else _on_plans
    run_chains = wrap(PROGRAMS[program].run, capacity)
    run_chains.__qualname__ = f"{program}_{capacity}"  # a cache file of its own
    return compiled(run_chains)


def capacity_for(cranes: int) -> int:
    return min(size for size in CRANE_CAPACITIES if size >= cranes)


def _on_plans(run_chain: Kernel, capacity: int) -> Kernel:
    def run_chains(
        arrays: Arrays,
        scratch: Scratch,
        place: Placement,
        settings: Any,
        population: Population,
        chains: Span,
        steps: Span,
    ) -> None:
        # numba aligns an array of records to one byte unless it is told otherwise; its simulator cannot be told.
        if SIMULATED:
            shared, cranes = cuda.shared.array(0, MOVE), cuda.local.array(capacity, CRANE)
        else:
            shared, cranes = cuda.shared.array(0, MOVE, alignment=8), cuda.local.array(capacity, CRANE, alignment=8)
        moves, thread = arrays.moves, int64(cuda.threadIdx.x)
        if place.shares_moves:
            _copy_moves(moves, shared, thread, cuda.blockDim.x)
            moves = shared
        cuda.syncthreads()
        chain, tile, lane = place_of_thread(place, chains, thread, int64(cuda.grid(1)))
        if chain == NONE:
            return
        if place.shares_work:  # all dynamic shared arrays begin at one address
            scratch = shared_scratch(arrays, cuda.shared.array(0, np.int64), cuda.shared.array(0, np.uint16))
        work = work_in(arrays, scratch, tile, lane, place.chains_per_warp, cranes)
        run_chain(Arrays(moves, *arrays[1:]), work, settings, population, chain, steps[0], steps[1])

    return run_chains


def _on_windows(run_chain: Kernel, capacity: int) -> Kernel:
    def run_chains(
        tables: WindowTables,
        legs: Array,
        place: Placement,
        settings: Any,
        results: Proposals,
        chains: Span,
        steps: Span,
    ) -> None:
        if SIMULATED:
            slides, taken = cuda.local.array(MOST_TAKEN, SLIDE), cuda.local.array(MOST_TAKEN, TAKEN)
            cranes, trials = cuda.local.array(capacity, TRACE), cuda.local.array(1, TRIAL)
        else:
            slides, taken = (
                cuda.local.array(MOST_TAKEN, SLIDE, alignment=8),
                cuda.local.array(MOST_TAKEN, TAKEN, alignment=8),
            )
            cranes, trials = cuda.local.array(capacity, TRACE, alignment=8), cuda.local.array(1, TRIAL, alignment=8)
        chain, tile, lane = place_of_thread(place, chains, int64(cuda.threadIdx.x), int64(cuda.grid(1)))
        if chain == NONE:
            return
        # They are too many for shared memory. Each lane's lie together, since lanes seldom read the same leg at once.
        own = legs[(tile * place.chains_per_warp + lane) * 2 * MOST_LEGS :]
        work = WindowWork(own, own[MOST_LEGS:], cuda.local.array(MOST_LEGS, np.int32), slides, taken, cranes, trials)
        run_chain(tables, work, settings, results, chain, steps[0], steps[1])

    return run_chains


@portable
def place_of_thread(place: Placement, chains: Span, thread_in_block: int, thread: int) -> tuple[int, int, int]:
    """A thread's chain, or NONE if it is idle; its tile, in global or in shared memory; and its lane."""
    warp, lane = thread // WARP, thread % WARP
    chain = chains[0] + warp * place.chains_per_warp + lane
    is_idle = lane >= place.chains_per_warp or chain >= chains[1]
    return NONE if is_idle else chain, thread_in_block // WARP if place.shares_work else warp, lane


@compiled
def add_up_reports(reports: Array, totals: Array) -> None:
    """Add the reports up into fewer, a thread for each total."""
    index = cuda.grid(1)
    if index < len(totals):
        add_up(reports, index, len(totals), totals[index])


@compiled
def pause() -> None:
    """Keep the device's queue waiting for about two milliseconds, which is longer than Python needs for a launch."""
    for _ in range(0 if SIMULATED else PAUSE_NAPS):
        cuda.nanosleep(NAP_NANOSECONDS)


@portable
def _copy_moves(source: Array, target: Array, thread: int, threads: int) -> None:
    index = thread
    while index < len(source):
        move, copy = source[index], target[index]
        copy.duration, copy.wagon, copy.pick, copy.drop = move.duration, move.wagon, move.pick, move.drop
        index += threads
