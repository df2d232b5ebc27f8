"""A burst of steps: evaluate neighbours by their routes alone until one passes, and make it.

A neighbour passes if ΔE ≤ credit − T · ln u, for a uniform u. With no credit that is the rule of Metropolis et al.
(1953), with the threshold drawn first so that a bound on ΔE can refuse most neighbours. The search and the making
are separate phases, so that the lanes of a GPU's warp go through each together.
"""

from typing import NamedTuple

from railgpu_kernels.core.acceptance import threshold
from railgpu_kernels.core.portable import portable
from railgpu_kernels.decoding.estimate import estimate_route, least_rise, route_energy
from railgpu_kernels.neighbours.drawing import draw
from railgpu_kernels.neighbours.exchange import (
    Exchange,
    apply_exchange,
    busy_changes,
    flip_pairs,
    is_allowed,
    no_exchange,
)
from railgpu_kernels.state.layout import NEVER, Arrays, Work
from railgpu_kernels.state.plans import crane_state, plan_size
from railgpu_kernels.state.randomness import below, random_bits
from railgpu_kernels.state.settings import BURST, Round, Weights


class Candidate(NamedTuple):
    """An exchange that passed the quick test."""

    exchange: Exchange
    first_change: int  # in busy time, at each segment's place
    second_change: int
    allowed_rise: int


@portable
def search(
    arrays: Arrays, work: Work, settings: Round, stream: int, step: int, stop: int, credit: int, temperature: int
) -> tuple[Candidate, int]:
    """The first neighbour whose energy rises by at most `credit` plus its threshold; and how many were evaluated."""
    # All chains share the kind of neighbour and the positions: a warp then runs one branch on adjacent memory.
    shared = random_bits(settings.stream, ~step & 0xFFFFFFFF)
    kind, here = (shared >> 20) & 255, below(shared, plan_size(arrays))
    flips = settings.mix.or_opt <= kind < settings.mix.flip_pair
    evaluated = 0
    for counter in range(step, min(step + BURST, stop)):
        here = here + 1 if here + 1 < plan_size(arrays) else 1
        bits = random_bits(stream, counter)
        exchange = draw(arrays, work, settings, kind, here, bits)
        if exchange.first.length == 0:
            continue
        evaluated += 1
        allowed_rise = credit + threshold(arrays.quantiles, bits, temperature)
        first_change, second_change = busy_changes(arrays, work, exchange)
        # Flipping a pair changes its durations too, which only making the exchange will show.
        passes = flips or _least_rise(work, settings.weights, exchange, first_change, second_change) <= allowed_rise
        if passes and is_allowed(arrays, work, exchange, flips):
            return Candidate(exchange, first_change, second_change, allowed_rise), evaluated
    return Candidate(no_exchange(), 0, 0, 0), evaluated


@portable
def _least_rise(work: Work, weights: Weights, exchange: Exchange, first_change: int, second_change: int) -> int:
    first, second = crane_state(work, exchange.first.crane), crane_state(work, exchange.second.crane)
    if exchange.first.crane == exchange.second.crane:
        return least_rise(weights, first, first_change + second_change)
    return least_rise(weights, first, first_change) + least_rise(weights, second, second_change)


@portable
def make(arrays: Arrays, work: Work, weights: Weights, candidate: Candidate) -> int:
    """Make the exchange and return the rise in estimated energy; or NEVER, with nothing changed, if it is too high."""
    exchange = candidate.exchange
    first, second = crane_state(work, exchange.first.crane), crane_state(work, exchange.second.crane)
    old_first = (first.busy, first.finish, first.lateness)
    old_second = (second.busy, second.finish, second.lateness)
    old_energy = _energy_of_routes(work, weights, exchange)
    first.busy += candidate.first_change
    second.busy += candidate.second_change
    undo = _rearrange(arrays, work, exchange)
    estimate_route(arrays, work, exchange.first.crane)
    if exchange.second.crane != exchange.first.crane:
        estimate_route(arrays, work, exchange.second.crane)
    rise = _energy_of_routes(work, weights, exchange) - old_energy
    if rise <= candidate.allowed_rise:
        return rise
    _rearrange(arrays, work, undo)
    first.busy, first.finish, first.lateness = old_first
    second.busy, second.finish, second.lateness = old_second
    return NEVER


@portable
def _rearrange(arrays: Arrays, work: Work, exchange: Exchange) -> Exchange:
    undo = apply_exchange(work, exchange)
    if exchange.first.crane == exchange.second.crane:
        flip_pairs(arrays, work, undo.first)
        flip_pairs(arrays, work, undo.second)
    return undo


@portable
def _energy_of_routes(work: Work, weights: Weights, exchange: Exchange) -> int:
    energy = route_energy(weights, crane_state(work, exchange.first.crane))
    if exchange.second.crane != exchange.first.crane:
        energy += route_energy(weights, crane_state(work, exchange.second.crane))
    return energy
