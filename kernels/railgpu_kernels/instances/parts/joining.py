"""Joins a round's proposals into the plan, on the host.

The proposals are taken in order of their gain. Each that still applies is timed by `retiming`, and is kept if the
plan's energy passes the annealing's acceptance rule. The caller then dispatches the plan once, for its true cost.
"""

from typing import NamedTuple

from railgpu_kernels.core.acceptance import QUANTILE_COUNT, threshold_at
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.random import Stream, below, seed_for
from railgpu_kernels.core.values import Score
from railgpu_kernels.instances.dispatch.layout import PLAIN, Arrays, move_of
from railgpu_kernels.instances.parts.ledger import Ledger, begin_change, mark_timed
from railgpu_kernels.instances.parts.part import (
    FOR_JOINING,
    MOST_POSITIONS,
    NO_PROPOSAL,
    PartProposals,
    PartRound,
    in_units,
)
from railgpu_kernels.instances.parts.plan import TimedPlan, depot_position, finish_of, job_at, visit_at
from railgpu_kernels.instances.parts.rerouting import PositionRange, mark_new_arcs, reroute, swap_orders
from railgpu_kernels.instances.parts.retiming import restore_times, retime
from railgpu_kernels.instances.parts.routes import finish_energy


class Join(NamedTuple):
    """What the host decides for the join."""

    temperature: int  # In DEGREEs, of an energy in ticks.
    lateness: int  # Of the plan as it is.
    best_lateness: int  # The cost to beat.
    best_makespan: int
    most_without_gain: int  # So many proposals may be tried that promise no gain. They only keep the plan moving.
    most_retimed: int  # The join ends once it has timed so many jobs anew.


class Joined(NamedTuple):
    """Two plans to be dispatched, of which the join writes the sequences; see `state.layout`."""

    last: Array  # With all the proposals that were kept.
    best: Array  # The best on the way there, by the estimate.


class JoinOutcome(NamedTuple):
    kept: int  # How many proposals.
    best_after: int  # How many of them are in `Joined.best`; 0 if no plan seemed to beat the cost.
    best_lateness: int


@portable
def join(
    arrays: Arrays,
    plan: TimedPlan,
    ledger: Ledger,
    settings: PartRound,
    terms: Join,
    found: PartProposals,
    ranking: Array,
    joined: Joined,
) -> JoinOutcome:
    """Try the proposals of the parts in `ranking`, in that order."""
    for crane in range(arrays.crane_count):
        mark_timed(ledger, crane)
        ledger.routes[crane].finish_energy = _finish_energy(arrays, plan, settings, crane)
    for job in range(len(ledger.was_refused)):
        ledger.was_refused[job] = False
    stream = Stream(seed_for(settings.seed, FOR_JOINING, 0))
    lateness = terms.lateness
    best = Score(terms.best_lateness, terms.best_makespan)
    kept = 0
    best_after = 0
    without_gain = 0
    retimed = 0
    for part in ranking:
        proposal = found.proposals[part]
        threshold = threshold_at(arrays.quantiles, below(stream, QUANTILE_COUNT), terms.temperature)
        if proposal.rise == NO_PROPOSAL or int64(proposal.rise) << settings.coarsening > threshold:
            continue
        first_arc = part * MOST_POSITIONS
        arcs = found.arcs[first_arc : first_arc + proposal.arc_count]
        if _overlaps_refused(ledger, arcs):
            continue
        span = reroute(arrays, plan, ledger, arcs)
        if span.first == span.stop:
            continue
        without_gain += proposal.rise >= 0
        if without_gain > terms.most_without_gain or retimed > terms.most_retimed:
            break
        is_kept = _keeps(arrays, plan, ledger, settings, arcs, span, threshold)
        retimed += ledger.change[0].old_visit_count
        if not is_kept:
            continue
        kept += 1
        lateness += ledger.change[0].lateness
        makespan = _makespan(arrays, plan)
        if lateness < best.lateness or (lateness == best.lateness and makespan < best.cost):
            best = Score(lateness, makespan)
            best_after = kept
            _write_sequence(plan, joined.best)
    _write_sequence(plan, joined.last)
    return JoinOutcome(kept, best_after, best.lateness)


@portable
def _overlaps_refused(ledger: Ledger, arcs: Array) -> bool:
    """Tell whether a proposal that changes the plan in one of the same places has been refused.

    Parts overlap, so many find the same gain. Where that has turned out to be none, timing them all would be most of
    the host's work.
    """
    overlaps = False
    for arc in arcs:
        overlaps |= ledger.was_refused[arc.tail]
    return overlaps


@portable
def _keeps(
    arrays: Arrays,
    plan: TimedPlan,
    ledger: Ledger,
    settings: PartRound,
    arcs: Array,
    span: PositionRange,
    threshold: int,
) -> bool:
    """Apply the ledger's new order if that raises the energy by no more than the threshold, and tell whether it did."""
    begin_change(arrays, ledger)
    swap_orders(arrays, plan, ledger, span)
    mark_new_arcs(arrays, plan, ledger, arcs)
    is_feasible = retime(arrays, plan, ledger, settings)
    change = ledger.change[0]
    cranes = range(change.lowest_crane, change.highest_crane + 1)
    rise = change.energy
    for crane in cranes:
        rise += _finish_energy(arrays, plan, settings, crane) - ledger.routes[uint64(crane)].finish_energy
    if not is_feasible or rise > threshold:
        restore_times(plan, ledger)
        swap_orders(arrays, plan, ledger, span)
        for arc in arcs:
            ledger.was_refused[arc.tail] = True
        return False
    for crane in cranes:
        ledger.routes[uint64(crane)].finish_energy = _finish_energy(arrays, plan, settings, crane)
    return True


@portable
def _finish_energy(arrays: Arrays, plan: TimedPlan, settings: PartRound, crane: int) -> int:
    floor = in_units(plan.floors[uint64(crane)], settings.coarsening)
    finish = in_units(finish_of(arrays, plan, crane), settings.coarsening)
    return finish_energy(settings.weights, floor, finish) << settings.coarsening


@portable
def _makespan(arrays: Arrays, plan: TimedPlan) -> int:
    makespan = 0
    for crane in range(arrays.crane_count):
        last = depot_position(arrays, plan, crane + 1) - 1
        if job_at(plan, last) < arrays.job_count:
            makespan = max(makespan, visit_at(plan, last).end)
    return makespan


@portable
def _write_sequence(plan: TimedPlan, sequence: Array) -> None:
    """The dispatch decides the modes."""
    for position in range(len(plan.order)):
        sequence[uint64(position)] = move_of(job_at(plan, position), PLAIN)
