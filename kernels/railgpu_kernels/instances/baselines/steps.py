"""What the paper's methods share: their settings, trying an exchange, and the energy of a plan."""

from collections.abc import Callable
from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.programs import ChainProgram, Memory, all_zeros
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.instances.baselines.exchange import (
    Exchange,
    apply_exchange,
    is_allowed,
    is_within_route,
    no_exchange,
)
from railgpu_kernels.instances.dispatch.layout import WORKSPACE, Arrays, Work, sample_arrays
from railgpu_kernels.instances.population import (
    MOST_LATENESS,
    Generation,
    allocate_population,
    dispatch_and_record,
    sum_of_finishes,
)

LATENESS_WEIGHT = 256
COOLING_BITS = 31


class BaselineRound(NamedTuple):
    """The settings of a round. Each method reads those that it has a use for."""

    generation: Generation
    seed: int
    leader: int  # The chain that ended the last round with the least energy.
    swap_share: int  # The paper's α, out of `randomness.ONE`.
    temperature: int  # At the round's first step, in DEGREEs.
    cooling: int  # The paper's π, times 2^COOLING_BITS.


def baseline_program(name: str, run: Callable[..., None]) -> ChainProgram:
    settings = all_zeros(BaselineRound, generation=all_zeros(Generation))
    return ChainProgram(name, run, allocate_population, WORKSPACE, sample_arrays, settings)


@portable
def attempt(arrays: Arrays, work: Work, exchange: Exchange, report: Row) -> Exchange:
    """Make the exchange and return the one that undoes it. If it is impossible, return no exchange."""
    first, second = exchange
    if first.length == 0 or first.start == second.start:
        return no_exchange()
    if not (is_within_route(arrays, work, first) and is_allowed(arrays, work, exchange)):
        return no_exchange()
    report.evaluated += 1
    return apply_exchange(work, exchange)


@portable
def paper_energy(arrays: Arrays, memory: Memory, work: Work, chain: int) -> int:
    """Dispatch the working plan, and return the paper's Q, which is its makespan, with a penalty for lateness."""
    score = dispatch_and_record(arrays, memory, work, chain)
    if score.cost == NEVER:
        return NEVER
    return LATENESS_WEIGHT * min(score.lateness, MOST_LATENESS) + score.cost


@portable
def energy_without_ties(arrays: Arrays, memory: Memory, work: Work, chain: int) -> int:
    """Return the same with the mean finish added, for a descent that would get stuck among equal makespans."""
    energy = paper_energy(arrays, memory, work, chain)
    if energy == NEVER:
        return NEVER
    return energy * arrays.crane_count + sum_of_finishes(arrays, work)
