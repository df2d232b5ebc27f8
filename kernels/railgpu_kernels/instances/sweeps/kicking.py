"""The first stage of a round: one thread kicks one sweep, as in any iterated local search.

A few neighbouring cranes, or sometimes all, share their jobs out anew in zones of whole wagons. In a round that
changes ways, some of them work their zone on the way back.
"""

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.programs import Memory
from railgpu_kernels.core.random import Stream, below, chance, seed_for
from railgpu_kernels.instances.dispatch.layout import Arrays
from railgpu_kernels.instances.sweeps.sweep import (
    FOR_KICKING,
    Quay,
    SweepRound,
    SweepSize,
    crane_of_pass,
    way_back,
    way_out,
)

ZONE = 1024  # A crane's fair share of the load.
FEWEST_CRANES = 2
MOST_CRANES = 4
ALL_CRANES = 32  # Out of 256 kicks.
WAYS_BACK = 64  # Out of 256 zones.


@portable
def start_of(settings: SweepRound, subproblem: int) -> int:
    return subproblem % settings.starts


@portable
def kick_sweep(arrays: Arrays, memory: Memory, settings: SweepRound, subproblem: int) -> None:
    quay = memory.inputs
    size = settings.size
    start = quay.starts[uint64(start_of(settings, subproblem) * size.jobs) :]
    passes = memory.scratch.kicked[uint64(subproblem * size.jobs) :]
    for job in range(size.jobs):
        passes[job] = start[job]
    stream = Stream(seed_for(settings.seed, FOR_KICKING, subproblem))
    count = min(size.cranes, FEWEST_CRANES + below(stream, MOST_CRANES - FEWEST_CRANES + 1))
    if chance(stream, ALL_CRANES):
        count = size.cranes
    first = below(stream, size.cranes - count + 1)
    _share_out(quay, settings, stream, passes, first, first + count)
    _restore_order(quay, size, passes)


@portable
def _share_out(quay: Quay, settings: SweepRound, stream: Stream, passes: Array, first: int, stop: int) -> None:
    """Each border lies up to a quarter of a zone from its fair place, and all of them together up to another."""
    size = settings.size
    total = _load_of(quay, size, passes, first, stop, 0, size.jobs)
    common_shift = below(stream, ZONE // 2) - ZONE // 2
    crane = first - 1
    border = -1
    is_back = False
    done = 0
    for wagon in range(size.wagons):
        first_job = int64(quay.first_jobs[wagon])
        stop_job = int64(quay.first_jobs[wagon + 1])
        load = _load_of(quay, size, passes, first, stop, first_job, stop_job)
        while crane + 1 < stop and (2 * done + load) * (stop - first) * ZONE > 2 * total * border:
            crane += 1
            border = (crane - first + 1) * ZONE + common_shift + below(stream, ZONE // 2)
            is_back = chance(stream, WAYS_BACK * settings.changes_ways)
        for job in range(first_job, stop_job):
            facts = quay.jobs[uint64(job)]
            taker = max(int64(facts.lowest_crane), min(crane, facts.highest_crane))
            if first <= crane_of_pass(size, int64(passes[job])) < stop:
                passes[job] = way_back(size, taker) if is_back else way_out(size, taker)
        done += load


@portable
def _load_of(quay: Quay, size: SweepSize, passes: Array, first: int, stop: int, first_job: int, stop_job: int) -> int:
    """Return the load that the cranes from `first` up to `stop` have among those jobs."""
    load = 0
    for job in range(first_job, stop_job):
        if first <= crane_of_pass(size, int64(passes[uint64(job)])) < stop:
            load += int64(quay.jobs[uint64(job)].duration)
    return load


@portable
def _restore_order(quay: Quay, size: SweepSize, passes: Array) -> None:
    """Put no job in an earlier pass than its ancestors."""
    for job in range(size.jobs):
        ancestor = job
        ancestors = quay.jobs[job].ancestors
        while ancestors:
            ancestor -= 1
            if ancestors & 1:
                passes[job] = max(passes[job], passes[ancestor])
            ancestors >>= 1
