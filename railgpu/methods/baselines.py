"""The host's side of the paper's methods. Each starts from the paper's first plan, and runs equal rounds."""

import itertools
from dataclasses import dataclass
from decimal import Context, Decimal

from railgpu.backends.base import Chains
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import compile_dispatch, evaluated, with_priority
from railgpu.encoding.problems import Solution, best_of
from railgpu.methods.algorithm import Algorithm, SelfTest, Setup, small_terminal
from railgpu.methods.population import Population
from railgpu.methods.starts import paper_start
from railgpu.search.running import Search
from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.core.programs import ChainProgram
from railgpu_kernels.instances.baselines import dabc, grasp, psa, sa
from railgpu_kernels.instances.baselines.randomness import ONE
from railgpu_kernels.instances.baselines.steps import COOLING_BITS, BaselineRound
from railgpu_kernels.instances.dispatch.layout import NOBODY

DECIMALS = Context(prec=28)  # Unlike floats, decimals have the same digits on every machine.
SELF_TEST_STEPS = 4096


@dataclass(frozen=True)
class Baseline:
    program: ChainProgram
    moves_per_round: int  # A round dispatches about so many, over all chains.
    fewest_steps: int = 16  # Of each chain in a round.
    shares_plan: bool = False  # Then the chains also share the cooling, and a round cannot be split.

    def __call__(self, search: Search, chains: Chains, setup: Setup) -> None:
        population = Population(search, chains, self.program, setup.chains)
        start = _first_plan(search.encoded, setup.start)
        search.offer(start)
        population.restart([start])
        steps = max(self.fewest_steps, self.moves_per_round // (setup.chains * max(1, search.encoded.container_count)))
        grain = steps if self.shares_plan else 1
        cooling = _parameter(setup, "cooling")
        cooling_per_round = DECIMALS.power(cooling, steps * setup.chains if self.shares_plan else steps)
        degrees_per_second = DECIMALS.divide(1000 * DEGREE, search.encoded.tick)
        temperature = DECIMALS.multiply(_parameter(setup, "temperature"), degrees_per_second)
        swap_share = int(DECIMALS.multiply(_parameter(setup, "alpha"), ONE))
        scaled_cooling = round(DECIMALS.multiply(cooling, 1 << COOLING_BITS))
        for number in itertools.count():
            settings = BaselineRound(
                generation=population.generation,
                seed=setup.seed_for(number),
                leader=population.leader,
                swap_share=swap_share,
                temperature=int(temperature),
                cooling=scaled_cooling,
            )
            if not population.run_round(settings, steps, grain):
                return
            temperature = DECIMALS.multiply(temperature, cooling_per_round)

    @property
    def algorithm(self) -> Algorithm:
        return Algorithm(self, (compile_dispatch,), (self.program,), SelfTest(small_terminal, self, SELF_TEST_STEPS))


def _parameter(setup: Setup, name: str) -> Decimal:
    return Decimal(str(setup.parameters.get(name, 0)))


def _first_plan(encoded: Encoded, given: Solution | None) -> Solution:
    start = paper_start(encoded)
    if given is None:
        return start
    return best_of([evaluated(encoded.arrays, with_priority(given.plan, NOBODY)), start])


# The chains of these two are independent, so a round only has to be short enough to show progress.
SA = Baseline(sa.SA, moves_per_round=1 << 18).algorithm
GRASP = Baseline(grasp.GRASP, moves_per_round=1 << 18).algorithm
# A round is one cycle of the colony.
DABC = Baseline(dabc.DABC, moves_per_round=1 << 17).algorithm
# A round makes one move, so it is as short as it can be while two workers still beat one.
PSA = Baseline(psa.PSA, moves_per_round=1 << 15, fewest_steps=1, shares_plan=True).algorithm
