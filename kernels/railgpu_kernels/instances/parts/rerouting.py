"""Applies a proposal's arcs to a plan that other proposals may have changed since its part was cut.

A proposal still applies while the plan has all the arcs that it replaces, and the new ones make proper routes. Only
the positions between its first and its last arc change.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NONE
from railgpu_kernels.instances.dispatch.layout import Arrays
from railgpu_kernels.instances.parts.ledger import Ledger, mark_stale, note_crane
from railgpu_kernels.instances.parts.plan import TimedPlan, free_after, job_at, visit_at, visit_of


class PositionRange(NamedTuple):
    """The positions from `first` up to `stop`."""

    first: int
    stop: int


@portable
def reroute(arrays: Arrays, plan: TimedPlan, ledger: Ledger, arcs: Array) -> PositionRange:
    """Write the new order into the ledger, and return the positions that differ; none if the arcs do not apply."""
    first = len(plan.order)
    stop = 0
    for arc in arcs:
        after_tail = visit_of(plan, arc.tail).position + 1
        if job_at(plan, after_tail) != arc.old_head:
            return PositionRange(0, 0)
        first = min(first, after_tail)
        stop = max(stop, after_tail)
    for arc in arcs:
        ledger.new_heads[arc.tail] = arc.new_head
    is_proper = _follow_arcs(arrays, plan, ledger, PositionRange(first, stop))
    for arc in arcs:
        ledger.new_heads[arc.tail] = NONE
    return PositionRange(first, stop) if is_proper else PositionRange(0, 0)


@portable
def _next_position(plan: TimedPlan, ledger: Ledger, position: int) -> int:
    """Return where the job is now that will follow the one at this position."""
    head = ledger.new_heads[uint64(job_at(plan, position))]
    if head == NONE:
        return position + 1
    return int64(visit_of(plan, head).position)


@portable
def _follow_arcs(arrays: Arrays, plan: TimedPlan, ledger: Ledger, span: PositionRange) -> bool:
    """Tell whether the arcs lead through every job, with the depots in order and each job within its crane's reach."""
    source = span.first - 1
    crane = int64(visit_at(plan, source).crane)
    for target in range(span.first, span.stop):
        source = _next_position(plan, ledger, source)
        if source >= span.stop:  # The jobs that are left form a circle.
            return False
        job = job_at(plan, source)
        ledger.spare_order[uint64(target)] = job
        if job >= arrays.job_count:
            crane += 1
            if job != arrays.job_count + crane:
                return False
        elif not arrays.jobs[uint64(job)].lowest_crane <= crane <= arrays.jobs[uint64(job)].highest_crane:
            return False
    return True


@portable
def swap_orders(arrays: Arrays, plan: TimedPlan, ledger: Ledger, span: PositionRange) -> None:
    """Exchange the plan's order with the ledger's, so that a second call undoes the first."""
    crane = int64(visit_at(plan, span.first - 1).crane)
    for position in range(span.first, span.stop):
        job = int64(ledger.spare_order[uint64(position)])
        ledger.spare_order[uint64(position)] = job_at(plan, position)
        plan.order[uint64(position)] = job
        visit = visit_of(plan, job)
        crane += job >= arrays.job_count
        visit.position = position
        visit.crane = crane


@portable
def mark_new_arcs(arrays: Arrays, plan: TimedPlan, ledger: Ledger, arcs: Array) -> None:
    """Note that each route needs new times from its first new arc on."""
    for arc in arcs:
        tail = visit_of(plan, arc.tail)
        note_crane(ledger, int64(tail.crane))
        if arc.new_head < arrays.job_count:
            mark_stale(ledger, int64(tail.crane), tail.position + 1, free_after(arrays, plan, int64(tail.position)))
