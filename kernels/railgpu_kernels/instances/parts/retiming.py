"""Times anew the jobs that a proposal can reach, and adds up what that changes in the energy.

It does the work of a dispatch at a small share of the cost. Routes that nothing holds up are left alone, and a crane
runs ahead of the others for as long as its jobs involve none of them.
"""

from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.instances.dispatch.layout import PLAIN, REHANDLED, Arrays, mode_of, move_of
from railgpu_kernels.instances.dispatch.travel import offset_of, travel
from railgpu_kernels.instances.parts.interplay import (
    earliest_start,
    has_started,
    hold_up_others,
    involves_others,
    is_timed,
    make_stale,
)
from railgpu_kernels.instances.parts.ledger import Ledger, mark_timed
from railgpu_kernels.instances.parts.part import PartRound
from railgpu_kernels.instances.parts.plan import (
    TimedPlan,
    depot_position,
    free_after,
    job_at,
    visit_at,
    visit_of,
    wagon_of,
)
from railgpu_kernels.instances.parts.whereabouts import note_stay

PATIENCE = 4  # So many times for each crane, in a row, the cranes may hand over without timing a job.


@portable
def retime(arrays: Arrays, plan: TimedPlan, ledger: Ledger, settings: PartRound) -> bool:
    """Time all stale jobs. Returns false if the cranes wait for each other in a circle."""
    change = ledger.change[0]
    fruitless = 0
    while fruitless < PATIENCE * arrays.crane_count:
        crane = _earliest_crane(ledger, NONE)
        if crane == NONE:
            return True
        if change.old_visit_count + arrays.job_count > len(ledger.old_visits):
            return False
        timed_before = change.old_visit_count
        _run_ahead(arrays, plan, ledger, settings, crane)
        fruitless += 1
        if change.old_visit_count > timed_before:
            fruitless = 0
    return False


@portable
def _earliest_crane(ledger: Ledger, excepted: int) -> int:
    """Return the crane with stale jobs whose clock is the earliest, or NONE."""
    change = ledger.change[0]
    earliest = NONE
    clock = NEVER
    for crane in range(change.lowest_crane, change.highest_crane + 1):
        if crane != excepted and ledger.routes[uint64(crane)].clock < clock:
            earliest = crane
            clock = ledger.routes[uint64(crane)].clock
    return earliest


@portable
def _run_ahead(arrays: Arrays, plan: TimedPlan, ledger: Ledger, settings: PartRound, crane: int) -> None:
    """Time the crane's stale jobs, until one of them has to let another crane catch up."""
    route = ledger.routes[uint64(crane)]
    free = free_after(arrays, plan, route.first_stale - 1)
    last_move = int64(visit_at(plan, route.first_stale - 1).move)
    for position in range(route.first_stale, depot_position(arrays, plan, crane + 1)):
        job = job_at(plan, position)
        trip = travel(arrays, last_move, move_of(job, PLAIN))
        start = max(free + trip, arrays.jobs[uint64(job)].release)
        is_involved = involves_others(arrays, plan, ledger, crane, job, start)
        if is_involved:
            route.clock = start
            start = earliest_start(arrays, plan, ledger, crane, job, start)
            if _has_to_yield(arrays, plan, ledger, crane, job, start):
                route.clock = start
                return
        last_move = move_of(job, _mode_at(arrays, plan, ledger, job, start))
        free = _set_times(arrays, plan, ledger, settings, job, last_move, start, trip)
        note_stay(ledger.whereabouts, crane, offset_of(arrays, wagon_of(arrays, job), crane), start, free)
        route.first_stale = position + 1
        if is_involved:
            hold_up_others(arrays, plan, ledger, crane, job)
        _match_partner(arrays, plan, ledger, job)
        if route.first_stale <= position:
            return
    mark_timed(ledger, crane)


@portable
def _has_to_yield(arrays: Arrays, plan: TimedPlan, ledger: Ledger, crane: int, job: int, start: int) -> bool:
    """Tell whether another crane's stale job may start before this one, or a predecessor has no time yet."""
    facts = arrays.jobs[uint64(job)]
    for entry in range(facts.first_predecessor, facts.first_successor):
        if not is_timed(ledger, visit_of(plan, arrays.precedences[uint64(entry)])):
            return True
    other = _earliest_crane(ledger, crane)
    return other != NONE and ledger.routes[uint64(other)].clock < start


@portable
def _mode_at(arrays: Arrays, plan: TimedPlan, ledger: Ledger, job: int, start: int) -> int:
    """Both jobs of a pair are re-handled if the inbound one goes first."""
    facts = arrays.jobs[uint64(job)]
    if facts.partner == NONE:
        return PLAIN
    goes_first = not has_started(ledger, visit_of(plan, facts.partner), start)
    return REHANDLED if goes_first == (facts.inbound == 1) else PLAIN


@portable
def _match_partner(arrays: Arrays, plan: TimedPlan, ledger: Ledger, job: int) -> None:
    """Make the job's partner stale if it was timed in the other mode."""
    partner = arrays.jobs[uint64(job)].partner
    if partner != NONE and mode_of(visit_of(plan, partner).move) != mode_of(visit_of(plan, job).move):
        make_stale(ledger, visit_of(plan, partner))


@portable
def _set_times(
    arrays: Arrays, plan: TimedPlan, ledger: Ledger, settings: PartRound, job: int, move: int, start: int, trip: int
) -> int:
    """Note the job's old times in the ledger, give it the new ones, and return its end."""
    change = ledger.change[0]
    visit = visit_of(plan, job)
    old = ledger.old_visits[uint64(change.old_visit_count)]
    old.job = job
    old.move = visit.move
    old.start = visit.start
    old.end = visit.end
    old.busy = visit.busy
    change.old_visit_count += 1

    duration = arrays.moves[uint64(move)].duration
    visit.move = move
    visit.start = start
    visit.end = start + duration
    visit.busy = trip + duration
    change.energy += settings.weights.busy * (visit.busy - old.busy)
    due = arrays.jobs[uint64(job)].due
    if max(visit.end, old.end) > due:
        lateness = max(0, visit.end - due)
        old_lateness = max(0, old.end - due)
        change.lateness += lateness - old_lateness
        change.energy += visit.penalty * (_rounded_up(lateness, settings) - _rounded_up(old_lateness, settings))
    return visit.end


@portable
def _rounded_up(ticks: int, settings: PartRound) -> int:
    """Round up to whole units, so that the last tick of lateness is not too cheap to remove."""
    return -(-ticks >> settings.coarsening) << settings.coarsening


@portable
def restore_times(plan: TimedPlan, ledger: Ledger) -> None:
    """Take back all the times that the present proposal has changed."""
    change = ledger.change[0]
    for index in range(change.old_visit_count - 1, -1, -1):
        old = ledger.old_visits[uint64(index)]
        visit = visit_of(plan, old.job)
        visit.move = old.move
        visit.start = old.start
        visit.end = old.end
        visit.busy = old.busy
    for crane in range(change.lowest_crane, change.highest_crane + 1):
        mark_timed(ledger, crane)
