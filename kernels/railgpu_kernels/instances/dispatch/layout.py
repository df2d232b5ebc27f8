"""The arrays that describe an instance and its plans.

Jobs are numbered 0 to n − 1 in order of wagon. After them come the *depots*: n + k is crane k's start, and one more
closes the last route. A *move* is a job in one of its two *modes*, plain or re-handled.

A *plan* has two halves, each with one 16-bit value for every job and depot:

    sequence   depot 0, crane 0's moves in order, depot 1, crane 1's moves, and so on up to the closing depot
    priority   for each job, whom it lets go first: NOBODY, another job's number, or SWEPT with its flags

Dispatching starts moves earliest first, except for priority. Since each job may name the one that precedes it in
time, plans can express every order of the moves, and so every optimum. SWEPT jobs go in order of place instead of
time: in an upward sweep, the crane that is further up goes first wherever two are in each other's way.

Times are in *ticks*, the greatest common divisor of all the instance's times.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.acceptance import exponential_quantiles
from railgpu_kernels.core.arrays import BYTE, LONG, SHORT, Allocate, Array, record_type
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.programs import Workspace, all_zeros

PLAIN = 0
REHANDLED = 1

NOBODY = 0xFFFF
SWEPT = 0xFFF8
# These two flags are added to SWEPT.
DOWNWARD = 1
WAY_BACK = 2  # The job comes after all those without this flag.

UNDONE = -1  # The end of a job that has not been dispatched yet.

MOVE = record_type(
    duration=np.int64,
    wagon=np.int32,
    pick=np.int32,  # Where the trolley begins, as its travel time from row 1.
    drop=np.int32,  # Where it ends.
)

JOB = record_type(
    due=np.int64,
    release=np.int64,  # For a depot, when its crane is ready.
    blocks_until=np.int64,  # For a depot, until when its crane stands in the others' way.
    partner=np.int32,  # The other job of its slot, or NONE.
    first_predecessor=np.int32,  # From here on, `Arrays.precedences` lists the jobs that must end before this starts.
    first_successor=np.int32,  # From here on, it lists those that wait for this one.
    end_of_successors=np.int32,
    lowest_crane=np.int8,  # The cranes from this one to the highest reach its wagon.
    highest_crane=np.int8,
    inbound=np.int8,
)

# How far a crane has come in the dispatch.
CRANE = record_type(
    next_position=np.int64,  # That of its next move.
    free=np.int64,  # The end of its last move.
    arrival=np.int64,  # When it can be at its next move.
    rank=np.int64,  # The crane with the least goes next. It is a bound on its start, or below 0 its place in a sweep.
    awaits=np.int64,  # The crane that has to move first, or NONE.
    offset=np.int64,  # That of its last move; see `travel.offset_of`.
    lowest_offset=np.int32,  # Of all its moves so far.
    highest_offset=np.int32,
)


class Arrays(NamedTuple):
    """An instance. Kernels only read it."""

    moves: Array
    jobs: Array
    precedences: Array
    quantiles: Array  # See `core.acceptance`.
    halt: Array  # See `core.programs`.
    job_count: int
    crane_count: int
    wagon_time: int
    spacing: int  # The least number of wagons from one crane to the next.
    clearing_time: int  # A crane needs this to give way by one wagon: the wagon time, or 0 under the paper's rule.
    timed: int  # 1 if any job has a release or a due time.


class Work(NamedTuple):
    """The plan that one thread works on, with what follows from it."""

    sequence: Array
    priority: Array
    position: Array  # Of each job and depot in `sequence`.
    crane_of: Array  # By job.
    spare: Array  # Room for a neighbour to set moves aside.
    end: Array  # Of each job, as it was last dispatched.
    cranes: Array


@portable
def move_of(job: int, mode: int) -> int:
    """Return the number of a job, or of a part's node, in one of its two modes."""
    return 2 * job + mode


@portable
def job_of(move: int) -> int:
    return move >> 1


@portable
def mode_of(move: int) -> int:
    return move & 1


def plan_length(arrays: Arrays) -> int:
    """Return the number of values in both halves of a plan."""
    return 2 * len(arrays.jobs)


def sample_arrays() -> Arrays:
    """Return an instance with no jobs and no cranes."""
    return all_zeros(
        Arrays,
        moves=np.zeros(2, MOVE),
        jobs=np.zeros(1, JOB),
        precedences=np.zeros(1, SHORT),
        quantiles=exponential_quantiles(),
        halt=np.zeros(1, BYTE),
    )


def allocate_work(arrays: Arrays, threads: int, zeros: Allocate) -> Work:
    shape = (threads, len(arrays.jobs))
    return Work(
        sequence=zeros(shape, SHORT),
        priority=zeros(shape, SHORT),
        position=zeros(shape, SHORT),
        crane_of=zeros(shape, SHORT),
        spare=zeros(shape, SHORT),
        end=zeros(shape, LONG),
        cranes=zeros((threads, max(1, arrays.crane_count)), CRANE),
    )


@portable
def work_of(rows: Work, thread: int) -> Work:
    return Work(
        rows.sequence[thread],
        rows.priority[thread],
        rows.position[thread],
        rows.crane_of[thread],
        rows.spare[thread],
        rows.end[thread],
        rows.cranes[thread],
    )


WORKSPACE = Workspace(allocate_work, work_of)
