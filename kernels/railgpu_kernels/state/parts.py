"""A *part*: a small routing problem cut out of a plan, which costs the same at any size of instance.

It has the routes of a few neighbouring cranes. Its *nodes* are, in this order:

    depots   one for each route: all that the crane does before its first free job
    free     the jobs that a chain may move, in order of wagon
    pinned   one for each fixed stretch of jobs between or after those

As in a plan, a *move* is 2 × node, plus 1 if it is re-handled. A route is a ring of links through its depot. Times and
places are 32-bit, and a place is given as the time to get there from 0. A part sees no interference but the delays that
it was cut with, and its times may be rounded. So what a chain makes of it is only a *proposal*, for the host to judge.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.state.layout import Array, record_type

MOST_NODES = 64
MOST_ROUTES = 4
LONGEST_STRING = 4  # of the two that a ruin removes
MOST_REMOVALS = 2 * LONGEST_STRING
NO_NODE = 255
REMOVED = -1  # the arrival at a node that is in no route

# These keep a price, which is penalties times ticks, within 64 bits.
TIME_BITS = 26
ENDLESS = 1 << (TIME_BITS + 1)  # later than any time in a part
MOST_NODE_PENALTY = 1 << 19

PART = record_type(
    first=np.int32,  # of its rows in `PartTables.nodes`
    routes=np.int32,
    free=np.int32,
    nodes=np.int32,
    penalty=np.int32,  # of the late job on which it is centred, or 0
)

PART_MOVE = record_type(
    pick_x=np.int32,
    pick_y=np.int32,
    drop_x=np.int32,
    drop_y=np.int32,
    duration=np.int32,
    release=np.int32,
    latest=np.int32,  # arrival
    penalty=np.int32,  # the energy of each tick beyond that
)

NODE = record_type(
    floor=np.int32,  # depots only; see `Prices`
    partner_start=np.int32,  # of a partner that is no node
    rehandling=np.int32,  # what re-handling adds to a free partner's duration
    first_job=np.uint16,  # in the plan; for a depot, the depot that closes its route
    last_job=np.uint16,
    previous=np.uint8,  # the moves beside it, as it was cut
    next=np.uint8,
    partner=np.uint8,
    predecessor=np.uint8,  # of several, the last
    successor=np.uint8,  # of several, the first
    lowest_route=np.uint8,
    highest_route=np.uint8,
    inbound=np.uint8,
)

# A chain's state of a node, and of a job that it has removed.
VISIT = record_type(arrival=np.int32, previous=np.uint8, next=np.uint8)
REMOVAL = record_type(move=np.uint8, previous=np.uint8)


class PartTables(NamedTuple):
    """A round's parts, one after the other. Chains only read them."""

    parts: Array
    nodes: Array
    moves: Array
    quantiles: Array  # these two as in `Arrays`
    halt: Array


class Part(NamedTuple):
    """One of them."""

    nodes: Array
    moves: Array
    routes: int
    free: int
    size: int


class PartWork(NamedTuple):
    """One chain's scratch space."""

    visits: Array
    removals: Array


class PartWeights(NamedTuple):
    """Of the energy, which `decoding.routes` defines."""

    busy: int
    balance: int
    spread: int
    excess: int
    target: int


class Prices(NamedTuple):
    """The energy's terms that adapt from round to round; see `parts.pricing`."""

    penalties: Array  # for each job, in 1/256: the energy of a tick of its lateness
    floors: Array  # for each crane: the finish from which `balance` weighs
    handicaps: Array  # for each crane, in 1/256 of a tick: by how much its floor is lowered


class PartRound(NamedTuple):
    """What the host decides for one round, in the parts' units of time."""

    stream: int
    temperature: int  # at the beginning of each turn
    late_heat: int  # or so much for each unit of `PART.penalty`, if that is more
    weights: PartWeights
    parts: int
    chains: int
    turns: int  # of each chain
    turn_steps: int
