"""A burst of steps: price neighbours by their routes alone until one passes, and make it.

The search and the making are separate phases, so that the lanes of a GPU's warp go through each together.
"""

from typing import NamedTuple

from railgpu_kernels.decoding.estimate import estimate_route, least_rise, route_energy
from railgpu_kernels.neighbours.drawing import draw
from railgpu_kernels.neighbours.exchange import (
    Exchange,
    apply_exchange,
    busy_changes,
    is_allowed,
    no_exchange,
    turn_pairs,
)
from railgpu_kernels.neighbours.handover import returns, reverse_courtesy
from railgpu_kernels.state.layout import NEVER, Work, Yard
from railgpu_kernels.state.plans import crane_state, plan_size
from railgpu_kernels.state.portable import portable
from railgpu_kernels.state.randomness import below, roll, threshold
from railgpu_kernels.state.settings import BURST, Round, Weights


class Candidate(NamedTuple):
    """An exchange that passed the quick test."""

    exchange: Exchange
    first_change: int  # in busy time, at each segment's place
    second_change: int
    allowed_rise: int
    returns: bool


@portable
def search(
    yard: Yard, work: Work, rules: Round, stream: int, step: int, stop: int, credit: int, temperature: int
) -> tuple[Candidate, int]:
    """The first neighbour whose energy may rise by no more than `credit` plus luck, and how many were priced."""
    # All chains share the kind of neighbour and the positions: a warp then runs one branch on adjacent memory.
    shared = roll(rules.stream, ~step & 0xFFFFFFFF)
    kind, here = (shared >> 20) & 255, below(shared, plan_size(yard))
    turns = rules.mix.stretch <= kind < rules.mix.turn
    priced = 0
    for counter in range(step, min(step + BURST, stop)):
        here = here + 1 if here + 1 < plan_size(yard) else 1
        dice = roll(stream, counter)
        exchange = draw(yard, work, rules, kind, here, dice)
        if exchange.first.length == 0:
            continue
        priced += 1
        allowed_rise = credit + threshold(yard, dice, temperature)
        first_change, second_change = busy_changes(yard, work, exchange)
        # Turning a pair changes its durations too, which only making the exchange will show.
        passes = turns or _least_rise(work, rules.weights, exchange, first_change, second_change) <= allowed_rise
        if passes and is_allowed(yard, work, exchange, turns):
            return Candidate(exchange, first_change, second_change, allowed_rise, returns(rules, kind, dice)), priced
    return Candidate(no_exchange(), 0, 0, 0, False), priced


@portable
def _least_rise(work: Work, weights: Weights, exchange: Exchange, first_change: int, second_change: int) -> int:
    first, second = crane_state(work, exchange.first.crane), crane_state(work, exchange.second.crane)
    if exchange.first.crane == exchange.second.crane:
        return least_rise(weights, first, first_change + second_change)
    return least_rise(weights, first, first_change) + least_rise(weights, second, second_change)


@portable
def make(yard: Yard, work: Work, weights: Weights, candidate: Candidate) -> int:
    """Make the exchange and return the rise in estimated energy; or NEVER, with nothing changed, if it is too high."""
    exchange = candidate.exchange
    first, second = crane_state(work, exchange.first.crane), crane_state(work, exchange.second.crane)
    old_first = (first.busy, first.finish, first.lateness)
    old_second = (second.busy, second.finish, second.lateness)
    old_energy = _energy_of_routes(work, weights, exchange)
    first.busy += candidate.first_change
    second.busy += candidate.second_change
    undo = _rearrange(yard, work, exchange)
    estimate_route(yard, work, exchange.first.crane)
    if exchange.second.crane != exchange.first.crane:
        estimate_route(yard, work, exchange.second.crane)
    rise = _energy_of_routes(work, weights, exchange) - old_energy
    if rise <= candidate.allowed_rise:
        if candidate.returns:
            reverse_courtesy(work, undo.first if undo.first.length else undo.second)
        return rise
    _rearrange(yard, work, undo)
    first.busy, first.finish, first.lateness = old_first
    second.busy, second.finish, second.lateness = old_second
    return NEVER


@portable
def _rearrange(yard: Yard, work: Work, exchange: Exchange) -> Exchange:
    undo = apply_exchange(work, exchange)
    if exchange.first.crane == exchange.second.crane:
        turn_pairs(yard, work, undo.first)
        turn_pairs(yard, work, undo.second)
    return undo


@portable
def _energy_of_routes(work: Work, weights: Weights, exchange: Exchange) -> int:
    energy = route_energy(weights, crane_state(work, exchange.first.crane))
    if exchange.second.crane != exchange.first.crane:
        energy += route_energy(weights, crane_state(work, exchange.second.crane))
    return energy
