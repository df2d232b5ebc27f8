"""The search on parts as a back end sees it: its three stages, and the memory that they need."""

from railgpu_kernels.core.arrays import WORD, Allocate, record_of_words
from railgpu_kernels.core.turns import Capacity, LaneProgram, Memory, Turns, all_zeros
from railgpu_kernels.instances.parts.chain import TILE_WORDS, anneal_part
from railgpu_kernels.instances.parts.cutting import cut_part
from railgpu_kernels.instances.parts.part import (
    ARC,
    MOST_NODES,
    MOST_POSITIONS,
    ORIGIN,
    PROPOSAL,
    PartProposals,
    PartRound,
    PartScratch,
    PartShape,
    Rules,
    Stop,
    Weights,
)
from railgpu_kernels.instances.parts.plan import allocate_plan
from railgpu_kernels.instances.parts.proposing import propose_routes
from railgpu_kernels.state.layout import Arrays


def _allocate(arrays: Arrays, capacity: Capacity, zeros: Allocate) -> Memory:
    parts = capacity.subproblems
    scratch = PartScratch(
        free_counts=zeros((parts,), WORD),
        temperatures=zeros((parts,), WORD),
        free_positions=zeros((parts * MOST_POSITIONS,), WORD),
        cut_moves=zeros((parts * MOST_POSITIONS,), WORD),
        stops=zeros((parts * 2 * MOST_NODES,), record_of_words(Stop)),
        rules=zeros((parts * MOST_NODES,), record_of_words(Rules)),
        origins=zeros((parts * MOST_NODES,), ORIGIN),
        rises=zeros((capacity.turns,), WORD),
        places=zeros((capacity.turns,), WORD),
        best_nodes=zeros((capacity.turns * MOST_POSITIONS,), WORD),
    )
    outputs = PartProposals(proposals=zeros((parts,), PROPOSAL), arcs=zeros((parts * MOST_POSITIONS,), ARC))
    return Memory(allocate_plan(arrays, zeros), scratch, outputs)


PARTS = LaneProgram(
    name="parts",
    prepare=cut_part,
    anneal=anneal_part,
    select=propose_routes,
    allocate=_allocate,
    tile_words=lambda arrays: TILE_WORDS,
    sample_settings=all_zeros(
        PartRound, turns=all_zeros(Turns), shape=all_zeros(PartShape), weights=all_zeros(Weights)
    ),
)
