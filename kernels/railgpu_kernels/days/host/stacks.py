"""Where each container is at the end of a list that is being built, and what stands on what.

In such a list a leg's number is its position, and an event that has not been planned yet has the position NONE.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import WORD, Array, Row, record_type
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.layout import DIRECT, DayArrays, mode_for, move_of
from railgpu_kernels.days.window import Window, WindowWork, leg_of

MOST_STEPS = 256
USUAL_THRIFT = 100

CONTAINER = record_type(
    last_leg=np.int32,  # Or NONE.
    spot=np.int32,  # NONE outside the rows of bays. The next three fields hold only on a spot.
    below=np.int32,  # The job on whose container it stands, or NONE.
    tier=np.int32,
    soonest=np.int32,  # The least rank of it and of those below it.
    is_settled=np.int8,  # 1 for stock, and once it has been delivered.
)

# A leg that `carrying.py` has tried out on the stacks.
STEP = record_type(
    job=np.int32,
    crane=np.int32,
    pick=np.int32,
    pick_y=np.int32,
    pick_spot=np.int32,
    drop=np.int32,
    drop_y=np.int32,
    drop_spot=np.int32,
    is_final=np.int8,
    was_settled=np.int8,
)

TALLY = record_type(
    size=np.int32,  # The length of the list.
    step_count=np.int32,
    passing=np.int32,  # The containers on spots that are not settled.
    homeless=np.int32,  # The job for which no room was found last.
)


class Packing(NamedTuple):
    """How spots are chosen."""

    thrift: int = USUAL_THRIFT  # The price of free ground.
    seed: int = 0  # Unless it is 0, prices have random noise.


class Stacks(NamedTuple):
    tops: Array  # For each bay, the job whose container is on top, or NONE.
    containers: Array  # By job.
    steps: Array
    tally: Array  # It has one element.
    packing: Packing


class Whereabouts(NamedTuple):
    x: int  # NONE on a truck that stands where the plan says.
    y: int
    spot: int


def allocate_stacks(day: DayArrays, packing: Packing) -> Stacks:
    containers = np.zeros(day.job_count, CONTAINER)
    containers["last_leg"] = NONE
    containers["spot"] = NONE
    containers["is_settled"] = day.jobs["is_stock"][: day.job_count]
    tally = np.zeros(1, TALLY)
    tally["size"] = day.crane_count
    return Stacks(np.full(day.bay_count, NONE, WORD), containers, np.zeros(MOST_STEPS, STEP), tally, packing)


@portable
def put_opening_stock(day: DayArrays, stacks: Stacks) -> None:
    for job in day.opening_stock[: day.opening_count]:
        put(day, stacks, job, day.jobs[job].opening_spot)


@portable
def rank_of(day: DayArrays, job: int, is_settled: bool) -> int:
    """Return when the job's container is likely to leave its stack, among all."""
    if is_settled:
        return int64(day.jobs[job].closing_rank)
    return int64(day.jobs[job].delivery_rank)


@portable
def holds_one_that_leaves(day: DayArrays, stacks: Stacks, top: int) -> bool:
    """Tell whether that container or one below it is not settled. All delivery ranks are below the number of jobs."""
    return top != NONE and stacks.containers[top].soonest < day.job_count


@portable
def top_of(day: DayArrays, stacks: Stacks, spot: int) -> int:
    """Return the job whose container is on top in the spot's lowest bay, or NONE."""
    return int64(stacks.tops[day.spots[spot].bay])


@portable
def any_top_of(day: DayArrays, stacks: Stacks, spot: int) -> int:
    """Return the same for the first of its bays that is not empty."""
    for bay in range(day.spots[spot].bay, day.spots[spot].stop_bay):
        if stacks.tops[bay] != NONE:
            return int64(stacks.tops[bay])
    return NONE


@portable
def has_room(day: DayArrays, stacks: Stacks, spot: int) -> bool:
    top = any_top_of(day, stacks, spot)
    if top == NONE:
        return True
    return stacks.containers[top].spot == spot and stacks.containers[top].tier < day.spots[spot].tiers


@portable
def overlap(day: DayArrays, spot: int, other: int) -> bool:
    """NONE overlaps nothing."""
    if spot == NONE or other == NONE:
        return False
    return day.spots[spot].bay < day.spots[other].stop_bay and day.spots[other].bay < day.spots[spot].stop_bay


@portable
def put(day: DayArrays, stacks: Stacks, job: int, spot: int) -> None:
    """Set the container down on a spot that has room. NONE does nothing."""
    if spot == NONE:
        return
    container = stacks.containers[job]
    container.spot = spot
    container.below = top_of(day, stacks, spot)
    container.tier = 1
    container.soonest = rank_of(day, job, container.is_settled)
    if container.below != NONE:
        container.tier += stacks.containers[container.below].tier
        container.soonest = min(container.soonest, stacks.containers[container.below].soonest)
    _set_top(day, stacks, spot, job)
    if not container.is_settled:
        stacks.tally[0].passing += 1


@portable
def lift(day: DayArrays, stacks: Stacks, job: int) -> None:
    """Take the container off the top of its stack, if it is on a spot."""
    container = stacks.containers[job]
    if container.spot == NONE:
        return
    _set_top(day, stacks, container.spot, container.below)
    container.spot = NONE
    if not container.is_settled:
        stacks.tally[0].passing -= 1


@portable
def _set_top(day: DayArrays, stacks: Stacks, spot: int, job: int) -> None:
    for bay in range(day.spots[spot].bay, day.spots[spot].stop_bay):
        stacks.tops[bay] = job


@portable
def whereabouts_of(window: Window, work: WindowWork, stacks: Stacks, job: int) -> Whereabouts:
    container = stacks.containers[job]
    if container.spot != NONE:
        spot = window.day.spots[container.spot]
        return Whereabouts(int64(spot.x), int64(spot.y), int64(container.spot))
    if container.last_leg != NONE:
        leg = leg_of(work, container.last_leg)
        return Whereabouts(int64(leg.drop), int64(leg.drop_y), NONE)
    move = window.day.moves[move_of(job, DIRECT)]
    return Whereabouts(int64(move.pick), int64(move.pick_y), NONE)


@portable
def next_move(stacks: Stacks, job: int, is_final: bool) -> int:
    """Return the move of the job's next leg, which delivers if it `is_final`."""
    return move_of(job, mode_for(stacks.containers[job].last_leg == NONE, is_final))


@portable
def ready_for(window: Window, work: WindowWork, stacks: Stacks, job: int, move: Row) -> int:
    """Return from when that move of the job can be made, or NEVER while it waits for an event that is not planned."""
    ready = int64(move.release)
    if stacks.containers[job].last_leg != NONE:
        ready = max(ready, leg_of(work, stacks.containers[job].last_leg).end)
    for entry in range(move.first_predecessor, move.stop_predecessor):
        precedence = window.day.precedences[entry]
        position = int64(window.event_positions[precedence.event])
        if position == NONE:
            return NEVER
        ready = max(ready, leg_of(work, position).end + precedence.lag)
    return ready
