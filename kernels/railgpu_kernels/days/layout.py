"""The arrays that describe a day and its plan.

A *job* takes a container from one place to another, either directly or by way of storage. A *move* is a job in one of
three *modes*: DIRECT, TO_STORAGE or FROM_STORAGE. A *leg* is a move as a plan has it, with its crane, places and times.
So a job has one leg or two, and its *main* leg is the one that delivers.

A train that has to make way for the next is a job too. No crane does it, and it waits for all that touch that train.
After all jobs comes one more for each crane's start.

Each job has two *events*: its container is picked up where it was, and is delivered. Precedence holds between events,
and so does not depend on the modes that a plan chooses.

A *plan* is a list of legs in order of priority, which is nearly that of time. Each leg starts as soon as those before
it allow. The list begins with the cranes' starts.

Times are milliseconds. A place is given as the time to get there from the lowest one.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.acceptance import exponential_quantiles
from railgpu_kernels.core.arrays import BYTE, WORD, Array, Row, record_type
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.programs import all_zeros
from railgpu_kernels.core.values import NONE

DIRECT = 0
TO_STORAGE = 1
FROM_STORAGE = 2
MODE_COUNT = 3

MOVE = record_type(
    release=np.int64,
    due=np.int64,
    rebate=np.int64,  # A leg costs weight × end − rebate, and its crane's time on top.
    weight=np.int32,
    handling=np.int32,
    pick_y=np.int32,  # Across the rails. A train's leaving has NONE.
    drop_y=np.int32,
    free_travel=np.int32,  # How far the gantry gets while the trolley crosses, rounded down to whole metres.
    pick=np.int32,  # Along the rails, or NONE where the plan chooses.
    drop=np.int32,
    first_predecessor=np.int32,  # These two enclose the events in `DayArrays.precedences` that it waits for,
    stop_predecessor=np.int32,
    first_successor=np.int32,  # and these two the events that wait for it.
    stop_successor=np.int32,
    mode=np.int8,
    must_travel=np.int8,  # 1 if the container may not be put back where it was.
    has_truck=np.int8,  # 1 if it serves a truck that comes by itself, and then waits.
)

# A time in which a crane stands still, with its trolley over the road. They are in order of their starts.
BREAK = record_type(
    start=np.int64,
    end=np.int64,
    latest_end=np.int64,  # Of this one and all before it.
    onward_travel=np.int64,  # From here through its crane's later breaks.
    x=np.int32,
    crane=np.int32,
    next=np.int32,  # Its crane's next break, or NONE.
)

# The places that a crane can get to.
REACH = record_type(lowest=np.int32, highest=np.int32)

LEG = record_type(
    start=np.int64,
    end=np.int64,
    cost=np.int64,
    lateness=np.int64,
    pick=np.int32,
    drop=np.int32,
    move=np.int32,  # NONE for a spare.
    partner=np.int32,  # The job's other leg, or NONE.
    previous=np.int32,  # The legs before and after it on its crane.
    next=np.int32,
    next_break=np.int32,  # Its crane's first break after it, or NONE.
    position=np.int32,  # In the list.
    number=np.int32,  # In a copy that the journal keeps: which leg it is a copy of.
    saved_in=np.int32,  # The last trial that has kept a copy of it.
    marked_in=np.int32,  # The last trial in which it had to be timed again.
    crane=np.int16,  # NONE for a train's leaving and for a spare.
    was_shifted=np.int16,  # 1 if it has been moved in the list since its window was loaded.
)


class DayArrays(NamedTuple):
    """A day. Kernels only read it."""

    moves: Array
    precedences: Array
    breaks: Array
    reaches: Array  # By crane.
    quantiles: Array  # See `core.acceptance`.
    halt: Array  # See `core.programs`.
    job_count: int  # With the trains, and without the cranes' starts.
    crane_count: int
    break_count: int
    metre: int  # The gantry's time for one.
    gap: int  # The least distance between two cranes.
    road: int  # Its y.
    longest_trip: int
    crane_weight: int  # The cost of a millisecond in which a crane works or travels.
    makespan_weight: int


def sample_arrays() -> DayArrays:
    """Return a day with no jobs and no cranes."""
    return all_zeros(
        DayArrays,
        moves=np.zeros(MODE_COUNT, MOVE),
        precedences=np.zeros(1, WORD),
        breaks=np.zeros(1, BREAK),
        reaches=np.zeros(1, REACH),
        quantiles=exponential_quantiles(),
        halt=np.zeros(1, BYTE),
    )


@portable
def move_of(job: int, mode: int) -> int:
    return MODE_COUNT * job + mode


@portable
def job_of(move: int) -> int:
    return move // MODE_COUNT


@portable
def mode_of(move: int) -> int:
    return move % MODE_COUNT


@portable
def pickup_of(job: int) -> int:
    """Return the number of the job's first event."""
    return 2 * job


@portable
def delivery_of(job: int) -> int:
    """Return the number of the job's last event."""
    return 2 * job + 1


@portable
def job_of_event(event: int) -> int:
    return event >> 1


@portable
def is_delivery(event: int) -> bool:
    return event & 1 == 1


@portable
def needs_crane(move: Row) -> bool:
    """Tell whether it is a container's move, and not a train's leaving."""
    return move.pick_y != NONE


@portable
def trip(x: int, y: int, other_x: int, other_y: int) -> int:
    """Return the time from one place to another. Gantry and trolley move at once."""
    return max(abs(int64(x) - other_x), abs(int64(y) - other_y))


@portable
def duration_of(move: Row, pick: int, drop: int) -> int:
    return move.handling + trip(pick, move.pick_y, drop, move.drop_y)


@portable
def picking_time(move: Row) -> int:
    """Return how long the crane stands at the pick before it sets off."""
    return int64(move.handling) >> 1


@portable
def copy_leg(source: Row, target: Row) -> None:
    """Copy all that a neighbour can change, except the position."""
    target.start = source.start
    target.end = source.end
    target.cost = source.cost
    target.lateness = source.lateness
    target.pick = source.pick
    target.drop = source.drop
    target.move = source.move
    target.partner = source.partner
    target.previous = source.previous
    target.next = source.next
    target.next_break = source.next_break
    target.crane = source.crane
    target.was_shifted = source.was_shifted
