"""How a job that is timed anew and the jobs of other cranes hold each other up.

These are the rules of the dispatch: of two jobs that exclude each other, the one that can start first goes first. The
job waits for those before it, and makes stale those after it that now have to wait. Only the next crane on either side
is looked at, and a job that no longer has to wait keeps its time. So the result is an estimate, though a close one.
"""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NONE
from railgpu_kernels.instances.dispatch.layout import Arrays
from railgpu_kernels.instances.dispatch.travel import ABOVE, BELOW, offset_of
from railgpu_kernels.instances.parts.ledger import Ledger, mark_stale
from railgpu_kernels.instances.parts.plan import TimedPlan, depot_position, job_at, visit_at, visit_of, wagon_of
from railgpu_kernels.instances.parts.whereabouts import may_meet


@portable
def is_timed(ledger: Ledger, visit: Row) -> bool:
    return visit.position < ledger.routes[uint64(visit.crane)].first_stale


@portable
def involves_others(arrays: Arrays, plan: TimedPlan, ledger: Ledger, crane: int, job: int, start: int) -> bool:
    """Tell whether the job's time can depend on more than its own route. For most jobs it cannot."""
    facts = arrays.jobs[uint64(job)]
    offset = offset_of(arrays, wagon_of(arrays, job), crane)
    return (
        may_meet(ledger.whereabouts, crane, offset, BELOW, start)
        or may_meet(ledger.whereabouts, crane, offset, ABOVE, start)
        or facts.first_predecessor != facts.end_of_successors
        or (facts.partner != NONE and visit_of(plan, facts.partner).crane != crane)
    )


@portable
def earliest_start(arrays: Arrays, plan: TimedPlan, ledger: Ledger, crane: int, job: int, start: int) -> int:
    """Return the first time from `start` on at which no job that has started is in the way.

    A predecessor that has no time yet puts it off until after the clock of that predecessor's crane.
    """
    facts = arrays.jobs[uint64(job)]
    for entry in range(facts.first_predecessor, facts.first_successor):
        predecessor = visit_of(plan, arrays.precedences[uint64(entry)])
        if is_timed(ledger, predecessor):
            start = max(start, predecessor.end)
        else:
            start = max(start, ledger.routes[uint64(predecessor.crane)].clock + 1)
    offset = offset_of(arrays, wagon_of(arrays, job), crane)
    tried = NONE
    while start != tried:
        tried = start
        if facts.partner != NONE and has_started(ledger, visit_of(plan, facts.partner), start):
            start = max(start, visit_of(plan, facts.partner).end)
        for side in (BELOW, ABOVE):
            if may_meet(ledger.whereabouts, crane, offset, side, start):
                start = _clear_of_neighbour(arrays, plan, ledger, crane, offset, side, start)
    return start


@portable
def has_started(ledger: Ledger, visit: Row, time: int) -> bool:
    return is_timed(ledger, visit) and visit.start <= time


@portable
def _timed_until(arrays: Arrays, plan: TimedPlan, ledger: Ledger, crane: int) -> int:
    """Return the position after the crane's last job that has a valid time."""
    return min(ledger.routes[uint64(crane)].first_stale, depot_position(arrays, plan, crane + 1))


@portable
def _last_started(arrays: Arrays, plan: TimedPlan, ledger: Ledger, crane: int, side: int, time: int) -> int:
    """Return the position of the neighbour's last job that has started by then, or else that of its depot."""
    cursor = uint64(2 * crane + (side == ABOVE))
    depot = depot_position(arrays, plan, crane + side)
    last = _timed_until(arrays, plan, ledger, crane + side) - 1
    position = max(depot, min(ledger.cursors[cursor], last))
    while position > depot and visit_at(plan, position).start > time:
        position -= 1
    while position < last and visit_at(plan, position + 1).start <= time:
        position += 1
    ledger.cursors[cursor] = position
    return position


@portable
def _depth(arrays: Arrays, plan: TimedPlan, crane: int, offset: int, side: int, position: int) -> int:
    """Return by how many wagons the neighbour's job at that position is in the way of the offset."""
    return side * (offset - offset_of(arrays, wagon_of(arrays, job_at(plan, position)), crane + side))


@portable
def _clear_of_neighbour(
    arrays: Arrays, plan: TimedPlan, ledger: Ledger, crane: int, offset: int, side: int, start: int
) -> int:
    """Search the neighbour's route backwards, as `decoding.timing.clear_of` does."""
    last = _last_started(arrays, plan, ledger, crane, side, start)
    for position in range(last, depot_position(arrays, plan, crane + side) - 1, -1):
        depth = _depth(arrays, plan, crane, offset, side, position)
        clear = visit_at(plan, position).end + depth * arrays.clearing_time
        if clear <= start:
            break
        if depth > 0:
            return clear
    return start


@portable
def hold_up_others(arrays: Arrays, plan: TimedPlan, ledger: Ledger, crane: int, job: int) -> None:
    """Make stale whatever would now start too soon after this job, which has just been timed."""
    facts = arrays.jobs[uint64(job)]
    visit = visit_of(plan, job)
    for entry in range(facts.first_successor, facts.end_of_successors):
        successor = visit_of(plan, arrays.precedences[uint64(entry)])
        if successor.start < visit.end:
            make_stale(ledger, successor)
    if facts.partner != NONE and visit.start < visit_of(plan, facts.partner).start < visit.end:
        make_stale(ledger, visit_of(plan, facts.partner))
    offset = offset_of(arrays, wagon_of(arrays, job), crane)
    for side in (BELOW, ABOVE):
        if not may_meet(ledger.whereabouts, crane, offset, side, visit.start):
            continue
        first = _last_started(arrays, plan, ledger, crane, side, visit.start) + 1
        for position in range(first, _timed_until(arrays, plan, ledger, crane + side)):
            depth = _depth(arrays, plan, crane, offset, side, position)
            if visit_at(plan, position).start >= visit.end + depth * arrays.clearing_time:
                break
            if depth > 0:
                make_stale(ledger, visit_at(plan, position))
                break


@portable
def make_stale(ledger: Ledger, visit: Row) -> None:
    mark_stale(ledger, int64(visit.crane), int64(visit.position), visit.start)
