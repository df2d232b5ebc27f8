"""A chain on parts: simulated annealing whose neighbour is a ruin and recreate (Schrimpf et al. 2000).

A step is one place priced for one job. In a turn the temperature falls in a straight line to 0, and the chain proposes
the best routes that it has seen, other than those that it was given.
"""

from railgpu_kernels.decoding.routes import link, time_from, timed_energy, visit_of
from railgpu_kernels.neighbours.recreate import cheapest_insertion
from railgpu_kernels.neighbours.ruin import restore, ruin
from railgpu_kernels.state.layout import NEVER, Array
from railgpu_kernels.state.parts import MOST_NODES, REMOVED, Part, PartRound, PartTables, PartWork
from railgpu_kernels.state.portable import int64, portable, uint64
from railgpu_kernels.state.randomness import DEGREE, below, chain_stream, random_bits, threshold
from railgpu_kernels.state.settings import Proposals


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
    """Writes its proposal into `links`, and returns its rise in energy and the places priced."""
    load_part(part, work)
    energy = opening = timed_energy(part, work, settings.weights)
    least, evaluated, counter, cooling = NEVER, 0, 0, (hot << 8) // max(1, steps)
    while evaluated + part.size <= steps and counter < steps:
        counter += 1
        bits = random_bits(stream, counter)
        ceiling = energy + threshold(quantiles, bits, cooling * (steps - evaluated) >> 8)
        count = ruin(part, work, bits, random_bits(settings.stream, counter))
        result, spent = _recreate(part, work, settings, count, bits, ceiling, steps - evaluated)
        evaluated += spent
        if result > ceiling:
            restore(part, work, count)
            continue
        energy = result
        if energy < least and _is_changed(part, work):
            least = energy
            for node in range(part.size):
                links[node] = work.visits[node].next
    return NEVER if least == NEVER else least - opening, evaluated


@portable
def _recreate(
    part: Part, work: PartWork, settings: PartRound, count: int, bits: int, ceiling: int, steps: int
) -> tuple[int, int]:
    """Put the removed jobs back in random order. Returns the energy, or NEVER if it gave up; and the steps spent."""
    energy, spent = timed_energy(part, work, settings.weights), 0
    hopeless = ceiling + settings.temperature // (2 * DEGREE)  # prices are estimates
    for _ in range(count):
        if spent + part.size > steps:
            return NEVER, spent
        bits = random_bits(bits, 1)
        blinks = bits & (bits >> 7) & (bits >> 17) & (bits >> 29)  # one bit in 16
        insertion = cheapest_insertion(part, work, settings.weights, _removed_node(work, count, bits >> 40), blinks)
        energy, spent = energy + insertion.rise, spent + insertion.evaluated
        if energy > hopeless:
            return NEVER, spent
        link(part, work, insertion.move, insertion.previous)
        time_from(part, work, int64(visit_of(work, insertion.move).previous))
    return timed_energy(part, work, settings.weights), spent


@portable
def _removed_node(work: PartWork, count: int, bits: int) -> int:
    """One that has not been put back yet."""
    index = below(bits, count)
    while visit_of(work, int64(work.removals[uint64(index)].move)).arrival != REMOVED:
        index = index + 1 if index + 1 < count else 0
    return int64(work.removals[uint64(index)].move) >> 1


@portable
def _is_changed(part: Part, work: PartWork) -> bool:
    """Whether any node has another successor. A change of form alone is for the dispatch to make."""
    differences = 0
    for node in range(part.size):
        differences |= int64(work.visits[node].next ^ part.nodes[node].next)
    return differences > 1
