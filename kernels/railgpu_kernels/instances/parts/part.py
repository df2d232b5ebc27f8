"""A *part*: a small routing problem that is cut out of a plan, and costs the same to search at any size of instance.

It has the routes of up to four neighbouring cranes. Its *nodes* are numbered in this order:

    depots    Depot r opens route r, and stands for all that the crane does before its first free job. It also closes
              route r − 1, so there is one depot more than there are routes.
    padding   A depot that fills the positions after the last route, so that all parts of a round are equally long.
    free      The jobs that a chain may move, in order of wagon.
    fixed     One for each segment of jobs between or after those. A segment is priced like a single job.

Times are 32-bit, in *units* of 2^coarsening ticks, and a place is given as the time to get there from 0. A part sees
no interference but the delays that it was cut with. So what a chain makes of it is only a proposal, which the host
judges.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import Array, record_type
from railgpu_kernels.core.lanes import Lanes, Mask
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.turns import Turns

MOST_ROUTES = 4
MOST_POSITIONS = 48
PADDING = MOST_ROUTES + 1
FIRST_FREE = PADDING + 1
MOST_NODES = FIRST_FREE + MOST_POSITIONS
NO_NODE = MOST_NODES

# Within these limits every price and energy fits 32 bits.
TIME_BITS = 22
JOB_TIME_BITS = 9  # Of a job's mean duration.
ENDLESS = 1 << (TIME_BITS + 1)  # Later than any time in a part.
MOST_LATENESS = 1 << 15  # A node that is later than this costs no more.
MOST_PENALTIES = 1 << 15  # Of all the nodes together.
NO_PROPOSAL = (1 << 31) - 1  # Higher than any energy.

# The purposes of a round's random streams.
FOR_CUTTING = 0
FOR_ALL_TURNS = 1
FOR_ONE_TURN = 2
FOR_JOINING = 3


class NodeStop(NamedTuple):
    """A node in one of its modes. It ends at max(arrival, release) + duration, and a depot ends at its release."""

    node: Lanes
    pick_x: Lanes
    pick_y: Lanes
    drop_x: Lanes
    drop_y: Lanes
    duration: Lanes
    release: Lanes
    latest: Lanes  # The last arrival that is not late. In a depot, the floor of the route that it closes.
    penalty: Lanes  # The energy of each unit of time beyond that.


class Rules(NamedTuple):
    """What limits the places of a free job, and decides its mode."""

    lowest_route: Lanes
    highest_route: Lanes
    predecessor: Lanes  # A node or NO_NODE. Of several predecessors it is the last,
    successor: Lanes  # and of several successors the first.
    partner: Lanes  # The other job of the same slot. If the inbound one goes first, both are re-handled.
    partner_start: Lanes  # It counts while the partner is in no route of the part.
    rehandling: Lanes  # What re-handling adds to the duration of a free partner.
    is_inbound: Lanes


# What a node stands for in the plan.
ORIGIN = record_type(
    first_job=np.int32,
    last_job=np.int32,
    first_position=np.int32,
    next_node=np.int32,  # In the part as it was cut.
)

# A proposal replaces arcs from one job of the plan to the next.
ARC = record_type(tail=np.uint16, old_head=np.uint16, new_head=np.uint16)

PROPOSAL = record_type(
    rise=np.int32,  # In energy, as the part sees it; or NO_PROPOSAL.
    arc_count=np.int32,
    places=np.int64,  # How many places all the part's turns have priced.
)


class PartScratch(NamedTuple):
    """The round's parts, one after the other, and what each turn has found."""

    free_counts: Array  # By part.
    temperatures: Array  # By part: that at which its turns begin.
    free_positions: Array  # MOST_POSITIONS for each part: where its free jobs are in the plan, in rising order.
    cut_moves: Array  # MOST_POSITIONS for each part: its nodes with their modes, as it was cut.
    stops: Array  # 2 × MOST_NODES for each part: each node in both modes.
    rules: Array  # MOST_NODES for each part.
    origins: Array  # MOST_NODES for each part.
    rises: Array  # By turn: the rise in energy of its best routes, or NO_PROPOSAL.
    places: Array  # By turn: how many it has priced.
    best_nodes: Array  # MOST_POSITIONS for each turn: its best routes.


class PartProposals(NamedTuple):
    proposals: Array  # By part.
    arcs: Array  # MOST_POSITIONS for each part.


class PartShape(NamedTuple):
    """What a round's parts look like. The last five fields are shares out of 256."""

    positions: int  # The length of each part, with its depots and segments.
    long_string: int  # So many jobs in a row are set free around the part's centre,
    short_string: int  # and up to so many at each other visit to their wagons.
    at_late_job: int  # The parts that are centred on a late job, if there is one.
    at_reversal: int  # Of the others, those that are centred where a crane turns back.
    with_neighbour: int  # The parts that take in what the next crane does at the same time.
    late_with_neighbour: int  # The same, among those at a late job.
    with_route_end: int  # The parts that take in the last jobs of the route.


class EnergyWeights(NamedTuple):
    """The weights of the energy, which `routes.py` defines."""

    busy: int
    balance_bits: int
    excess: int
    target: int


class PartRound(NamedTuple):
    """What the host decides for one round. Times and energies are in the parts' units."""

    seed: int
    turns: Turns
    shape: PartShape
    weights: EnergyWeights
    coarsening: int
    longest_ruin: int  # The most jobs in each of the strings that a ruin removes.
    temperature: int  # At the beginning of each turn.
    late_heat: int  # A part at a late job is at least so hot, in DEGREEs, for each unit of that job's penalty.
    late_count: int


@portable
def is_depot(node: Lanes) -> Mask:
    return node <= PADDING


@portable
def is_free(node: Lanes, free_count: Lanes) -> Mask:
    return (node >= FIRST_FREE) & (node < FIRST_FREE + free_count)


@portable
def in_units(ticks: int, coarsening: int) -> int:
    """Round a time to the parts' units."""
    half_unit = (1 << coarsening) >> 1
    return min((ticks + half_unit) >> coarsening, ENDLESS - 1)
