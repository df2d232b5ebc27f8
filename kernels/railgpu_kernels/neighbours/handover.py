"""A sweep's neighbours. A job goes to another pass with those of its wagon that would otherwise be out of order.

Whole jobs are large beside the idle time that a good sweep has left. So a handover is followed by up to two that even
the loads out again: an ejection chain (Glover 1996).
"""

from typing import NamedTuple

from railgpu_kernels.decoding.sweeps import crane_of_pass, is_empty, move_job, pass_for
from railgpu_kernels.state.layout import NONE, Row
from railgpu_kernels.state.portable import int64, portable, uint64
from railgpu_kernels.state.randomness import below
from railgpu_kernels.state.sweeps import Quay, SweepWork

EXCESS = 16  # the energy of a tick beyond the target, beside 1 for any tick
TRIES = 6  # for each further handover
WAY_CHANGES = 77  # in 256 first handovers, where ways back are wanted


class Handover(NamedTuple):
    job: int  # NONE for no handover
    new_pass: int


@portable
def finish_energy(finish: int, target: int) -> int:
    return finish + EXCESS * max(0, finish - target)


@portable
def first_handover(quay: Quay, work: SweepWork, bits: int, may_change_way: bool) -> Handover:
    """Any job, to a crane beside its own, or seldom beyond that; or to the other way of one of those or its own."""
    job = below(bits, quay.size.jobs)
    old, changes_way = int64(work.pass_of[uint64(job)]), may_change_way and (bits >> 20) & 255 < WAY_CHANGES
    distance = 0 if changes_way and (bits >> 28) & 1 else 2 if (bits >> 29) & 7 == 0 else 1
    crane = crane_of_pass(quay.size, old) + (distance if (bits >> 32) & 1 else -distance)
    new = pass_for(quay.size, crane, (old >= quay.size.cranes) != changes_way)
    return Handover(job if _reaches(quay.jobs[uint64(job)], crane) else NONE, new)


@portable
def evening_handover(
    quay: Quay, work: SweepWork, near: int, giver: int, taker: int, target: int, bits: int
) -> Handover:
    """Of a few jobs `near` that one, from crane `taker` or to crane `giver`, the one that seems to gain the most."""
    best, least = Handover(NONE, 0), 0
    for attempt in range(TRIES):
        offset = (bits >> (8 * attempt)) & 31
        job = near + (offset - 16 if offset < 16 else offset - 15)
        if not 0 <= job < quay.size.jobs:
            continue
        old = int64(work.pass_of[uint64(job)])
        crane = crane_of_pass(quay.size, old)
        other = crane + (1 if (bits >> (8 * attempt + 5)) & 1 else -1) if crane == taker else giver
        if abs(crane - other) == 1 and _reaches(quay.jobs[uint64(job)], other):
            handover = Handover(job, _used_pass(quay, work, other, old >= quay.size.cranes))
            load = _load_of(quay, work, handover)
            rise = _rise(work.cranes[uint64(crane)], -load, target) + _rise(work.cranes[uint64(other)], load, target)
            if rise < least:
                best, least = handover, rise
    return best


@portable
def _reaches(job: Row, crane: int) -> bool:
    return job.lowest_crane <= crane <= job.highest_crane


@portable
def _used_pass(quay: Quay, work: SweepWork, crane: int, is_back: bool) -> int:
    """That way of the crane's, unless it is empty."""
    return pass_for(quay.size, crane, is_back != is_empty(work.passes[uint64(pass_for(quay.size, crane, is_back))]))


@portable
def _rise(crane: Row, load: int, target: int) -> int:
    finish = int64(crane.load) + crane.overhead
    return finish_energy(finish + load, target) - finish_energy(finish, target)


@portable
def _relatives(quay: Quay, work: SweepWork, handover: Handover) -> tuple[int, int]:
    """Those that may have to come along, as bits; and the step from one's number to the next's."""
    facts, is_earlier = quay.jobs[uint64(handover.job)], handover.new_pass < work.pass_of[uint64(handover.job)]
    return (facts.ancestors, -1) if is_earlier else (facts.descendants, 1)


@portable
def _load_of(quay: Quay, work: SweepWork, handover: Handover) -> int:
    """That which leaves the job's own pass."""
    job, (relatives, step) = handover.job, _relatives(quay, work, handover)
    old, load = work.pass_of[uint64(job)], int64(quay.jobs[uint64(job)].duration)
    while relatives:
        job += step
        if relatives & 1 and work.pass_of[uint64(job)] == old:
            load += quay.jobs[uint64(job)].duration
        relatives >>= 1
    return load


@portable
def hand_over(quay: Quay, work: SweepWork, handover: Handover, moved: int) -> int:
    """Notes the jobs in `work.undoing`, after the `moved` ones so far, and returns their new count."""
    job, (relatives, step) = handover.job, _relatives(quay, work, handover)
    family = relatives << 1 | 1
    while family:
        old = int64(work.pass_of[uint64(job)])
        if family & 1 and step * (handover.new_pass - old) > 0:
            work.undoing[uint64(moved)] = job << 8 | old
            move_job(quay, work, job, handover.new_pass)
            moved += 1
        job, family = job + step, family >> 1
    return moved


@portable
def undo(quay: Quay, work: SweepWork, moved: int) -> None:
    for index in range(moved - 1, -1, -1):
        entry = int64(work.undoing[uint64(index)])
        move_job(quay, work, entry >> 8, entry & 255)
