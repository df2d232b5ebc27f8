"""The energy of a plan, and its cheap estimate from each crane's route alone.

    E = Σ over the cranes of  w_busy · busy + w_balance · max(0, finish − level) + w_excess · max(0, finish − target)
                              + w_lateness · lateness

The makespan alone would not change with most neighbours; this sum, which is our own, slopes towards a shorter one.
"""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import portable, uint64
from railgpu_kernels.decoding.timing import travel
from railgpu_kernels.state.layout import NEVER, Arrays, Work
from railgpu_kernels.state.plans import crane_state, depot_of, move_at
from railgpu_kernels.state.settings import Weights

MOST_LATENESS = 1 << 42  # counted in an energy, so that the weighted sum over 32 cranes cannot overflow


@portable
def time_energy(weights: Weights, busy: int, finish: int) -> int:
    unbalanced, excess = max(0, finish - weights.level), max(0, finish - weights.target)
    return weights.busy * busy + weights.balance * unbalanced + weights.excess * excess


@portable
def lateness_energy(weights: Weights, lateness: int) -> int:
    return weights.lateness * min(lateness, MOST_LATENESS)


@portable
def route_energy(weights: Weights, state: Row) -> int:
    return time_energy(weights, state.busy, state.finish) + lateness_energy(weights, state.lateness)


@portable
def least_rise(weights: Weights, state: Row, change: int) -> int:
    """The least that a route's energy can rise with its busy time: as if it then neither idled nor was late."""
    busy = state.busy + change
    return time_energy(weights, busy, busy) - route_energy(weights, state)


@portable
def estimated_energy(arrays: Arrays, work: Work, weights: Weights) -> int:
    total = 0
    for crane in range(arrays.crane_count):
        total += route_energy(weights, work.cranes[crane])
    return total


@portable
def dispatched_energy(arrays: Arrays, work: Work, weights: Weights, lateness: int) -> int:
    """The true energy, right after a dispatch that found `lateness`."""
    if lateness == NEVER:
        return NEVER
    total = lateness_energy(weights, lateness)
    for crane in range(arrays.crane_count):
        state = work.cranes[crane]
        total += time_energy(weights, state.free - state.idle, state.free)
    return total


@portable
def estimate_route(arrays: Arrays, work: Work, crane: int) -> None:
    """Bring a route's finish and lateness up to date with its moves and its busy time."""
    state = crane_state(work, crane)
    clock, lateness = state.busy, 0
    if arrays.timed:
        depot = depot_of(arrays, work, crane)
        last = move_at(work, depot)
        clock = arrays.jobs[last >> 1].release
        for position in range(depot + 1, depot_of(arrays, work, crane + 1)):
            move = move_at(work, position)
            facts = arrays.jobs[move >> 1]
            clock = max(clock + travel(arrays, last, move), facts.release) + arrays.moves[uint64(move)].duration
            lateness += max(0, clock - facts.due)
            last = move
    state.finish, state.lateness = clock, lateness


@portable
def calibrate(arrays: Arrays, work: Work) -> None:
    """Reset the estimates from a dispatch."""
    for crane in range(arrays.crane_count):
        state = work.cranes[crane]
        state.busy = state.free - state.idle
        estimate_route(arrays, work, crane)
        state.kept_busy, state.kept_finish, state.kept_lateness = state.busy, state.finish, state.lateness


@portable
def restore_estimates(arrays: Arrays, work: Work) -> None:
    """Back to the last calibration."""
    for crane in range(arrays.crane_count):
        state = work.cranes[crane]
        state.busy, state.finish, state.lateness = state.kept_busy, state.kept_finish, state.kept_lateness
