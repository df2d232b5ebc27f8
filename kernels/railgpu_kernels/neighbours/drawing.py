"""Draws a neighbour of a plan: an exchange that involves the move at a given position.

Each function gets 53 random bits. Jobs are numbered by wagon, so a job with a close number is a nearby one.
"""

from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.neighbours.exchange import Exchange, Segment, no_exchange
from railgpu_kernels.state.layout import NONE, Arrays, Work
from railgpu_kernels.state.plans import crane_of, depot_of, job_at, move_at, plan_size, position_of
from railgpu_kernels.state.randomness import below
from railgpu_kernels.state.settings import Round


@portable
def draw(arrays: Arrays, work: Work, settings: Round, kind: int, here: int, bits: int) -> Exchange:
    """The neighbour that `kind`, from 0 to 255, selects; no exchange if the bits give an impossible one."""
    job, mix = job_at(work, here), settings.mix
    if job >= arrays.job_count:
        return no_exchange()
    if kind < mix.swap:
        exchange = _beside(work, here, nearby(arrays, job, bits), kind >= mix.shift, bits >> 20)
    elif kind < mix.or_opt:
        exchange = _or_opt(arrays, work, here, bits)
    elif kind < mix.flip_pair:
        exchange = _flip_pair(arrays, work, here, bits)
    elif kind < mix.relocate:
        exchange = _relocate(arrays, work, here, bits)
    else:
        exchange = boundary_transfer(arrays, work, bits)
    return exchange if _is_sound(arrays, work, exchange) else no_exchange()


@portable
def _is_sound(arrays: Arrays, work: Work, exchange: Exchange) -> bool:
    """Whether the segments lie within their routes and do not touch. `&` spares branches that cannot be predicted."""
    first, second = exchange
    apart = (second.start > first.start + first.length) | (first.start > second.start + second.length)
    return apart & is_within_route(arrays, work, first) & is_within_route(arrays, work, second)


@portable
def is_within_route(arrays: Arrays, work: Work, segment: Segment) -> bool:
    opening, closing = depot_of(arrays, work, segment.crane), depot_of(arrays, work, segment.crane + 1)
    return (opening < segment.start) & (segment.start + segment.length <= closing)


@portable
def nearby(arrays: Arrays, job: int, bits: int) -> int:
    """A job up to 4, 8, 16 or 32 numbers away, from 8 bits; mirrored at the ends of the train."""
    offset = 1 + ((bits >> 3) & ((4 << (bits & 3)) - 1))
    other = abs(job + offset - 2 * offset * ((bits >> 2) & 1))
    return max(0, min(other, 2 * (arrays.job_count - 1) - other))


@portable
def _short_length(bits: int) -> int:
    """1, 1, 1, 2, 2, 2, 3 or 4, from 3 bits: a dual cycle is two moves."""
    return (0x43222111 >> (4 * (bits & 7))) & 15


@portable
def _beside(work: Work, here: int, anchor: int, swaps: bool, bits: int) -> Exchange:
    """Put a short segment right after or before job `anchor`; if it `swaps`, in place of the one that is there."""
    length, other_length = _short_length(bits), _short_length(bits >> 3) if swaps else 0
    before = (bits >> 6) & 1
    first = Segment(crane_of(work, job_at(work, here)), here - before * (length - 1), length)
    start = position_of(work, anchor) + 1 - before * (other_length + 1)
    # Where the two would touch, step over a move or two instead of wasting the draw.
    touches = (start <= first.start + length) & (first.start <= start + other_length)
    beyond = 1 + ((bits >> 7) & 1)
    clear = first.start - other_length - beyond if before else first.start + length + beyond
    return Exchange(first, Segment(crane_of(work, anchor), clear if touches else start, other_length))


@portable
def _or_opt(arrays: Arrays, work: Work, here: int, bits: int) -> Exchange:
    """Cut a route beside three nearby jobs, and let the two pieces between, of any length, change places."""
    job = job_at(work, here)
    crane = crane_of(work, job)
    one, other = (
        position_of(work, nearby(arrays, job, bits)) + 1,
        position_of(work, nearby(arrays, job, bits >> 20)) + 1,
    )
    low, high = min(here, one, other), max(here, one, other)
    middle = here + one + other - low - high
    if middle - low <= high - middle:  # move the shorter piece, which has fewer precedences to check
        return Exchange(Segment(crane, low, middle - low), Segment(crane, high, 0))
    return Exchange(Segment(crane, middle, high - middle), Segment(crane, low, 0))


@portable
def _flip_pair(arrays: Arrays, work: Work, here: int, bits: int) -> Exchange:
    """Take a move to the other side of its partner, which starts or ends their re-handling."""
    job = job_at(work, here)
    partner, crane = int64(arrays.jobs[job].partner), crane_of(work, job)
    if partner == NONE or crane_of(work, partner) != crane:
        return no_exchange()
    there, beyond = position_of(work, partner), max(0, (bits & 7) - 3)
    if move_at(work, here) & 1:  # already re-handled, which is seldom best: look further for a way out
        beyond = (bits & 63) >> ((bits >> 6) & 7)
    return Exchange(Segment(crane, here, 1), Segment(crane, there + 1 + beyond if there > here else there - beyond, 0))


@portable
def _relocate(arrays: Arrays, work: Work, here: int, bits: int) -> Exchange:
    """Shift to, or swap with, any place at all: this reaches idle cranes, and includes the paper's swap."""
    anchor = below(bits, plan_size(arrays) - 1)
    return _beside(work, here, anchor, (bits >> 30) & 1 == 1, bits >> 20)


@portable
def boundary_transfer(arrays: Arrays, work: Work, bits: int) -> Exchange:
    """The paper's: a crane's last move becomes the next crane's first, or the other way round."""
    if arrays.crane_count == 1:
        return no_exchange()
    lower = below(bits, arrays.crane_count - 1)
    depot = depot_of(arrays, work, lower + 1)
    if (bits >> 20) & 1:
        return Exchange(Segment(lower, depot - 1, 1), Segment(lower + 1, depot + 1, 0))
    return Exchange(Segment(lower + 1, depot + 1, 1), Segment(lower, depot, 0))
