"""The search on parts as a back end sees it: its three stages, and the memory that they need."""

from railgpu_kernels.core.arrays import WORD, Allocate, record_of_words
from railgpu_kernels.core.programs import Capacity, LaneProgram, Memory, all_zeros
from railgpu_kernels.core.turns import Turns
from railgpu_kernels.instances.dispatch.layout import Arrays, sample_arrays
from railgpu_kernels.instances.parts.chain import TILE_WORDS, anneal_part
from railgpu_kernels.instances.parts.cutting import cut_part
from railgpu_kernels.instances.parts.part import (
    ARC,
    MOST_NODES,
    MOST_POSITIONS,
    ORIGIN,
    PROPOSAL,
    EnergyWeights,
    NodeStop,
    PartProposals,
    PartRound,
    PartScratch,
    PartShape,
    Rules,
)
from railgpu_kernels.instances.parts.plan import allocate_plan
from railgpu_kernels.instances.parts.proposing import propose_routes


def allocate(arrays: Arrays, capacity: Capacity, zeros: Allocate) -> Memory:
    parts = capacity.subproblems
    scratch = PartScratch(
        free_counts=zeros((parts,), WORD),
        temperatures=zeros((parts,), WORD),
        free_positions=zeros((parts * MOST_POSITIONS,), WORD),
        cut_moves=zeros((parts * MOST_POSITIONS,), WORD),
        stops=zeros((parts * 2 * MOST_NODES,), record_of_words(NodeStop)),
        rules=zeros((parts * MOST_NODES,), record_of_words(Rules)),
        origins=zeros((parts * MOST_NODES,), ORIGIN),
        rises=zeros((capacity.turns,), WORD),
        places=zeros((capacity.turns,), WORD),
        best_nodes=zeros((capacity.turns * MOST_POSITIONS,), WORD),
    )
    outputs = PartProposals(proposals=zeros((parts,), PROPOSAL), arcs=zeros((parts * MOST_POSITIONS,), ARC))
    return Memory(allocate_plan(arrays, zeros), scratch, outputs)


def words_per_lane(arrays: Arrays) -> int:
    return TILE_WORDS


PARTS = LaneProgram(
    name="parts",
    prepare=cut_part,
    anneal=anneal_part,
    select=propose_routes,
    allocate=allocate,
    tile_words=words_per_lane,
    sample_arrays=sample_arrays,
    sample_settings=all_zeros(
        PartRound, turns=all_zeros(Turns), shape=all_zeros(PartShape), weights=all_zeros(EnergyWeights)
    ),
)
