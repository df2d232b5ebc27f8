"""One chain's annealing.

A rise ΔE in energy is accepted with probability exp(−ΔE / T), as in Kirkpatrick, Gelatt and Vecchi (1983).

Dispatching a plan costs as much as evaluating hundreds of neighbours by their routes. So a chain anneals on that
estimate for a *block* of steps, then dispatches once, and either keeps the whole block or rolls it back.
"""

from railgpu_kernels.decoding.dispatch import dispatch, evaluate_plan
from railgpu_kernels.decoding.estimate import calibrate, dispatched_energy, estimated_energy, restore_estimates
from railgpu_kernels.neighbours.priority import change_priority
from railgpu_kernels.programs.burst import make, search
from railgpu_kernels.state.layout import NEVER, Array, Arrays, Cost, Row, Work
from railgpu_kernels.state.plans import load_plan, store_plan
from railgpu_kernels.state.portable import portable
from railgpu_kernels.state.randomness import chain_stream, random_bits, threshold
from railgpu_kernels.state.records import is_record, record
from railgpu_kernels.state.settings import BURST, Round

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
    cost = evaluate_plan(arrays, work, plan)
    _keep(arrays, work, settings, cost, plan, best_plan, report)
    for step in range(first, stop, settings.block):
        if arrays.halt[0]:
            return
        ceiling = _explore(arrays, work, settings, stream, report, step, min(step + settings.block, stop))
        if ceiling == UNCHANGED:
            continue
        if ceiling != HOPELESS:
            report.dispatches += 1
            _limit_idling(arrays, work, settings, ceiling)
            cost = dispatch(arrays, work)
            if dispatched_energy(arrays, work, settings.weights, cost.lateness) <= ceiling or is_record(cost, report):
                _keep(arrays, work, settings, cost, plan, best_plan, report)
                continue
            report.rollbacks += 1
        load_plan(arrays, work, plan)
        restore_estimates(arrays, work)


@portable
def _explore(arrays: Arrays, work: Work, settings: Round, stream: int, report: Row, first: int, stop: int) -> int:
    """Make a block's exchanges, and return the highest true energy at which they are to be kept."""
    bits = random_bits(stream, (1 << 32) + first)
    estimate = opening = estimated_energy(arrays, work, settings.weights)
    ceiling = report.energy + threshold(arrays, bits, settings.temperature)
    reprioritised = (bits >> 40) & 255 < settings.priority
    if reprioritised:
        change_priority(arrays, work, bits)
        report.evaluated += 1
        if (bits >> 48) & 1:  # half the time with no exchange on top
            return ceiling
    moved = False
    for step in range(first, stop, BURST):
        credit, temperature = 0, settings.temperature
        if settings.strict:  # the first exchange may overshoot the ceiling, if those that follow make up for it
            credit, temperature = ceiling - estimate, 0 if moved else settings.kick
        candidate, evaluated = search(arrays, work, settings, stream, step, stop, credit, temperature)
        report.evaluated += evaluated
        rise = make(arrays, work, settings.weights, candidate) if candidate.exchange.first.length else NEVER
        if rise != NEVER:
            estimate, moved = estimate + rise, True
            is_ripe = estimate <= ceiling if settings.strict else rise < 0 and _promises_record(arrays, work, report)
            if is_ripe:
                break
    if not (moved or reprioritised):
        return UNCHANGED
    if settings.strict:
        return ceiling if estimate <= ceiling else HOPELESS
    return ceiling + max(0, estimate - opening)  # each exchange has passed its own test; the dispatch judges the rest


@portable
def _promises_record(arrays: Arrays, work: Work, report: Row) -> bool:
    """If so the block ends here, before further exchanges spoil it."""
    lateness, makespan = 0, 0
    for crane in range(arrays.crane_count):
        lateness += work.cranes[crane].lateness
        makespan = max(makespan, work.cranes[crane].finish)
    return lateness <= report.best_lateness and makespan < report.best_makespan


@portable
def _limit_idling(arrays: Arrays, work: Work, settings: Round, ceiling: int) -> None:
    """Let the dispatch give up once a crane has idled so long that its excess alone must break the ceiling."""
    weights = settings.weights
    room = ceiling
    for crane in range(arrays.crane_count):
        busy = work.cranes[crane].busy
        room -= weights.busy * busy + weights.balance * max(0, busy - weights.level)
    latest = weights.target + max(0, room) // max(1, weights.excess)
    for crane in range(arrays.crane_count):
        work.cranes[crane].idle_limit = latest - work.cranes[crane].busy


@portable
def _keep(arrays: Arrays, work: Work, settings: Round, cost: Cost, plan: Array, best_plan: Array, report: Row) -> None:
    """Make the plan that was just dispatched the chain's own."""
    store_plan(arrays, work, plan)
    record(arrays, work, cost, best_plan, report)
    report.energy = dispatched_energy(arrays, work, settings.weights, cost.lateness)
    report.lateness, report.level = cost.lateness, 0
    for crane in range(arrays.crane_count):
        report.level += work.cranes[crane].free
    calibrate(arrays, work, settings.strict)
