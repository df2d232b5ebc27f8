"""A coarse record of where each crane is in each period of time.

Neighbouring cranes share much of the track, but seldom at the same time. So this tells for most jobs at a glance that
no other crane is near. Places are *offsets*, as in `dispatch.travel.offset_of`.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import Array, record_type
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.instances.dispatch.layout import Arrays, Work
from railgpu_kernels.instances.dispatch.travel import ABOVE

PERIODS = 128  # The last one has no end.
ROW_LENGTH = PERIODS + 2  # Each crane has an empty period before and after its own.
FAR_AWAY = 1 << 30

RANGE = record_type(lowest=np.int32, highest=np.int32)


class Whereabouts(NamedTuple):
    ranges: Array  # By crane and period. There is an empty row below the first crane, and one above the last.
    period_bits: Array  # It has one element: a period is 2^period_bits ticks long.


def new_whereabouts(arrays: Arrays) -> Whereabouts:
    return Whereabouts(np.zeros((arrays.crane_count + 2) * ROW_LENGTH, RANGE), np.zeros(1, np.int64))


@portable
def clear_whereabouts(arrays: Arrays, work: Work, whereabouts: Whereabouts, shortest_period: int) -> None:
    """Begin anew for the dispatched plan in `work`. A period outlasts the time that a crane needs to give way."""
    period = shortest_period
    for crane in range(arrays.crane_count):
        state = work.cranes[crane]
        period = max(period, state.free // PERIODS)
        if crane > 0:
            overlap = int64(work.cranes[crane - 1].highest_offset) - state.lowest_offset
            period = max(period, overlap * arrays.clearing_time)
    bits = 0
    while 1 << bits < period:
        bits += 1
    whereabouts.period_bits[0] = bits
    for index in range(len(whereabouts.ranges)):
        whereabouts.ranges[index].lowest = FAR_AWAY
        whereabouts.ranges[index].highest = -FAR_AWAY


@portable
def _index(whereabouts: Whereabouts, crane: int, time: int) -> int:
    return (crane + 1) * ROW_LENGTH + 1 + min(time >> whereabouts.period_bits[0], PERIODS - 1)


@portable
def note_stay(whereabouts: Whereabouts, crane: int, offset: int, start: int, end: int) -> None:
    """Note that the crane is at that offset from `start` to `end`. Earlier notes stay, so a range only grows."""
    for index in (_index(whereabouts, crane, start), _index(whereabouts, crane, end)):
        own = whereabouts.ranges[uint64(index)]
        if not own.lowest <= offset <= own.highest:
            own.lowest = min(own.lowest, offset)
            own.highest = max(own.highest, offset)


@portable
def may_meet(whereabouts: Whereabouts, crane: int, offset: int, side: int, time: int) -> bool:
    """Tell whether the neighbour on that side is in the way of the offset within a period of that time."""
    index = _index(whereabouts, crane + side, time)
    before = whereabouts.ranges[uint64(index - 1)]
    during = whereabouts.ranges[uint64(index)]
    after = whereabouts.ranges[uint64(index + 1)]
    if side == ABOVE:
        return offset > min(before.lowest, during.lowest, after.lowest)
    return offset < max(before.highest, during.highest, after.highest)
