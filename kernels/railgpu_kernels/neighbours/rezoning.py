"""The kick of an iterated local search on sweeps: a few neighbouring cranes share their jobs out anew."""

from railgpu_kernels.decoding.sweeps import crane_of_pass, pass_for
from railgpu_kernels.neighbours.handover import Handover, hand_over
from railgpu_kernels.state.portable import int64, portable, uint64
from railgpu_kernels.state.randomness import below, random_bits
from railgpu_kernels.state.sweeps import Quay, SweepWork

ZONE = 1024  # a crane's fair share of their load


@portable
def rezone(quay: Quay, work: SweepWork, stream: int, may_change_way: bool) -> None:
    """Two to four cranes, or one time in eight all, get zones of whole wagons. Some may work theirs on the way back."""
    size, bits = quay.size, random_bits(stream, 1 << 33)
    count = min(size.cranes, 2 + below(bits, 3) if (bits >> 20) & 7 else size.cranes)
    first, backwards = below(bits >> 23, size.cranes - count + 1), random_bits(stream, (1 << 33) + 1)
    backwards = backwards & (backwards >> 31) if may_change_way else 0
    total, done, zone, job = 0, 0, 0, 0
    for crane in range(first, first + count):
        total += work.cranes[uint64(crane)].load
    while job < size.jobs:
        stop, load = _wagon_load(quay, work, job, first, count)
        while zone + 1 < count and (2 * done + load) * count * ZONE > 2 * total * _border(stream, zone + 1):
            zone += 1
        for own in range(job, stop):
            facts = quay.jobs[uint64(own)]
            crane = max(int64(facts.lowest_crane), min(first + zone, int64(facts.highest_crane)))
            if first <= crane_of_pass(size, int64(work.pass_of[uint64(own)])) < first + count:
                hand_over(quay, work, Handover(own, pass_for(size, crane, (backwards >> crane) & 1 == 1)), 0)
        job, done = stop, done + load


@portable
def _border(stream: int, index: int) -> int:
    """Up to a quarter of a zone from its fair place, and all borders together up to another quarter."""
    own, common = random_bits(stream, (1 << 34) + index), random_bits(stream, 1 << 34)
    return index * ZONE + below(own, ZONE // 2) + below(common, ZONE // 2) - ZONE // 2


@portable
def _wagon_load(quay: Quay, work: SweepWork, job: int, first: int, count: int) -> tuple[int, int]:
    """The first job of the next wagon, and those cranes' load at this one."""
    stop, load = job, 0
    while stop < quay.size.jobs and quay.jobs[uint64(stop)].wagon == quay.jobs[uint64(job)].wagon:
        if first <= crane_of_pass(quay.size, int64(work.pass_of[uint64(stop)])) < first + count:
            load += quay.jobs[uint64(stop)].duration
        stop += 1
    return stop, load
