"""The third stage of a round: one thread reports the shortest sweep that the turns of one subproblem have found."""

from railgpu_kernels.core.portable import portable, uint64
from railgpu_kernels.core.programs import Memory
from railgpu_kernels.core.turns import first_turn_of
from railgpu_kernels.instances.dispatch.layout import Arrays
from railgpu_kernels.instances.sweeps.kicking import start_of
from railgpu_kernels.instances.sweeps.sweep import SweepRound


@portable
def propose_sweep(arrays: Arrays, memory: Memory, settings: SweepRound, subproblem: int) -> None:
    scratch = memory.scratch
    jobs = settings.size.jobs
    best_turn = first_turn_of(settings.turns, subproblem)
    neighbours = 0
    for turn in range(best_turn, first_turn_of(settings.turns, subproblem + 1)):
        neighbours += scratch.neighbours[uint64(turn)]
        if scratch.makespans[uint64(turn)] < scratch.makespans[uint64(best_turn)]:
            best_turn = turn

    proposal = memory.outputs.proposals[uint64(subproblem)]
    proposal.makespan = scratch.makespans[uint64(best_turn)]
    proposal.start = start_of(settings, subproblem)
    proposal.neighbours = neighbours
    for job in range(jobs):
        memory.outputs.passes[uint64(subproblem * jobs + job)] = scratch.best_passes[uint64(best_turn * jobs + job)]
