"""Makes a dispatched plan ready for the next round, and adapts the energy to it, on the host.

The terms that adapt work like the multipliers of an augmented Lagrangian. A job that stays late gets dearer, as in
guided local search (Voudouris and Tsang 1999), so that lateness can be cheap elsewhere. A crane that keeps finishing
late gets a lower floor, so that it keeps shedding work.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.instances.dispatch.layout import Arrays, Work, job_of
from railgpu_kernels.instances.dispatch.travel import offset_of, travel
from railgpu_kernels.instances.parts.ledger import Ledger
from railgpu_kernels.instances.parts.plan import TimedPlan, visit_of, wagon_of
from railgpu_kernels.instances.parts.whereabouts import Whereabouts, clear_whereabouts, note_stay

FRACTION_BITS = 8
RATE_BITS = 16
MOST_PENALTY = 1 << 12


class Multipliers(NamedTuple):
    """What the energy has learnt so far, in 1/2^FRACTION_BITS."""

    penalties: Array  # By job: the energy of a tick of its lateness.
    handicaps: Array  # By crane: the ticks by which its floor is lowered.


class Adaptation(NamedTuple):
    """How far one round adapts them. The last three fields are shares, in 1/2^RATE_BITS."""

    least_penalty: int
    tolerance: int  # In ticks: how far the floors lie below the mean finish, before their handicaps.
    growth: int  # Of a late job's penalty.
    decay: int  # Of any other job's.
    gain: int  # Of a crane's distance from the mean finish, which is added to its handicap.


@portable
def copy_times(arrays: Arrays, work: Work, plan: TimedPlan, whereabouts: Whereabouts) -> None:
    """Fill the timed plan from `work`, which holds a plan that has just been dispatched."""
    last_move = 0
    for position in range(len(plan.order)):
        move = int64(work.sequence[uint64(position)])
        job = job_of(move)
        duration = arrays.moves[uint64(move)].duration
        plan.order[uint64(position)] = job
        visit = visit_of(plan, job)
        visit.move = move
        visit.position = position
        visit.crane = work.crane_of[uint64(job)]
        visit.end = work.end[uint64(job)]
        visit.start = visit.end - duration
        visit.busy = travel(arrays, last_move, move) + duration
        last_move = move
        crane = int64(visit.crane)
        if crane < arrays.crane_count:
            note_stay(whereabouts, crane, offset_of(arrays, wagon_of(arrays, job), crane), visit.start, visit.end)


@portable
def adapt_penalties(arrays: Arrays, adaptation: Adaptation, multipliers: Multipliers, plan: TimedPlan) -> int:
    """Also list the late jobs, and return how many there are."""
    late_count = 0
    for job in range(arrays.job_count):
        visit = visit_of(plan, job)
        rate = -adaptation.decay
        if visit.end > arrays.jobs[uint64(job)].due:
            rate = adaptation.growth
            plan.late_jobs[uint64(late_count)] = job
            late_count += 1
        penalty = int64(multipliers.penalties[uint64(job)])
        penalty += (penalty * rate) >> RATE_BITS
        penalty = max(adaptation.least_penalty << FRACTION_BITS, min(penalty, MOST_PENALTY << FRACTION_BITS))
        multipliers.penalties[uint64(job)] = penalty
        visit.penalty = penalty >> FRACTION_BITS
    return late_count


@portable
def adapt_floors(arrays: Arrays, work: Work, adaptation: Adaptation, multipliers: Multipliers, plan: TimedPlan) -> None:
    tolerance = adaptation.tolerance
    mean_finish = 0
    mean_handicap = 0
    for crane in range(arrays.crane_count):
        mean_finish += work.cranes[crane].free
        mean_handicap += multipliers.handicaps[crane]
    mean_finish //= arrays.crane_count
    mean_handicap //= arrays.crane_count
    for crane in range(arrays.crane_count):
        distance = max(-2 * tolerance, min(work.cranes[crane].free - mean_finish, 2 * tolerance))
        handicap = multipliers.handicaps[crane] - mean_handicap
        handicap += (distance * adaptation.gain) >> (RATE_BITS - FRACTION_BITS)
        handicap = max(-tolerance << FRACTION_BITS, min(handicap, 4 * tolerance << FRACTION_BITS))
        multipliers.handicaps[crane] = handicap
        plan.floors[crane] = max(0, mean_finish - tolerance - (handicap >> FRACTION_BITS))


@portable
def prepare_plan(
    arrays: Arrays, work: Work, adaptation: Adaptation, multipliers: Multipliers, plan: TimedPlan, ledger: Ledger
) -> int:
    """Make the dispatched plan in `work` ready to be cut, and return how many of its jobs are late."""
    clear_whereabouts(arrays, work, ledger.whereabouts, adaptation.tolerance)
    copy_times(arrays, work, plan, ledger.whereabouts)
    adapt_floors(arrays, work, adaptation, multipliers, plan)
    return adapt_penalties(arrays, adaptation, multipliers, plan)
