"""The third stage of a round: one thread turns the best routes of one part's turns into a proposal for the plan."""

from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.programs import Memory
from railgpu_kernels.core.turns import first_turn_of
from railgpu_kernels.instances.dispatch.layout import Arrays
from railgpu_kernels.instances.parts.part import MOST_NODES, MOST_POSITIONS, PartRound


@portable
def propose_routes(arrays: Arrays, memory: Memory, settings: PartRound, part: int) -> None:
    """Write the part's proposal, and the arcs in which those routes differ from the ones that were cut."""
    scratch = memory.scratch
    best_turn = first_turn_of(settings.turns, part)
    places = 0
    for turn in range(best_turn, first_turn_of(settings.turns, part + 1)):
        places += scratch.places[uint64(turn)]
        if scratch.rises[uint64(turn)] < scratch.rises[uint64(best_turn)]:
            best_turn = turn

    nodes = scratch.best_nodes[uint64(best_turn * MOST_POSITIONS) :]
    origins = scratch.origins[uint64(part * MOST_NODES) :]
    arc_count = 0
    for position in range(settings.shape.positions - 1):
        tail = origins[uint64(nodes[uint64(position)])]
        head = int64(nodes[uint64(position + 1)])
        if head != tail.next_node:
            arc = memory.outputs.arcs[uint64(part * MOST_POSITIONS + arc_count)]
            arc.tail = tail.last_job
            arc.old_head = origins[uint64(tail.next_node)].first_job
            arc.new_head = origins[uint64(head)].first_job
            arc_count += 1

    proposal = memory.outputs.proposals[uint64(part)]
    proposal.rise = scratch.rises[uint64(best_turn)]
    proposal.arc_count = arc_count
    proposal.places = places
