"""What the paper's methods share."""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import portable
from railgpu_kernels.decoding.dispatch import dispatch_fully
from railgpu_kernels.decoding.estimate import MOST_LATENESS
from railgpu_kernels.neighbours.drawing import boundary_transfer, is_within_route
from railgpu_kernels.neighbours.exchange import Exchange, Segment, apply_exchange, is_allowed, no_exchange
from railgpu_kernels.state.layout import NEVER, Arrays, Cost, Work
from railgpu_kernels.state.plans import copy_plan, crane_of, depot_of, position_of
from railgpu_kernels.state.randomness import below
from railgpu_kernels.state.records import open_report, record
from railgpu_kernels.state.settings import Population

LATENESS_WEIGHT = 256
CERTAIN = 1 << 20  # a probability of 1


class Baseline(NamedTuple):
    """The settings of a round. Each method reads the fields that it has a use for."""

    stream: int
    restart: int  # 1 in the first round, in which the chains take `Population.starts[0]`
    leader: int
    best_lateness: int
    best_makespan: int
    swaps: int  # the paper's α, out of CERTAIN
    temperature: int  # at the round's first step
    cooling: int  # the paper's π, times 2^31


@portable
def begin(settings: Baseline, population: Population, chain: int, parent: int) -> None:
    """Open a chain's round with the plan and the notes of chain `parent`, or with the start."""
    report, old = population.reports[chain], population.old_reports[parent]
    open_report(report, chain, settings.best_lateness, settings.best_makespan)
    if settings.restart:
        copy_plan(population.starts[0], population.plans[chain])
        report.energy, report.cursor, report.failures = NEVER, 0, 0
    else:
        copy_plan(population.old_plans[parent], population.plans[chain])
        report.energy, report.cursor, report.failures = old.energy, old.cursor, old.failures


@portable
def evaluate(arrays: Arrays, work: Work, population: Population, chain: int, breaks_ties: bool) -> int:
    """Dispatch the working plan, keep it if it is a record, and return its energy."""
    cost = dispatch_fully(arrays, work)
    record(arrays, work, cost, population.best_plans[chain], population.reports[chain])
    energy = _makespan_energy(cost)
    if breaks_ties and energy < NEVER:
        energy *= arrays.crane_count
        for crane in range(arrays.crane_count):
            energy += work.cranes[crane].free
    return energy


@portable
def _makespan_energy(cost: Cost) -> int:
    """The paper's Q, after lateness."""
    return NEVER if cost.makespan == NEVER else LATENESS_WEIGHT * min(cost.lateness, MOST_LATENESS) + cost.makespan


@portable
def attempt(arrays: Arrays, work: Work, exchange: Exchange, report: Row) -> Exchange:
    """Make the exchange and return the one that undoes it; or no exchange, if it is impossible."""
    first, second = exchange
    possible = first.length > 0 and first.start != second.start
    if not (possible and is_within_route(arrays, work, first) and is_allowed(arrays, work, exchange, True)):
        return no_exchange()
    report.evaluated += 1
    return apply_exchange(work, exchange)


@portable
def was_made(undo: Exchange) -> bool:
    return undo.first.length + undo.second.length > 0


@portable
def swap_of(work: Work, job: int, other: int) -> Exchange:
    return Exchange(place_of(work, job), place_of(work, other))


@portable
def place_of(work: Work, job: int) -> Segment:
    return Segment(crane_of(work, job), position_of(work, job), 1)


@portable
def paper_neighbour(arrays: Arrays, work: Work, swaps: int, bits: int, more_bits: int) -> Exchange:
    """§4.1.2: with probability α swap two containers of one crane, and otherwise make a boundary transfer."""
    if bits & (CERTAIN - 1) >= swaps and arrays.crane_count > 1:
        return boundary_transfer(arrays, work, more_bits)
    first = place_of(work, below(more_bits, arrays.job_count))
    opening, closing = depot_of(arrays, work, first.crane), depot_of(arrays, work, first.crane + 1)
    if closing - opening < 3:
        return no_exchange()
    other = opening + 1 + below(more_bits >> 20, closing - opening - 2)
    return Exchange(first, Segment(first.crane, other + 1 if other >= first.start else other, 1))
