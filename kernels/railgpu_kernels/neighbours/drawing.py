"""Draws a neighbour of a plan: an exchange that involves the move at a given position.

Each function gets 53 random bits. Jobs are numbered by wagon, so a job with a close number is a nearby one.
"""

from railgpu_kernels.neighbours.exchange import Exchange, Segment, no_exchange
from railgpu_kernels.neighbours.handover import handover, returns
from railgpu_kernels.state.layout import NONE, Work, Yard
from railgpu_kernels.state.plans import crane_of, depot_of, job_at, move_at, plan_size, position_of
from railgpu_kernels.state.portable import int64, portable
from railgpu_kernels.state.randomness import below
from railgpu_kernels.state.settings import Round


@portable
def draw(yard: Yard, work: Work, rules: Round, kind: int, here: int, dice: int) -> Exchange:
    """The neighbour that `kind`, from 0 to 255, selects; no exchange if the dice give an impossible one."""
    job, mix = job_at(work, here), rules.mix
    if job >= yard.job_count:
        return no_exchange()
    if kind < mix.swap:
        exchange = _beside(work, here, nearby(yard, job, dice), kind >= mix.shift, dice >> 20)
    elif kind < mix.stretch:
        exchange = _stretch(yard, work, here, dice)
    elif kind < mix.turn:
        exchange = _turn(yard, work, here, dice)
    elif kind < mix.wild:
        exchange = _wild(yard, work, here, dice)
    elif kind < mix.boundary:
        exchange = boundary_transfer(yard, work, dice)
    else:
        exchange = handover(yard, work, here, returns(rules, kind, dice), dice)
    return exchange if _is_sound(yard, work, exchange) else no_exchange()


@portable
def _is_sound(yard: Yard, work: Work, exchange: Exchange) -> bool:
    """Whether the segments lie within their routes and do not touch. `&` spares branches that cannot be predicted."""
    first, second = exchange
    apart = (second.start > first.start + first.length) | (first.start > second.start + second.length)
    return apart & is_within_route(yard, work, first) & is_within_route(yard, work, second)


@portable
def is_within_route(yard: Yard, work: Work, segment: Segment) -> bool:
    opening, closing = depot_of(yard, work, segment.crane), depot_of(yard, work, segment.crane + 1)
    return (opening < segment.start) & (segment.start + segment.length <= closing)


@portable
def nearby(yard: Yard, job: int, dice: int) -> int:
    """A job up to 4, 8, 16 or 32 numbers away, from 8 bits; mirrored at the ends of the train."""
    offset = 1 + ((dice >> 3) & ((4 << (dice & 3)) - 1))
    other = abs(job + offset - 2 * offset * ((dice >> 2) & 1))
    return max(0, min(other, 2 * (yard.job_count - 1) - other))


@portable
def _short_length(dice: int) -> int:
    """1, 1, 1, 2, 2, 2, 3 or 4, from 3 bits: a dual cycle is two moves."""
    return (0x43222111 >> (4 * (dice & 7))) & 15


@portable
def _beside(work: Work, here: int, anchor: int, swaps: bool, dice: int) -> Exchange:
    """Put a short segment right after or before job `anchor`; if it `swaps`, in place of the one that is there."""
    length, other_length = _short_length(dice), _short_length(dice >> 3) if swaps else 0
    before = (dice >> 6) & 1
    first = Segment(crane_of(work, job_at(work, here)), here - before * (length - 1), length)
    start = position_of(work, anchor) + 1 - before * (other_length + 1)
    # Where the two would touch, step over a move or two instead of wasting the draw.
    touches = (start <= first.start + length) & (first.start <= start + other_length)
    beyond = 1 + ((dice >> 7) & 1)
    clear = first.start - other_length - beyond if before else first.start + length + beyond
    return Exchange(first, Segment(crane_of(work, anchor), clear if touches else start, other_length))


@portable
def _stretch(yard: Yard, work: Work, here: int, dice: int) -> Exchange:
    """Cut a route beside three nearby jobs, and let the two pieces between, of any length, change places."""
    job = job_at(work, here)
    crane = crane_of(work, job)
    one, other = position_of(work, nearby(yard, job, dice)) + 1, position_of(work, nearby(yard, job, dice >> 20)) + 1
    low, high = min(here, one, other), max(here, one, other)
    middle = here + one + other - low - high
    if middle - low <= high - middle:  # move the shorter piece, which has fewer ties to check
        return Exchange(Segment(crane, low, middle - low), Segment(crane, high, 0))
    return Exchange(Segment(crane, middle, high - middle), Segment(crane, low, 0))


@portable
def _turn(yard: Yard, work: Work, here: int, dice: int) -> Exchange:
    """Take a move to the other side of its partner, which starts or ends their re-handling."""
    job = job_at(work, here)
    partner, crane = int64(yard.jobs[job].partner), crane_of(work, job)
    if partner == NONE or crane_of(work, partner) != crane:
        return no_exchange()
    there, beyond = position_of(work, partner), max(0, (dice & 7) - 3)
    if move_at(work, here) & 1:  # already re-handled, which is seldom best: look further for a way out
        beyond = (dice & 63) >> ((dice >> 6) & 7)
    return Exchange(Segment(crane, here, 1), Segment(crane, there + 1 + beyond if there > here else there - beyond, 0))


@portable
def _wild(yard: Yard, work: Work, here: int, dice: int) -> Exchange:
    """Shift to, or swap with, any place at all: this reaches idle cranes, and includes the paper's swap."""
    anchor = below(dice, plan_size(yard) - 1)
    return _beside(work, here, anchor, (dice >> 30) & 1 == 1, dice >> 20)


@portable
def boundary_transfer(yard: Yard, work: Work, dice: int) -> Exchange:
    """The paper's: a crane's last move becomes the next crane's first, or the other way round."""
    if yard.crane_count == 1:
        return no_exchange()
    lower = below(dice, yard.crane_count - 1)
    depot = depot_of(yard, work, lower + 1)
    if (dice >> 20) & 1:
        return Exchange(Segment(lower, depot - 1, 1), Segment(lower + 1, depot + 1, 0))
    return Exchange(Segment(lower + 1, depot + 1, 1), Segment(lower, depot, 0))
