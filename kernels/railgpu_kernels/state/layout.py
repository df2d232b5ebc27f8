"""The arrays that the kernels work on.

Jobs are numbered 0 to n − 1 in order of wagon. After them come the *depots*: n + k is crane k's start, and one more
closes the last route. A *move* is a job in one of its two forms: 2 × job, plus 1 if it is re-handled.

A *plan* is a solution: 2 × size uint16 values, where size = n + cranes + 1.

    sequence   depot 0, crane 0's moves in order, depot 1, crane 1's moves, …, the closing depot
    priority   for each job, whom it lets go first: NOBODY, another job's number, or SWEPT with its flags

Dispatching starts moves earliest first, except for priority. Since each job may name the one that precedes it in
time, plans can express every order of the moves, and so every optimum. SWEPT jobs go in order of place instead of
time: in an upward sweep, the crane that is further up goes first wherever two are in each other's way.

Narrow values are widened with `int64` as they are loaded, so that plain Python computes what compiled code does.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import Array, record_type

NEVER = 1 << 61  # later than any time
UNDONE = -1  # the end of a job that is not dispatched yet
NONE = -1  # no job, or no crane

NOBODY = 0xFFFF
SWEPT = 0xFFF8
DOWNWARD = 1  # flags of SWEPT
WAY_BACK = 2  # after all the jobs without this flag

MAX_CRANES = 32

# `pick` and `drop` are rows times the track time.
MOVE = record_type(duration=np.int64, wagon=np.int32, pick=np.int32, drop=np.int32)

JOB = record_type(
    due=np.int64,
    release=np.int64,  # for a depot: when the crane is ready
    blocks_until=np.int64,  # depots only: until when the crane stands in the others' way
    partner=np.int32,
    first_predecessor=np.int32,  # from here `Arrays.precedences` lists the jobs that must end before this starts,
    first_successor=np.int32,  # and from here those that wait for it
    end_of_successors=np.int32,
    lowest_crane=np.int8,
    highest_crane=np.int8,
    inbound=np.int8,
)

CRANE = record_type(
    # The route's estimate, kept up to date move by move.
    busy=np.int64,  # ready time, travel and work
    finish=np.int64,
    lateness=np.int64,
    kept_busy=np.int64,  # the same three for the plan that a rollback returns to
    kept_finish=np.int64,
    kept_lateness=np.int64,
    # Dispatching.
    head=np.int64,  # position of its next move
    free=np.int64,  # end of its last move
    arrival=np.int64,  # when it can be at its next move
    turn=np.int64,  # the crane with the least goes next: a bound on its start, or below 0 its place in a sweep
    awaits=np.int64,  # the crane that has to move first
    lane=np.int64,  # of its last move; see `lane_of`
    lowest_lane=np.int32,  # of its moves so far
    highest_lane=np.int32,
    idle=np.int64,
    idle_limit=np.int64,  # dispatching gives up when `idle` passes this
)


class Arrays(NamedTuple):
    """An instance, read-only."""

    moves: Array
    jobs: Array
    precedences: Array
    quantiles: Array  # quantiles of the exponential distribution; see `core.acceptance`
    halt: Array  # one byte, which the host sets to abandon a round
    job_count: int
    crane_count: int
    wagon_time: int
    spacing: int
    clearing_time: int  # per wagon of depth: the wagon time, or 0 under the paper's rule
    timed: int  # whether any job has a release or a due time


class Work(NamedTuple):
    """One chain's scratch space: a plan, with what is derived from it."""

    sequence: Array
    priority: Array
    position: Array  # of each job and depot in `sequence`
    crane_of: Array
    spare: Array
    end: Array  # of each job, as last dispatched
    cranes: Array


class Cost(NamedTuple):
    """The objective. Lateness counts first; a plan that cannot be carried out costs NEVER in both.

    For a day, `makespan` holds its weighted cost.
    """

    lateness: int
    makespan: int
