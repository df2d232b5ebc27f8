"""The search on sweeps as a back end sees it: its three stages, and the memory that they need."""

from railgpu_kernels.core.arrays import BYTE, WORD, Allocate
from railgpu_kernels.core.programs import Capacity, LaneProgram, Memory, all_zeros
from railgpu_kernels.core.turns import Turns
from railgpu_kernels.instances.dispatch.layout import Arrays, sample_arrays
from railgpu_kernels.instances.sweeps.chain import anneal_sweep, tile_words
from railgpu_kernels.instances.sweeps.kicking import kick_sweep
from railgpu_kernels.instances.sweeps.proposing import propose_sweep
from railgpu_kernels.instances.sweeps.sweep import (
    CRANE,
    JOB,
    MOST_STARTS,
    NO_SWEEPS,
    PROPOSAL,
    Quay,
    SweepProposals,
    SweepRound,
    SweepScratch,
    sweep_size,
)


def allocate(arrays: Arrays, capacity: Capacity, zeros: Allocate) -> Memory:
    size = sweep_size(arrays)
    jobs = max(1, size.jobs)  # A device has no empty arrays.
    quay = Quay(
        jobs=zeros((jobs,), JOB),
        first_jobs=zeros((size.wagons + 1,), WORD),
        cranes=zeros((max(1, size.cranes),), CRANE),
        starts=zeros((MOST_STARTS * jobs,), BYTE),
    )
    scratch = SweepScratch(
        kicked=zeros((capacity.subproblems * jobs,), WORD),
        makespans=zeros((capacity.turns,), WORD),
        neighbours=zeros((capacity.turns,), WORD),
        best_passes=zeros((capacity.turns * jobs,), WORD),
    )
    outputs = SweepProposals(
        proposals=zeros((capacity.subproblems,), PROPOSAL),
        passes=zeros((capacity.subproblems * jobs,), BYTE),
    )
    return Memory(quay, scratch, outputs)


def words_per_lane(arrays: Arrays) -> int:
    return tile_words(sweep_size(arrays))


SWEEPS = LaneProgram(
    name="sweeps",
    prepare=kick_sweep,
    anneal=anneal_sweep,
    select=propose_sweep,
    allocate=allocate,
    tile_words=words_per_lane,
    sample_arrays=sample_arrays,
    sample_settings=all_zeros(SweepRound, turns=all_zeros(Turns), size=NO_SWEEPS),
)
