"""Removes strings of consecutive free jobs from a part's routes (Christiaens and Vanden Berghe 2020).

All lanes remove strings of the same length, so that they have equally much to put back, but each chooses its own.
"""

from railgpu_kernels.core.lanes import Lanes, LaneTable, Mask, full_like, where
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.random import Stream, below, chance
from railgpu_kernels.instances.parts.part import FIRST_FREE, MOST_NODES, NodeStop, is_free

LONGEST_RUIN = 4  # The most jobs in a string.
MOST_REMOVED = 2 * LONGEST_RUIN
TWO_STRINGS = 192  # Out of 256 ruins.
NEARBY = 192  # Out of 256 second strings: those near the first, by wagon.
NEARBY_NODES = 4


@portable
def any_free_node(stream: Stream, free_count: Lanes) -> Lanes:
    return FIRST_FREE + below(stream, free_count)


@portable
def second_node(stream: Stream, free_count: Lanes, first_node: Lanes) -> Lanes:
    """Return the node at which to seek the second string. It is mostly near the first, as they are in wagon order."""
    near = first_node + below(stream, 2 * NEARBY_NODES + 1) - NEARBY_NODES
    return where(chance(stream, NEARBY), near, any_free_node(stream, free_count))


@portable
def remove_string(
    source: LaneTable[NodeStop],
    target: LaneTable[NodeStop],
    length: int,
    free_count: Lanes,
    wanted: Lanes,
    count: int,
    removed: LaneTable[Lanes],
    removed_before: int,
) -> Mask:
    """Copy the routes without the `count` free jobs in a row whose first is nearest to the node `wanted`.

    The nodes are added to `removed`. Returns the lanes that have such a string. The others lose other stops, and their
    neighbour has to be dropped.
    """
    free_in_a_row = full_like(wanted, 0)
    nearest = full_like(wanted, MOST_NODES)
    first = full_like(wanted, 1)
    for position in range(length - 2, 0, -1):
        node = source[position].node
        free_in_a_row = where(is_free(node, free_count), free_in_a_row + 1, 0)
        distance = abs(node - wanted)
        is_nearer = (free_in_a_row >= count) & (distance < nearest)
        nearest = where(is_nearer, distance, nearest)
        first = where(is_nearer, position, first)
    for offset in range(count):
        removed[removed_before + offset] = source[first + offset].node
    for position in range(length - count):
        target[position] = where(first > position, source[position], source[position + count])
    return nearest < MOST_NODES
