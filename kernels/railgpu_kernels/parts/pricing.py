"""Adapts the energy to the plan between two rounds, like the multipliers of an augmented Lagrangian.

A job that stays late gets dearer, as in guided local search (Voudouris and Tsang 1999), so that lateness can be cheap
elsewhere. A crane that keeps finishing late gets a lower floor, so that it keeps shedding work.
"""

from typing import NamedTuple

from railgpu_kernels.state.layout import Arrays, Work
from railgpu_kernels.state.parts import Prices
from railgpu_kernels.state.portable import int64, portable, uint64

FRACTION_BITS = 8
MOST_PENALTY = 1 << 12
RATE_BITS = 16


class Adaptation(NamedTuple):
    """The last three are the shares of a round, in 1/2^RATE_BITS."""

    least_penalty: int
    tolerance: int  # in ticks: how far the floors lie below the mean finish, before their handicaps
    growth: int  # of a late job's penalty
    decay: int  # of any other's
    gain: int  # of a crane's distance from the mean finish that goes into its handicap


@portable
def penalty_of(prices: Prices, job: int) -> int:
    return int64(prices.penalties[uint64(job)]) >> FRACTION_BITS


@portable
def adapt(arrays: Arrays, work: Work, settings: Adaptation, prices: Prices) -> None:
    """`work` holds a dispatched plan."""
    for job in range(arrays.job_count if arrays.timed else 0):
        penalty = int64(prices.penalties[job])
        is_late = work.end[job] > arrays.jobs[job].due
        penalty += penalty * (settings.growth if is_late else -settings.decay) >> RATE_BITS
        prices.penalties[job] = max(
            settings.least_penalty << FRACTION_BITS, min(penalty, MOST_PENALTY << FRACTION_BITS)
        )
    _adapt_floors(arrays, work, settings, prices)


@portable
def _adapt_floors(arrays: Arrays, work: Work, settings: Adaptation, prices: Prices) -> None:
    level, mean_handicap, tolerance = 0, 0, settings.tolerance
    for crane in range(arrays.crane_count):
        level += work.cranes[crane].free
        mean_handicap += prices.handicaps[crane]
    level, mean_handicap = level // arrays.crane_count, mean_handicap // arrays.crane_count
    for crane in range(arrays.crane_count):
        distance = max(-2 * tolerance, min(work.cranes[crane].free - level, 2 * tolerance))
        handicap = prices.handicaps[crane] - mean_handicap + (distance * settings.gain >> (RATE_BITS - FRACTION_BITS))
        prices.handicaps[crane] = max(-tolerance << FRACTION_BITS, min(handicap, 4 * tolerance << FRACTION_BITS))
        prices.floors[crane] = max(0, level - tolerance - (prices.handicaps[crane] >> FRACTION_BITS))
