"""A chain on parts: simulated annealing whose neighbour is a ruin and recreate (Schrimpf et al. 2000).

A step is one place priced for one job. In a turn the temperature falls in a straight line to 0, and the chain proposes
the best routes that it has seen, other than those that it was given.
"""

from typing import NamedTuple

from railgpu_kernels.decoding.routes import link, time_from, timed_energy, visit_of
from railgpu_kernels.neighbours.recreate import cheapest_insertion
from railgpu_kernels.neighbours.ruin import restore, ruin
from railgpu_kernels.state.layout import NEVER, Array
from railgpu_kernels.state.parts import MOST_NODES, REMOVED, Part, PartRound, PartTables, PartWork
from railgpu_kernels.state.portable import int64, portable, uint64
from railgpu_kernels.state.randomness import DEGREE, below, chain_stream, random_bits, threshold
from railgpu_kernels.state.settings import Proposals


class Neighbour(NamedTuple):
    """One that is being recreated."""

    removed: int  # jobs
    missing: int  # those that are yet to be put back
    energy: int  # an estimate while any is missing; NEVER if it was given up
    ceiling: int  # the most that will be accepted
    bits: int


@portable
def part_chain(
    tables: PartTables, work: PartWork, settings: PartRound, proposals: Proposals, chain: int, first: int, stop: int
) -> None:
    """One chain's turns from step `first` to `stop`. Neighbouring chains share a part, and so a warp's loads."""
    for step in range(first, stop, settings.turn_steps):
        turn = step // settings.turn_steps * settings.chains + chain
        outcome, links = proposals.outcomes[uint64(turn)], proposals.details[uint64(turn * MOST_NODES) :]
        outcome.origin = turn * settings.parts // (settings.turns * settings.chains)
        part, stream = part_at(tables, int64(outcome.origin)), chain_stream(settings.stream, turn)
        steps = 0 if tables.halt[0] else min(settings.turn_steps, stop - step)
        hot = max(settings.temperature, settings.late_heat * tables.parts[uint64(outcome.origin)].penalty)
        outcome.value, outcome.evaluated = _anneal(tables.quantiles, part, work, settings, stream, hot, steps, links)


@portable
def part_at(tables: PartTables, index: int) -> Part:
    header = tables.parts[uint64(index)]
    first = uint64(header.first)
    nodes, moves = tables.nodes[first:], tables.moves[first + first :]
    return Part(nodes, moves, int64(header.routes), int64(header.free), int64(header.nodes))


@portable
def load_part(part: Part, work: PartWork) -> None:
    for node in range(part.size):
        visit, facts = work.visits[node], part.nodes[node]
        visit.arrival, visit.previous, visit.next = 0, facts.previous, facts.next


@portable
def _anneal(
    quantiles: Array, part: Part, work: PartWork, settings: PartRound, stream: int, hot: int, steps: int, links: Array
) -> tuple[int, int]:
    """Writes its proposal into `links`, and returns its rise in energy and the places priced.

    Each pass puts one job back, so that a lane whose neighbour ends early begins its next, and waits for no other.
    """
    load_part(part, work)
    energy = opening = timed_energy(part, work, settings.weights)
    least, evaluated, counter, cooling = NEVER, 0, 0, (hot << 8) // max(1, steps)
    neighbour = Neighbour(0, 0, 0, 0, 0)
    while evaluated + part.size <= steps and counter < steps:
        if not neighbour.missing:
            counter += 1
            bits = random_bits(stream, counter)
            ceiling = energy + threshold(quantiles, bits, cooling * (steps - evaluated) >> 8)
            count = ruin(part, work, bits, random_bits(settings.stream, counter))
            neighbour = Neighbour(count, count, timed_energy(part, work, settings.weights), ceiling, bits)
        neighbour, spent = _put_one_back(part, work, settings, neighbour)
        evaluated += spent
        if neighbour.missing == 0 and neighbour.energy > neighbour.ceiling:
            restore(part, work, neighbour.removed)
        elif neighbour.missing == 0:
            energy = neighbour.energy
            least = _propose(part, work, energy, least, links)
    return NEVER if least == NEVER else least - opening, evaluated


@portable
def _put_one_back(part: Part, work: PartWork, settings: PartRound, neighbour: Neighbour) -> tuple[Neighbour, int]:
    """Any of the missing jobs. Also returns the places priced."""
    removed, missing, energy, ceiling, bits = neighbour
    bits = random_bits(bits, 1)
    blinks = bits & (bits >> 7) & (bits >> 17) & (bits >> 29)  # one bit in 16
    insertion = cheapest_insertion(part, work, settings.weights, _removed_node(work, removed, bits >> 40), blinks)
    missing, energy = missing - 1, energy + insertion.rise
    if energy > ceiling + settings.temperature // (2 * DEGREE):  # prices are estimates
        missing, energy = 0, NEVER
    else:
        link(part, work, insertion.move, insertion.previous)
        time_from(part, work, int64(visit_of(work, insertion.move).previous))
        if not missing:
            energy = timed_energy(part, work, settings.weights)
    return Neighbour(removed, missing, energy, ceiling, bits), insertion.evaluated


@portable
def _removed_node(work: PartWork, count: int, bits: int) -> int:
    """One that has not been put back yet."""
    index = below(bits, count)
    while visit_of(work, int64(work.removals[uint64(index)].move)).arrival != REMOVED:
        index = index + 1 if index + 1 < count else 0
    return int64(work.removals[uint64(index)].move) >> 1


@portable
def _propose(part: Part, work: PartWork, energy: int, least: int, links: Array) -> int:
    """Write the routes into `links` if they are the best so far, and return the energy of those there."""
    if energy >= least or not _is_changed(part, work):
        return least
    for node in range(part.size):
        links[node] = work.visits[node].next
    return energy


@portable
def _is_changed(part: Part, work: PartWork) -> bool:
    """Whether any node has another successor. A change of form alone is for the dispatch to make."""
    differences = 0
    for node in range(part.size):
        differences |= int64(work.visits[node].next ^ part.nodes[node].next)
    return differences > 1
