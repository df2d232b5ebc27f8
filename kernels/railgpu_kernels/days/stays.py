"""The arrays that describe the rows of bays.

The bays of all rows are numbered through from 0. A *spot* is the bays that a container of one kind covers. Each kind
has spots of its own, so containers can stand on each other only if they are on the same spot.

A *stay* is the time that a container spends on a spot. It begins with the leg that sets it down, its *giver*, and ends
with the leg that lifts it, its *taker*. The opening stock has no giver, and the closing stock no taker.

Cranes that touch the same bays take turns in the order of the plan's list. So that order alone decides whether the
stacks are possible, whatever the times are. They are possible if any two stays that share a bay at some time

    are on the same spot, and
    are nested: the one that begins later ends sooner,

and no more are nested than the spot has tiers. Where two stays cross instead, the upper container has to be dug out,
which is one more leg of its job.
"""

import numpy as np

from railgpu_kernels.core.arrays import record_type
from railgpu_kernels.core.portable import portable

UNCHOSEN = -2  # In place of a spot's number: a trial has yet to choose it.
MOST_IN_STACK = 48  # A stay does not fit if more than so many others begin or end on its spot while it lasts.

SPOT = record_type(
    x=np.int32,
    y=np.int32,
    bay=np.int32,  # It covers the bays from this one up to `stop_bay`.
    stop_bay=np.int32,
    first_neighbour=np.int32,  # No spot that begins below this bay overlaps it.
    tiers=np.int32,  # It is 1 for a kind that does not stack.
    waste=np.int32,  # The room that a stack here leaves unused, in percent of what it can use.
)

# What the yard has to know of a job. The two ranks are on one scale, and less means sooner.
JOB = record_type(
    needed_by=np.int64,  # The earliest due time of all that wait for its pickup, directly or not.
    opening_spot=np.int32,  # Or NONE.
    opening_tier=np.int32,
    handling=np.int32,
    delivery_rank=np.int32,  # When it is likely to be delivered.
    closing_rank=np.int32,  # When it is fetched after the day, if it ends the day in storage.
    is_stock=np.int8,
    must_stay_put=np.int8,  # 1 if it cannot be dug out once it has been delivered.
)

# A stay of the whole plan. Its legs are given by their positions there, or as NONE.
STAY = record_type(spot=np.int32, job=np.int32, giver=np.int32, taker=np.int32)

# A stay, with its beginning and its end as numbers that are in the order of the list.
STACKED = record_type(begins=np.int32, ends=np.int32, job=np.int32)


@portable
def is_spot(spot: int) -> bool:
    """Tell whether it is a spot's number, and neither NONE nor UNCHOSEN."""
    return spot >= 0
