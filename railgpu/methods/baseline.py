"""The host loop of the paper's methods: start from its initial solution, and run rounds until the search is over."""

from decimal import Context, Decimal

import numpy as np

from railgpu.backends.base import Chains
from railgpu.encoding.plans import cheapest, evaluated, with_priority
from railgpu.methods.setup import Setup
from railgpu.methods.starts import paper_start
from railgpu.methods.streams import stream_of
from railgpu.search.running import Search
from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.programs.baselines.common import CERTAIN, Baseline
from railgpu_kernels.programs.baselines.sa import COOLING_BITS
from railgpu_kernels.state.layout import NOBODY

EXACT = Context(prec=28)  # decimal arithmetic has the same digits on every machine


def run_rounds(search: Search, chains: Chains, setup: Setup, steps: int, shared: bool = False) -> None:
    """Rounds of `steps`. Chains that have a `shared` plan also share the cooling, and their rounds cannot be split."""
    encoded = search.encoded
    start = paper_start(encoded)
    if setup.start:
        start = cheapest([evaluated(encoded.arrays, with_priority(setup.start.plan, NOBODY)), start])
    search.offer(start)
    chains.set_starts(start.plan[np.newaxis])
    alpha, seconds, cooling = (Decimal(str(setup.parameters.get(n, 0))) for n in ("alpha", "temperature", "cooling"))
    temperature = EXACT.multiply(seconds, EXACT.divide(1000 * DEGREE, encoded.tick))
    per_round = EXACT.power(cooling, steps * (setup.chains if shared else 1))
    swaps, cooling_bits = int(EXACT.multiply(alpha, CERTAIN)), round(EXACT.multiply(cooling, 1 << COOLING_BITS))
    leader = number = 0
    while True:
        stream = stream_of(setup.seed, number)
        settings = Baseline(stream, int(number == 0), leader, *search.best.cost, swaps, int(temperature), cooling_bits)
        tally = search.run_round(chains, setup.chains, settings, steps, steps if shared else 1)
        if tally is None:
            return
        leader, number, temperature = tally.leader, number + 1, EXACT.multiply(temperature, per_round)


def steps_for(moves: int, search: Search, setup: Setup, least: int) -> int:
    """Steps per chain for a round that dispatches about so many `moves` in all."""
    return max(least, moves // (setup.chains * max(1, search.encoded.arrays.job_count)))


def run_apart(search: Search, chains: Chains, setup: Setup) -> None:
    """`sa` and `grasp`: the chains are independent, so a round only has to be short enough to show progress."""
    run_rounds(search, chains, setup, steps_for(1 << 18, search, setup, least=16))


def run_colony(search: Search, chains: Chains, setup: Setup) -> None:
    """`dabc`: a round is one cycle of the colony."""
    run_rounds(search, chains, setup, steps_for(1 << 17, search, setup, least=16))


def run_lanes(search: Search, chains: Chains, setup: Setup) -> None:
    """`psa`: a round makes one move, so it is as short as it can be while two workers still beat one."""
    run_rounds(search, chains, setup, steps_for(1 << 15, search, setup, least=1), shared=True)
