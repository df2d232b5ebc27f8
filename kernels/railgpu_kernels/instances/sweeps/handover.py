"""A sweep's neighbours. A job goes to another pass, with those of its wagon that would otherwise be out of order.

Whole jobs are large beside the idle time that a good sweep has left. So a *handover* is followed by up to two that
even the loads out again: an ejection chain (Glover 1996). All lanes look at the same jobs, which they draw from a
common stream, but each hands them to cranes of its own choice.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.lanes import Lanes, LaneTable, Mask, full_like, negated, where
from railgpu_kernels.core.portable import portable, uint64
from railgpu_kernels.core.random import Stream, below, chance
from railgpu_kernels.core.values import NONE
from railgpu_kernels.instances.sweeps.sweep import Quay, SweepRound, crane_of_pass, is_way_back, pass_for
from railgpu_kernels.instances.sweeps.timing import Timing

EXCESS = 16  # The energy of each unit of time beyond the target, beside 1 for any.
MOST_HANDOVERS = 3  # In one neighbour.
CANDIDATES = 12  # So many jobs in a row are considered for each further handover,
CANDIDATE_REACH = 16  # the middle one up to so many numbers from the first handover's job.
WAY_CHANGES = 77  # Out of 256 first handovers, in a round that changes ways.
TWO_CRANES_AWAY = 32  # Out of 256 first handovers.
HALF = 128


class Imbalance(NamedTuple):
    """What the handovers so far have left: one crane with less work than before, and one with more."""

    giver: Lanes
    taker: Lanes
    is_open: Mask  # Whether a further handover is wanted.


class Route(NamedTuple):
    """Two cranes between which a further handover may go, and their estimated finishes."""

    source: Lanes
    target: Lanes
    source_finish: Lanes
    target_finish: Lanes


@portable
def finish_energy(finish: Lanes, target: int) -> Lanes:
    return finish + EXCESS * max(finish - target, 0)


@portable
def make_neighbour(
    quay: Quay,
    settings: SweepRound,
    passes: LaneTable[Lanes],
    timings: LaneTable[Timing],
    finishes: LaneTable[Lanes],
    own_stream: Stream,
    common_stream: Stream,
) -> Mask:
    """Change the `passes` of the sweep that has those `timings`, and return the lanes in which they have changed.

    `finishes` is scratch space, for each crane's estimated finish.
    """
    size = settings.size
    job = below(common_stream, size.jobs)
    old_pass = passes[job]
    new_pass = _first_new_pass(quay, settings, job, old_pass, own_stream)
    giver = crane_of_pass(size, old_pass)
    taker = crane_of_pass(size, new_pass)
    further = below(common_stream, MOST_HANDOVERS)
    if further > 0:
        for crane in range(size.cranes):
            finishes[crane] = timings[crane].finish
        _shift_load(finishes, giver, taker, _load_leaving(quay, passes, job, new_pass))
    hand_over(quay, passes, job, new_pass)
    imbalance = Imbalance(giver, taker, giver != taker)
    for _ in range(further):
        middle = job + below(common_stream, 2 * CANDIDATE_REACH + 1) - CANDIDATE_REACH
        first = max(0, min(middle - CANDIDATES // 2, size.jobs - CANDIDATES))
        imbalance = _even_out(quay, settings, passes, timings, finishes, own_stream, imbalance, first, job)
    return new_pass != old_pass


@portable
def _first_new_pass(quay: Quay, settings: SweepRound, job: int, old_pass: Lanes, stream: Stream) -> Lanes:
    """Return a pass of a crane beside the job's own, or seldom beyond that; or the other way of those or of its own.

    Where the job may not go to that crane or to the one opposite, it is the old pass.
    """
    size = settings.size
    facts = quay.jobs[uint64(job)]
    changes_way = chance(stream, WAY_CHANGES * settings.changes_ways)
    distance = where(chance(stream, TWO_CRANES_AWAY), 2, 1)
    distance = where(changes_way & chance(stream, HALF), 0, distance)
    step = where(chance(stream, HALF), distance, -distance)
    old_crane = crane_of_pass(size, old_pass)
    crane = where(_may_take(facts, old_crane + step), old_crane + step, old_crane - step)
    was_back = is_way_back(size, old_pass)
    new_pass = where(changes_way, pass_for(size, crane, negated(was_back)), pass_for(size, crane, was_back))
    return where(_may_take(facts, crane), new_pass, old_pass)


@portable
def _may_take(job: Row, crane: Lanes) -> Mask:
    return (crane >= job.lowest_crane) & (crane <= job.highest_crane)


@portable
def _shift_load(finishes: LaneTable[Lanes], source: Lanes, target: Lanes, load: Lanes) -> None:
    finishes[source] -= load
    finishes[target] += load


@portable
def _beside(settings: SweepRound, crane: Lanes, stream: Stream) -> Lanes:
    """Return one of the cranes next to this one."""
    goes_up = (chance(stream, HALF) | (crane == 0)) & (crane < settings.size.cranes - 1)
    return where(goes_up, crane + 1, crane - 1)


@portable
def _even_out(
    quay: Quay,
    settings: SweepRound,
    passes: LaneTable[Lanes],
    timings: LaneTable[Timing],
    finishes: LaneTable[Lanes],
    stream: Stream,
    imbalance: Imbalance,
    first: int,
    first_handed: int,
) -> Imbalance:
    """Of the jobs from `first` on, hand over the one that seems to gain most: from the taker, or to the giver."""
    size = settings.size
    next_taker = _beside(settings, imbalance.taker, stream)
    next_giver = _beside(settings, imbalance.giver, stream)
    onward = Route(imbalance.taker, next_taker, finishes[imbalance.taker], finishes[next_taker])
    inward = Route(next_giver, imbalance.giver, finishes[next_giver], finishes[imbalance.giver])
    candidates = range(first, min(first + CANDIDATES, size.jobs))
    least_rise = full_like(next_taker, 0)
    chosen_job = full_like(next_taker, NONE)
    chosen_load = full_like(next_taker, 0)
    chosen_pass = full_like(next_taker, 0)
    for job in candidates:
        if job == first_handed:
            continue
        old_pass = passes[job]
        crane = crane_of_pass(size, old_pass)
        route = where(crane == onward.source, onward, inward)
        new_pass = pass_for(size, route.target, is_way_back(size, old_pass))
        load = _load_leaving(quay, passes, job, new_pass)
        rise = _rise(route.source_finish, -load, settings.target) + _rise(route.target_finish, load, settings.target)
        is_possible = imbalance.is_open & (crane == route.source) & _may_take(quay.jobs[uint64(job)], route.target)
        is_better = is_possible & (rise < least_rise)
        least_rise = where(is_better, rise, least_rise)
        chosen_job = where(is_better, job, chosen_job)
        chosen_load = where(is_better, load, chosen_load)
        chosen_pass = where(is_better, old_pass, chosen_pass)

    is_onward = crane_of_pass(size, chosen_pass) == onward.source
    route = where(is_onward, onward, inward)
    new_pass = _pass_in_use(settings, timings, route.target, is_way_back(size, chosen_pass))
    for job in candidates:
        hand_over(quay, passes, job, where(chosen_job == job, new_pass, passes[job]))
    _shift_load(finishes, route.source, route.target, chosen_load)
    giver = where(is_onward, imbalance.giver, next_giver)
    taker = where(is_onward, next_taker, imbalance.taker)
    return Imbalance(giver, taker, chosen_job != NONE)


@portable
def _pass_in_use(settings: SweepRound, timings: LaneTable[Timing], crane: Lanes, is_back: Mask) -> Lanes:
    """Return that way of the crane, unless it has no job."""
    if settings.has_ways_back:
        timing = timings[crane]
        has_way_back = timing.finish > timing.out_end
        is_back = has_way_back & (is_back | (timing.out_end == 0))
    return pass_for(settings.size, crane, is_back)


@portable
def _rise(finish: Lanes, load: Lanes, target: int) -> Lanes:
    return finish_energy(finish + load, target) - finish_energy(finish, target)


@portable
def _load_leaving(quay: Quay, passes: LaneTable[Lanes], job: int, new_pass: Lanes) -> Lanes:
    """Return the duration of the job, and of the relatives that would leave its pass with it."""
    facts = quay.jobs[uint64(job)]
    old_pass = passes[job]
    earlier = _load_of_relatives(quay, passes, job, facts.ancestors, -1)
    later = _load_of_relatives(quay, passes, job, facts.descendants, 1)
    return where(new_pass < old_pass, earlier, later) + facts.duration


@portable
def _load_of_relatives(quay: Quay, passes: LaneTable[Lanes], job: int, relatives: int, step: int) -> Lanes:
    """Add up those in the job's own pass. `step` leads from the number of the job of one bit to that of the next."""
    own_pass = passes[job]
    load = full_like(own_pass, 0)
    while relatives:
        job += step
        if relatives & 1:
            load = where(passes[job] == own_pass, load + quay.jobs[uint64(job)].duration, load)
        relatives >>= 1
    return load


@portable
def hand_over(quay: Quay, passes: LaneTable[Lanes], job: int, new_pass: Lanes) -> None:
    """Move the job to that pass, its ancestors to no later one, and its descendants to no earlier one."""
    facts = quay.jobs[uint64(job)]
    passes[job] = new_pass
    relative = job
    relatives = facts.ancestors
    while relatives:
        relative -= 1
        if relatives & 1:
            passes[relative] = min(passes[relative], new_pass)
        relatives >>= 1
    relative = job
    relatives = facts.descendants
    while relatives:
        relative += 1
        if relatives & 1:
            passes[relative] = max(passes[relative], new_pass)
        relatives >>= 1
