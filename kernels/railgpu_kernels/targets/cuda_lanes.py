"""The entry points on a GPU for a program in lanes: a kernel for each of its three stages.

In the annealing one thread is one chain, and so one lane. Each 32 consecutive chains share a tile in global memory.
"""

from functools import cache
from typing import Any, NamedTuple

from numba import cuda

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.lanes import WARP, consecutive, tile_at
from railgpu_kernels.core.portable import int64
from railgpu_kernels.core.programs import LaneProgram, Memory
from railgpu_kernels.core.turns import subproblem_count
from railgpu_kernels.core.values import NONE
from railgpu_kernels.targets.cuda import Kernel, Span, chain_of_thread, compiled


def resident_blocks(capability: tuple[int, ...]) -> int:
    """Return for how many of the largest blocks on a multiprocessor the annealing is compiled.

    Five leave a thread 96 registers. From compute capability 10 on the assembler would spill with so few.
    """
    return 5 if capability < (10, 0) else 1


class Tiles(NamedTuple):
    memory: Array
    words: int  # Of each lane.


class Stages(NamedTuple):
    prepare: Any
    anneal: Any
    select: Any


@cache
def kernels(program: LaneProgram, blocks: int) -> Stages:
    stages = Stages(_for_subproblems(program.prepare), _for_chains(program.anneal), _for_subproblems(program.select))
    for name, function in stages._asdict().items():
        function.__qualname__ = f"{program.name}_{name}"  # A cache file of its own.
    return Stages(compiled(stages.prepare), compiled(stages.anneal, blocks), compiled(stages.select))


def _for_subproblems(stage: Kernel) -> Kernel:
    def run_subproblems(arrays: Any, memory: Memory, settings: Any) -> None:
        subproblem = int64(cuda.grid(1))
        if subproblem < subproblem_count(settings.turns):
            stage(arrays, memory, settings, subproblem)

    return run_subproblems


def _for_chains(anneal: Kernel) -> Kernel:
    def run_chains(
        arrays: Any, memory: Memory, settings: Any, tiles: Tiles, chains_per_warp: int, chains: Span, steps: Span
    ) -> None:
        """Run those turns of a span of chains that make up a span of the round's steps."""
        chain = chain_of_thread(int64(cuda.grid(1)), chains_per_warp, chains)
        if chain == NONE:
            return
        turns = settings.turns
        first_word = chain // WARP * WARP * tiles.words + chain % WARP
        for index in range(steps[0] // turns.steps, steps[1] // turns.steps):
            number = consecutive(index * turns.chains + chain, 1)
            anneal(arrays, memory, settings, tile_at(tiles.memory, first_word, number), number)

    return run_chains
