"""The neighbours that the paper's methods draw. Each function makes its choices from one random number."""

from railgpu_kernels.core.portable import portable
from railgpu_kernels.instances.baselines.exchange import Exchange, Span, no_exchange, span_of
from railgpu_kernels.instances.baselines.randomness import (
    FIRST_FRACTION,
    FRACTION_BITS,
    SECOND_FRACTION,
    Field,
    choose,
    read,
)
from railgpu_kernels.instances.dispatch.layout import Arrays, Work
from railgpu_kernels.instances.dispatch.routes import depot_position

GOES_UP = Field(FRACTION_BITS, 1)  # Of a boundary transfer.

# Of a nearby job.
RADIUS = Field(0, 2)
IS_LOWER = Field(2, 1)
DISTANCE = Field(3, 5)
LEAST_RADIUS = 4


@portable
def swap_of(work: Work, job: int, other: int) -> Exchange:
    return Exchange(span_of(work, job), span_of(work, other))


@portable
def swap_on_one_crane(arrays: Arrays, work: Work, number: int) -> Exchange:
    """Swap any job with any other of its crane."""
    first = span_of(work, choose(number, FIRST_FRACTION, arrays.job_count))
    opening = depot_position(arrays, work, first.crane)
    other_count = depot_position(arrays, work, first.crane + 1) - opening - 2
    if other_count < 1:
        return no_exchange()
    other = opening + 1 + choose(number, SECOND_FRACTION, other_count)
    if other >= first.start:
        other += 1
    return Exchange(first, Span(first.crane, other, 1))


@portable
def boundary_transfer(arrays: Arrays, work: Work, number: int) -> Exchange:
    """Make a crane's last move the next crane's first, or the other way round."""
    if arrays.crane_count == 1:
        return no_exchange()
    lower = choose(number, FIRST_FRACTION, arrays.crane_count - 1)
    depot = depot_position(arrays, work, lower + 1)
    if read(number, GOES_UP):
        return Exchange(Span(lower, depot - 1, 1), Span(lower + 1, depot + 1, 0))
    return Exchange(Span(lower + 1, depot + 1, 1), Span(lower, depot, 0))


@portable
def paper_neighbour(arrays: Arrays, work: Work, swap_share: int, kind_number: int, number: int) -> Exchange:
    """Draw the neighbour of the paper's §4.1.2: with probability α a swap, and otherwise a boundary transfer."""
    if read(kind_number, FIRST_FRACTION) >= swap_share and arrays.crane_count > 1:
        return boundary_transfer(arrays, work, number)
    return swap_on_one_crane(arrays, work, number)


@portable
def nearby_job(arrays: Arrays, job: int, number: int) -> int:
    """Return a job up to 4, 8, 16 or 32 numbers away, and so at a near wagon. It is mirrored at the train's ends."""
    radius = LEAST_RADIUS << read(number, RADIUS)
    distance = 1 + (read(number, DISTANCE) & (radius - 1))
    if read(number, IS_LOWER):
        distance = -distance
    other = abs(job + distance)
    last_job = arrays.job_count - 1
    return max(0, min(other, 2 * last_job - other))
