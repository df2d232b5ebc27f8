"""One chain's annealing of a whole plan, under the exact rules.

A rise ΔE in energy is accepted with probability exp(−ΔE / T), as in Kirkpatrick, Gelatt and Vecchi (1983).

Dispatching a plan costs as much as evaluating many neighbours by their routes. So a *block* of steps builds one
compound exchange on that estimate, which a dispatch then keeps or rolls back.
"""

from railgpu_kernels.core.acceptance import threshold
from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import portable
from railgpu_kernels.decoding.dispatch import dispatch
from railgpu_kernels.decoding.estimate import calibrate, dispatched_energy, estimated_energy, restore_estimates
from railgpu_kernels.neighbours.priority import change_priority
from railgpu_kernels.neighbours.reordering import reorder
from railgpu_kernels.programs.burst import make, search
from railgpu_kernels.state.layout import NEVER, Arrays, Cost, Work
from railgpu_kernels.state.plans import load_plan, store_plan
from railgpu_kernels.state.randomness import chain_stream, random_bits
from railgpu_kernels.state.records import is_record, record
from railgpu_kernels.state.settings import BLOCK, BURST, Round

ORDERED_BLOCK = 8  # steps; it divides BLOCK
UNCHANGED = -1  # a block made no exchange
HOPELESS = -2  # its estimate alone is too high


@portable
def anneal(
    arrays: Arrays,
    work: Work,
    settings: Round,
    chain: int,
    plan: Array,
    best_plan: Array,
    report: Row,
    first: int,
    stop: int,
) -> None:
    """Run steps `first` to `stop` of a round. Splitting a round between blocks does not change its result."""
    stream = chain_stream(settings.stream, chain)
    load_plan(arrays, work, plan)
    block = ORDERED_BLOCK if settings.is_ordered else BLOCK
    for step in range(first - block, stop, block):  # the first only dispatches the plan as it came
        if arrays.halt[0]:
            return
        ceiling = NEVER if step < first else _explore(arrays, work, settings, stream, report, step, stop)
        if ceiling == UNCHANGED:
            continue
        if ceiling != HOPELESS:
            report.dispatches += step >= first
            _limit_idling(arrays, work, settings, ceiling)
            cost = dispatch(arrays, work)
            if dispatched_energy(arrays, work, settings.weights, cost.lateness) <= ceiling or is_record(cost, report):
                _keep(arrays, work, settings, cost, plan, best_plan, report)
                continue
        load_plan(arrays, work, plan)
        restore_estimates(arrays, work)


@portable
def _explore(arrays: Arrays, work: Work, settings: Round, stream: int, report: Row, first: int, stop: int) -> int:
    """Make a block's exchanges, and return the highest true energy at which they are to be kept."""
    bits = random_bits(stream, (1 << 32) + first)
    estimate = estimated_energy(arrays, work, settings.weights)
    ceiling = report.energy + threshold(arrays.quantiles, bits, settings.temperature)
    if settings.is_ordered:
        for change in range(1 + ((bits & 3) == 0)):
            reorder(arrays, work, random_bits(bits, change))
        report.evaluated += 1
        return ceiling
    reprioritised = (bits >> 40) & 255 < settings.priority
    if reprioritised:
        change_priority(arrays, work, bits)
        report.evaluated += 1
        if (bits >> 48) & 1:  # half the time with no exchange on top
            return ceiling
    moved = False
    for step in range(first, min(first + BLOCK, stop), BURST):
        # The first exchange may overshoot the ceiling, if those that follow make up for it.
        temperature = 0 if moved else settings.kick
        candidate, evaluated = search(arrays, work, settings, stream, step, stop, ceiling - estimate, temperature)
        report.evaluated += evaluated
        rise = make(arrays, work, settings.weights, candidate) if candidate.exchange.first.length else NEVER
        if rise != NEVER:
            estimate, moved = estimate + rise, True
            if estimate <= ceiling:
                break
    if not (moved or reprioritised):
        return UNCHANGED
    return ceiling if estimate <= ceiling else HOPELESS


@portable
def _limit_idling(arrays: Arrays, work: Work, settings: Round, ceiling: int) -> None:
    """Let the dispatch give up once a crane has idled so long that its excess alone must break the ceiling."""
    weights, is_estimated = settings.weights, ceiling != NEVER and not settings.is_ordered
    room = ceiling
    for crane in range(arrays.crane_count):
        busy = work.cranes[crane].busy
        room -= weights.busy * busy + weights.balance * max(0, busy - weights.level)
    latest = weights.target + max(0, room) // max(1, weights.excess)
    for crane in range(arrays.crane_count):
        work.cranes[crane].idle_limit = latest - work.cranes[crane].busy if is_estimated else NEVER


@portable
def _keep(arrays: Arrays, work: Work, settings: Round, cost: Cost, plan: Array, best_plan: Array, report: Row) -> None:
    """Make the plan that was just dispatched the chain's own."""
    store_plan(arrays, work, plan)
    record(arrays, work, cost, best_plan, report)
    report.energy = dispatched_energy(arrays, work, settings.weights, cost.lateness)
    report.lateness, report.level = cost.lateness, 0
    for crane in range(arrays.crane_count):
        report.level += work.cranes[crane].free
    calibrate(arrays, work)
