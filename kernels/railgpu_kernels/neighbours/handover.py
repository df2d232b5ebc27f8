"""The neighbour for cranes that are in each other's way: hand work over, and keep every route a sweep.

Such a route has a way out, sorted by wagon, and then a way back, which is often empty. All its jobs are SWEPT.
"""

from railgpu_kernels.neighbours.exchange import Exchange, Segment, no_exchange
from railgpu_kernels.state.layout import DOWNWARD, WAY_BACK, Arrays, Work
from railgpu_kernels.state.plans import crane_of, depot_of, job_at, sweep_rank, wagon_at
from railgpu_kernels.state.portable import int64, portable
from railgpu_kernels.state.settings import Round

OTHER_WAY = DOWNWARD | WAY_BACK  # the flags that differ between the two ways


@portable
def returns(settings: Round, kind: int, bits: int) -> bool:
    """Whether this neighbour is a handover between a way out and a way back."""
    return (kind >= settings.mix.boundary) & ((bits >> 8) & 255 < settings.returns)


@portable
def handover(arrays: Arrays, work: Work, here: int, changes_way: bool, bits: int) -> Exchange:
    """Give one move, or the start, the rest or all of a wagon's work, to a crane whose sweep passes by."""
    crane = crane_of(work, job_at(work, here))
    distance = 0 if changes_way and (bits >> 7) & 1 else 2 if (bits >> 1) & 7 == 0 else 1
    receiver = crane + (distance if bits & 1 else -distance)
    if not 0 <= receiver < arrays.crane_count:
        return no_exchange()
    first = _same_wagon(arrays, work, here, -1) if (bits >> 4) & 1 else here
    last = _same_wagon(arrays, work, here, 1) if (bits >> 5) & 1 else here
    gap = _gap_for(arrays, work, receiver, _rank(arrays, work, here, OTHER_WAY if changes_way else 0))
    return Exchange(Segment(crane, first, last - first + 1), Segment(receiver, gap, 0))


@portable
def reverse_priority(work: Work, segment: Segment) -> None:
    """Mark the jobs as being on the other way."""
    for position in range(segment.start, segment.start + segment.length):
        work.priority[job_at(work, position)] ^= OTHER_WAY


@portable
def _same_wagon(arrays: Arrays, work: Work, position: int, step: int) -> int:
    """The furthest position in that direction up to which the crane stays at one wagon."""
    wagon = wagon_at(arrays, work, position)
    while job_at(work, position + step) < arrays.job_count and wagon_at(arrays, work, position + step) == wagon:
        position += step
    return position


@portable
def _gap_for(arrays: Arrays, work: Work, crane: int, rank: int) -> int:
    """Where a move of that rank belongs in the crane's route, by bisection."""
    low, high = depot_of(arrays, work, crane) + 1, depot_of(arrays, work, crane + 1)
    while low < high:
        middle = (low + high) >> 1
        passed = _rank(arrays, work, middle, 0) < rank
        low, high = (middle + 1, high) if passed else (low, middle)
    return low


@portable
def _rank(arrays: Arrays, work: Work, position: int, flipped_flags: int) -> int:
    """Within a wagon, jobs keep the order of their numbers on either way."""
    job = job_at(work, position)
    return sweep_rank(int64(work.priority[job]) ^ flipped_flags, wagon_at(arrays, work, position) << 16) + job
