"""Compiles kernels for a GPU. One thread runs one chain, and works in its own rows of global memory.

Chains that go different ways through the code wait for each other within a warp. So a launch may use only some of each
warp's threads.
"""

from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
from numba import config, cuda

from railgpu_kernels.core.lanes import WARP
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.programs import ChainProgram, Memory
from railgpu_kernels.core.values import NONE
from railgpu_kernels.targets import lane_code  # noqa: F401  (it registers the operations on lanes)
from railgpu_kernels.targets.cache import own_cache
from railgpu_kernels.targets.lane_types import register_models
from railgpu_kernels.targets.storage import cache_on_gpu

Span = tuple[int, int]
Kernel = Callable[..., None]

MOST_THREADS = 128  # In a block.
PAUSE_NAPS = 20
NAP_NANOSECONDS = 100_000
SIMULATED = bool(config.ENABLE_CUDASIM)

# numba-cuda 0.30 looks this alias up before it compiles anything, and NumPy 2.5 has removed it.
vars(np).setdefault("row_stack", np.vstack)

if not SIMULATED:
    from numba.cuda.extending import register_model

    register_models(register_model)


def compiled(function: Kernel, blocks: int = 1) -> Any:
    """Compile it with so few registers that a multiprocessor holds that many of the largest `blocks`."""
    if SIMULATED:
        return cuda.jit(function)
    # Without LTO the machine code comes from the PTX that the tests check; `jit(lto=False)(f)` drops that option.
    # Asking for only one block lets ptxas take the registers that it needs, and not spill.
    dispatcher = cuda.jit(function, lto=False, launch_bounds=(MOST_THREADS, blocks))
    # A cached kernel is a pickle of these packages' objects, and numba does not look at their versions.
    with own_cache("-".join(f"{name}-{version(name)}" for name in ("numba-cuda", "cuda-core"))) as has_folder:
        if has_folder:
            cache_on_gpu(dispatcher)
    return dispatcher


@cache
def kernel(program: ChainProgram) -> Any:
    """Return the kernel that runs a span of a round's steps on a span of chains."""
    run = program.run
    work_of = program.workspace.row

    def run_chains(
        arrays: Any, memory: Memory, settings: Any, rows: Any, chains_per_warp: int, chains: Span, steps: Span
    ) -> None:
        chain = chain_of_thread(int64(cuda.grid(1)), chains_per_warp, chains)
        if chain != NONE:
            run(arrays, memory, settings, work_of(rows, chain), chain, steps[0], steps[1])

    run_chains.__qualname__ = program.name  # It gets a cache file of its own.
    return compiled(run_chains)


@portable
def chain_of_thread(thread: int, chains_per_warp: int, chains: Span) -> int:
    """Return the chain that a thread of the launch runs, or NONE if it stays idle."""
    lane = thread % WARP
    chain = chains[0] + thread // WARP * chains_per_warp + lane
    if lane >= chains_per_warp or chain >= chains[1]:
        return NONE
    return chain


@compiled
def pause() -> None:
    """Keep the device's queue waiting for about two milliseconds, which is longer than Python needs for a launch."""
    for _ in range(0 if SIMULATED else PAUSE_NAPS):
        cuda.nanosleep(NAP_NANOSECONDS)
