"""One chain's annealing.

Dispatching a plan costs as much as pricing hundreds of neighbours by their routes. So a chain anneals on that
estimate for a *block* of steps, then dispatches once, and either keeps the whole block or rolls it back.
"""

from railgpu_kernels.decoding.dispatch import dispatch, price_plan
from railgpu_kernels.decoding.estimate import calibrate, dispatched_energy, estimated_energy, restore_estimates
from railgpu_kernels.neighbours.priority import change_courtesy
from railgpu_kernels.programs.burst import make, search
from railgpu_kernels.state.layout import NEVER, Array, Cost, Row, Work, Yard
from railgpu_kernels.state.plans import load_plan, store_plan
from railgpu_kernels.state.portable import portable
from railgpu_kernels.state.randomness import chain_stream, roll, threshold
from railgpu_kernels.state.records import is_record, record
from railgpu_kernels.state.settings import BURST, Round

UNCHANGED = -1  # a block made no move
HOPELESS = -2  # its estimate alone is too high


@portable
def anneal(
    yard: Yard, work: Work, rules: Round, chain: int, plan: Array, best_plan: Array, report: Row, first: int, stop: int
) -> None:
    """Run steps `first` to `stop` of a round. Splitting a round between blocks does not change its result."""
    stream = chain_stream(rules.stream, chain)
    cost = price_plan(yard, work, plan)
    _keep(yard, work, rules, cost, plan, best_plan, report)
    for step in range(first, stop, rules.block):
        if yard.halt[0]:
            return
        ceiling = _explore(yard, work, rules, stream, report, step, min(step + rules.block, stop))
        if ceiling == UNCHANGED:
            continue
        if ceiling != HOPELESS:
            report.dispatches += 1
            _limit_patience(yard, work, rules, ceiling)
            cost = dispatch(yard, work)
            if dispatched_energy(yard, work, rules.weights, cost.lateness) <= ceiling or is_record(cost, report):
                _keep(yard, work, rules, cost, plan, best_plan, report)
                continue
            report.rollbacks += 1
        load_plan(yard, work, plan)
        restore_estimates(yard, work)


@portable
def _explore(yard: Yard, work: Work, rules: Round, stream: int, report: Row, first: int, stop: int) -> int:
    """Make a block's moves, and return the highest true energy at which they are to be kept."""
    dice = roll(stream, (1 << 32) + first)
    estimate = opening = estimated_energy(yard, work, rules.weights)
    ceiling = report.energy + threshold(yard, dice, rules.temperature)
    courteous = (dice >> 40) & 255 < rules.courtesy
    if courteous:
        change_courtesy(yard, work, dice)
        report.priced += 1
        if (dice >> 48) & 1:  # half the time with no exchange on top
            return ceiling
    moved = False
    for step in range(first, stop, BURST):
        credit, temperature = 0, rules.temperature
        if rules.strict:  # the first exchange may overshoot the ceiling, if those that follow make up for it
            credit, temperature = ceiling - estimate, 0 if moved else rules.kick
        candidate, priced = search(yard, work, rules, stream, step, stop, credit, temperature)
        report.priced += priced
        rise = make(yard, work, rules.weights, candidate) if candidate.exchange.first.length else NEVER
        if rise != NEVER:
            estimate, moved = estimate + rise, True
            is_ripe = estimate <= ceiling if rules.strict else rise < 0 and _promises_record(yard, work, report)
            if is_ripe:
                break
    if not (moved or courteous):
        return UNCHANGED
    if rules.strict:
        return ceiling if estimate <= ceiling else HOPELESS
    return ceiling + max(0, estimate - opening)  # each exchange has passed its own test; the dispatch judges the rest


@portable
def _promises_record(yard: Yard, work: Work, report: Row) -> bool:
    """If so the block ends here, before further moves spoil it."""
    lateness, makespan = 0, 0
    for crane in range(yard.crane_count):
        lateness += work.cranes[crane].lateness
        makespan = max(makespan, work.cranes[crane].finish)
    return lateness <= report.best_lateness and makespan < report.best_makespan


@portable
def _limit_patience(yard: Yard, work: Work, rules: Round, ceiling: int) -> None:
    """Let the dispatch give up once a crane has idled so long that its excess alone must break the ceiling."""
    weights = rules.weights
    room = ceiling
    for crane in range(yard.crane_count):
        busy = work.cranes[crane].busy
        room -= weights.busy * busy + weights.balance * max(0, busy - weights.level)
    latest = weights.target + max(0, room) // max(1, weights.excess)
    for crane in range(yard.crane_count):
        work.cranes[crane].patience = latest - work.cranes[crane].busy


@portable
def _keep(yard: Yard, work: Work, rules: Round, cost: Cost, plan: Array, best_plan: Array, report: Row) -> None:
    """Make the plan that was just dispatched the chain's own."""
    store_plan(yard, work, plan)
    record(yard, work, cost, best_plan, report)
    report.energy = dispatched_energy(yard, work, rules.weights, cost.lateness)
    report.lateness, report.level = cost.lateness, 0
    for crane in range(yard.crane_count):
        report.level += work.cranes[crane].free
    calibrate(yard, work, rules.strict)
