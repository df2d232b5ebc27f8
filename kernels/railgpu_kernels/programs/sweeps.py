"""A chain on sweeps. In each turn it kicks a given sweep, anneals it, and proposes the shortest that it has seen.

E = Σ over the cranes of  finish + 16 · max(0, finish − target)
"""

from railgpu_kernels.decoding.sweeps import add_job, clear_sweep, crane_of_pass, time_sweep
from railgpu_kernels.neighbours.handover import evening_handover, finish_energy, first_handover, hand_over, undo
from railgpu_kernels.neighbours.rezoning import rezone
from railgpu_kernels.state.layout import NEVER, NONE, Array
from railgpu_kernels.state.portable import int64, portable, uint64
from railgpu_kernels.state.randomness import chain_stream, random_bits, threshold
from railgpu_kernels.state.settings import Proposals
from railgpu_kernels.state.sweeps import LONGEST_CHAIN, Quay, SweepRound, SweepTables, SweepWork


@portable
def sweep_chain(
    tables: SweepTables, work: SweepWork, settings: SweepRound, proposals: Proposals, chain: int, first: int, stop: int
) -> None:
    """One chain's turns from step `first` to `stop`."""
    size = settings.size
    for step in range(first, stop, settings.turn_steps):
        turn = step // settings.turn_steps * settings.chains + chain
        outcome, passes = proposals.outcomes[uint64(turn)], proposals.details[uint64(turn * size.jobs) :]
        outcome.origin = turn * settings.starts // (settings.turns * settings.chains)
        start = tables.starts[uint64(outcome.origin * (size.jobs + 1)) :]
        jobs, cranes = tables.jobs[uint64(start[0] * size.jobs) :], tables.cranes[uint64(start[0] * size.cranes) :]
        quay = Quay(jobs, cranes, size, settings.wagon_time)
        load_sweep(quay, work, start[1:])
        steps = 0 if tables.halt[0] else min(settings.turn_steps, stop - step)
        outcome.value, outcome.evaluated = _anneal(tables.quantiles, quay, work, settings, turn, steps, passes)


@portable
def load_sweep(quay: Quay, work: SweepWork, passes: Array) -> None:
    clear_sweep(quay.size, work)
    for job in range(quay.size.jobs):
        add_job(quay, work, job, int64(passes[job]))


@portable
def _anneal(
    quantiles: Array, quay: Quay, work: SweepWork, settings: SweepRound, turn: int, steps: int, passes: Array
) -> tuple[int, int]:
    """Writes its proposal into `passes`, and returns its makespan and the neighbours evaluated."""
    stream = chain_stream(settings.stream, turn)
    # Most of the best sweeps have no way back, and are found sooner without. A warp's lanes agree on that.
    may_change_way = random_bits(settings.stream, (5 << 32) + (turn >> 5)) & 1 == 1
    rezone(quay, work, stream, may_change_way)
    energy, least, evaluated, cooling = NEVER, NEVER, 0, (settings.hot - settings.cold) * 256 // max(1, steps)
    for step in range(steps):
        bits = random_bits(stream, step)
        moved = _neighbour(quay, work, settings, bits, step, may_change_way) if step else 0
        if step and not moved:
            continue
        evaluated += 1
        ceiling = energy + threshold(quantiles, bits, settings.hot - (cooling * step >> 8))
        # The loads alone refuse most neighbours.
        makespan = time_sweep(quay, work) if _energy(quay, work, settings.target, False) <= ceiling else NEVER
        if makespan == NEVER or (_energy(quay, work, settings.target, True) > ceiling and makespan >= least):
            undo(quay, work, moved)
            continue
        energy = _energy(quay, work, settings.target, True)
        for crane in range(quay.size.cranes):
            work.cranes[crane].overhead = work.cranes[crane].finish - work.cranes[crane].load
        if makespan < least:
            least = makespan
            for job in range(quay.size.jobs):
                passes[job] = work.pass_of[job]
    return least, evaluated


@portable
def _neighbour(quay: Quay, work: SweepWork, settings: SweepRound, bits: int, step: int, may_change_way: bool) -> int:
    """Make a chain of handovers, as long as those of the other lanes of a warp, and return how many jobs it moved."""
    handover, giver, taker, moved = first_handover(quay, work, bits, may_change_way), NONE, NONE, 0
    for link in range(1 + (random_bits(settings.stream, step) & 255) * LONGEST_CHAIN // 256):
        if link:
            bits = random_bits(bits, link)
            handover = evening_handover(quay, work, handover.job, giver, taker, settings.target, bits)
        if handover.job == NONE:
            break
        old = crane_of_pass(quay.size, int64(work.pass_of[uint64(handover.job)]))
        new = crane_of_pass(quay.size, handover.new_pass)
        giver, taker = (giver, new) if old == taker else (old, taker if link else new)
        moved = hand_over(quay, work, handover, moved)
        if old == new:
            break
    return moved


@portable
def _energy(quay: Quay, work: SweepWork, target: int, is_timed: bool) -> int:
    """Unless the sweep `is_timed`, a lower bound."""
    energy = 0
    for crane in range(quay.size.cranes):
        energy += finish_energy(int64(work.cranes[crane].finish if is_timed else work.cranes[crane].load), target)
    return energy
