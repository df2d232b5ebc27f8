"""Joins the chains' proposals into the plan: each part's best, the most promising first.

A proposal is kept if the energy after a dispatch passes the test of Metropolis et al. (1953).
"""

from typing import NamedTuple

from railgpu_kernels.decoding.dispatch import dispatch_cranes
from railgpu_kernels.decoding.routes import finish_energy
from railgpu_kernels.parts.pricing import penalty_of
from railgpu_kernels.parts.rerouting import reroute, swap_in
from railgpu_kernels.parts.stretches import coarse
from railgpu_kernels.state.layout import NEVER, NOBODY, NONE, UNDONE, Array, Arrays, Cost, Work
from railgpu_kernels.state.parts import MOST_NODES, PartRound, PartTables, Prices
from railgpu_kernels.state.plans import depot_of, job_at
from railgpu_kernels.state.portable import int64, portable, uint64
from railgpu_kernels.state.randomness import random_bits, threshold
from railgpu_kernels.state.records import record
from railgpu_kernels.state.settings import Proposals

Cranes = tuple[int, int]  # from the first up to the second


class Join(NamedTuple):
    round: PartRound
    temperature: int
    coarsening: int
    is_local: int  # 1: judge a proposal by its own cranes and the next on either side


class Joined(NamedTuple):
    """The join's results and scratch space."""

    report: Array  # one REPORT
    best_plan: Array
    ranking: Array  # a turn for each part
    following: Array  # see `reroute`
    ends: Array  # as they were before the join


@portable
def join(
    arrays: Arrays, work: Work, prices: Prices, settings: Join, tables: PartTables, proposals: Proposals, joined: Joined
) -> Cost:
    """Takes a dispatched plan in `work`, and leaves one there, unless a local join has made its cost NEVER."""
    cranes = (0, arrays.crane_count)
    for job in range(len(arrays.jobs)):
        joined.ends[job], joined.following[job] = work.end[job], NOBODY
    energy, cost = _energy(arrays, work, prices, settings, cranes), Cost(NEVER, NEVER)
    for turn in joined.ranking[: _rank(settings.round, proposals, joined)]:
        outcome, bits = proposals.outcomes[turn], random_bits(settings.round.stream, (4 << 32) + turn)
        allowed, header = threshold(arrays.quantiles, bits, settings.temperature), tables.parts[outcome.origin]
        if outcome.value > allowed:
            continue
        nodes = tables.nodes[header.first : header.first + header.nodes]
        low, high = reroute(arrays, work, nodes, proposals.details[turn * MOST_NODES :], joined.following)
        if low == NONE:
            continue
        if settings.is_local:
            cranes = (max(0, low - 1), min(arrays.crane_count, high + 1))
            cost = _dispatch(arrays, work, joined, cranes)
            energy = _energy(arrays, work, prices, settings, cranes) if cost.lateness != NEVER else -NEVER
        swap_in(arrays, work, low, high)
        cost = _dispatch(arrays, work, joined, cranes)
        changed = _energy(arrays, work, prices, settings, cranes) if cost.lateness != NEVER else NEVER
        if changed <= energy + allowed:
            energy = changed
        else:
            swap_in(arrays, work, low, high)
            cost = Cost(NEVER, NEVER)
    is_dispatched = cost.lateness != NEVER and not settings.is_local
    return cost if is_dispatched else _dispatch(arrays, work, joined, (0, arrays.crane_count))


@portable
def _rank(settings: PartRound, proposals: Proposals, joined: Joined) -> int:
    """List each part's best turn, by rising energy, and return how many. A part's turns are consecutive."""
    outcomes, ranking, count = proposals.outcomes, joined.ranking, 0
    for turn in range(settings.turns * settings.chains):
        joined.report[0].evaluated += outcomes[turn].evaluated
        if count == 0 or outcomes[turn].origin != outcomes[ranking[count - 1]].origin:
            ranking[count], count = turn, count + 1
        elif outcomes[turn].value < outcomes[ranking[count - 1]].value:
            ranking[count - 1] = turn
    for index in range(1, count):
        turn, place = ranking[index], index
        while place > 0 and outcomes[ranking[place - 1]].value > outcomes[turn].value:
            ranking[place], place = ranking[place - 1], place - 1
        ranking[place] = turn
    return count


@portable
def _dispatch(arrays: Arrays, work: Work, joined: Joined, cranes: Cranes) -> Cost:
    """Those cranes, as if no other were in their way. A whole plan is recorded if it is the best yet."""
    is_whole = cranes[1] - cranes[0] == arrays.crane_count
    if not is_whole:
        _recall_others(arrays, work, joined.ends, cranes)
    cost = dispatch_cranes(arrays, work, cranes[0], cranes[1])
    if is_whole:
        record(arrays, work, cost, joined.best_plan, joined.report[0])
    return cost


@portable
def _recall_others(arrays: Arrays, work: Work, ends: Array, cranes: Cranes) -> None:
    """The other cranes' jobs keep their old ends, and their old order with their partners."""
    for position in range(depot_of(arrays, work, cranes[0]), depot_of(arrays, work, cranes[1])):
        job = job_at(work, position)
        facts = arrays.jobs[job]
        if facts.partner != NONE:
            end = ends[uint64(facts.partner)]
            work.end[uint64(facts.partner)] = end if end < ends[job] else UNDONE
        for entry in range(facts.first_predecessor, facts.first_successor):
            predecessor = arrays.precedences[uint64(entry)]
            work.end[predecessor] = ends[predecessor]


@portable
def _energy(arrays: Arrays, work: Work, prices: Prices, settings: Join, cranes: Cranes) -> int:
    """Of those cranes as they were last dispatched, in the parts' units."""
    energy, weights, bits = 0, settings.round.weights, settings.coarsening
    for crane in range(cranes[0], cranes[1]):
        state = work.cranes[crane]
        energy += weights.busy * coarse(state.free - state.idle, bits)
        energy += finish_energy(weights, coarse(prices.floors[crane], bits), coarse(state.free, bits))
    for position in range(depot_of(arrays, work, cranes[0]), depot_of(arrays, work, cranes[1]) if arrays.timed else 0):
        job = job_at(work, position)
        lateness = max(0, work.end[job] - arrays.jobs[job].due)
        energy += penalty_of(prices, job) * coarse(lateness + (1 << bits) - 1, bits)
    return int64(energy)
