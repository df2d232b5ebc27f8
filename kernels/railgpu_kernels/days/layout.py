"""The arrays that describe a day and its plan.

A *job* takes a container from one place to another, either directly or by way of storage. A *leg* is one lift of it as
a plan has it, with its crane, places and times. A job's last leg is its *main* leg, which delivers. A *move* is what
the day says of a job's legs in one of four *modes*: DIRECT, TO_STORAGE, FROM_STORAGE, or WITHIN_STORAGE for those in
between. Stock is a job too, which may have no leg at all.

A train that has to make way for the next is a job too. No crane does it, and it waits for all that touch that train.
After all jobs comes one more for each crane's start.

Each job has two *events*: its container is picked up where it was, and is delivered. Precedence holds between events,
and so does not depend on how many legs a plan gives it.

A *plan* is a list of legs in order of priority, which is nearly that of time. Each leg starts as soon as those before
it allow. The list begins with the cranes' starts.

`stays.py` describes the rows of bays. Times are milliseconds. A place is given as the time to get there from
the lowest one.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.acceptance import exponential_quantiles
from railgpu_kernels.core.arrays import BYTE, WORD, Array, Row, record_type
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.programs import all_zeros
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.stays import JOB, SPOT

DIRECT = 0
TO_STORAGE = 1
FROM_STORAGE = 2
WITHIN_STORAGE = 3
MODE_COUNT = 4

MOVE = record_type(
    release=np.int64,
    due=np.int64,
    rebate=np.int64,  # A leg costs weight × end − rebate, and its crane's time on top.
    reserve_from=np.int64,  # When the reserve of a train that it touches begins, or NEVER.
    second_reserve_from=np.int64,  # The same for a second train. It is never the earlier of the two.
    weight=np.int32,
    felt_weight=np.int32,  # It also has the weight of a truck that waits for this, and has further errands.
    handling=np.int32,
    pick_y=np.int32,  # Across the rails. In storage it is that of a row with no bays, if there is one.
    drop_y=np.int32,  # A train's leaving has NONE.
    pick=np.int32,  # Along the rails, or NONE where the plan chooses.
    drop=np.int32,
    first_predecessor=np.int32,  # These two enclose the events in `DayArrays.precedences` that it waits for,
    stop_predecessor=np.int32,
    first_successor=np.int32,  # and these two the events that wait for it.
    stop_successor=np.int32,
    longest_lag=np.int32,  # Of those that wait for it.
    first_choice=np.int32,  # These two enclose the spots in `DayArrays.choices` on which it may set down.
    stop_choice=np.int32,
    mode=np.int8,
    needs_spot=np.int8,  # 1 if it can set down only on one of those.
    must_travel=np.int8,  # 1 if, outside the rows of bays, the container may not be put back where it was.
    has_truck=np.int8,  # 1 if it serves a truck that comes by itself, and then waits.
)

# One event waits until the leg of another has ended, and then for the lag.
PRECEDENCE = record_type(event=np.int32, lag=np.int32)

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
    pick_y=np.int32,
    drop_y=np.int32,
    pick_spot=np.int32,  # NONE outside the rows of bays.
    drop_spot=np.int32,
    move=np.int32,  # NONE for a spare.
    earlier=np.int32,  # The job's legs before and after it, or NONE.
    later=np.int32,
    previous=np.int32,  # The legs before and after it on its crane.
    next=np.int32,
    next_break=np.int32,  # Its crane's first break after it, or NONE.
    position=np.int32,  # In the list.
    saved_in=np.int32,  # The last trial that has kept a copy of it.
    marked_in=np.int32,  # The last trial in which it had to be timed again.
    crane=np.int16,  # NONE for a train's leaving and for a spare.
    was_shifted=np.int8,  # 1 if it has been moved in the list since its window was loaded.
    is_loose=np.int8,  # 1 while a trial has not yet found room for it in the yard.
)


class DayArrays(NamedTuple):
    """A day. Kernels only read it."""

    moves: Array
    precedences: Array
    breaks: Array
    reaches: Array  # By crane.
    jobs: Array
    spots: Array
    choices: Array  # Lists of spots' numbers, each in order of x.
    opening_stock: Array  # The jobs that begin on a spot, from the ground up.
    quantiles: Array  # See `core.acceptance`.
    halt: Array  # See `core.programs`.
    job_count: int  # With the trains, and without the cranes' starts.
    crane_count: int
    break_count: int
    bay_count: int  # In all rows together.
    opening_count: int
    most_legs: int  # No plan has more, with the cranes' starts.
    metre: int  # The gantry's time for one.
    gap: int  # The least distance between two cranes.
    road: int  # Its y.
    longest_trip: int
    overhang: int  # Two spots that share a bay are less than this apart.
    reserve: int
    crane_weight: int  # The cost of a millisecond in which a crane works or travels.
    makespan_weight: int
    reserve_weight: int
    burying_weight: int


def sample_arrays() -> DayArrays:
    """Return a day with no jobs and no cranes."""
    return all_zeros(
        DayArrays,
        moves=np.zeros(MODE_COUNT, MOVE),
        precedences=np.zeros(1, PRECEDENCE),
        breaks=np.zeros(1, BREAK),
        reaches=np.zeros(1, REACH),
        jobs=np.zeros(1, JOB),
        spots=np.zeros(1, SPOT),
        choices=np.zeros(1, WORD),
        opening_stock=np.zeros(1, WORD),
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
def makes_pickup(mode: int) -> bool:
    return mode <= TO_STORAGE


@portable
def makes_delivery(mode: int) -> bool:
    return mode % 2 == 0


@portable
def mode_for(is_first: bool, is_last: bool) -> int:
    """Return the mode of a leg, by where it is among those of its job."""
    if is_first:
        return DIRECT if is_last else TO_STORAGE
    return FROM_STORAGE if is_last else WITHIN_STORAGE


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
def duration_of(move: Row, leg: Row) -> int:
    return move.handling + trip(leg.pick, leg.pick_y, leg.drop, leg.drop_y)


@portable
def empty_trip(before: Row, after: Row) -> int:
    """Return a crane's time from one leg to another."""
    return trip(before.drop, before.drop_y, after.pick, after.pick_y)


@portable
def y_of(day: DayArrays, spot: int, otherwise: int) -> int:
    """Return the spot's y, or for NONE the other one."""
    if spot == NONE:
        return int64(otherwise)
    return int64(day.spots[spot].y)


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
    target.pick_y = source.pick_y
    target.drop_y = source.drop_y
    target.pick_spot = source.pick_spot
    target.drop_spot = source.drop_spot
    target.move = source.move
    target.earlier = source.earlier
    target.later = source.later
    target.previous = source.previous
    target.next = source.next
    target.next_break = source.next_break
    target.crane = source.crane
    target.was_shifted = source.was_shifted
    target.is_loose = source.is_loose
