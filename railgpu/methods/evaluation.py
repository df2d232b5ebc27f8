"""The batched makespan kernel, which `price` and `bench` run on plans that they are given."""

import numpy as np

from railgpu.backends.base import Chains, Extent
from railgpu.encoding.plans import compile_dispatch
from railgpu.methods.algorithm import Algorithm, SelfTest, Setup, small_terminal
from railgpu.methods.starts import at_random
from railgpu.search.running import Search
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.instances.dispatch.program import EVALUATE, BatchRound, PlanBatch

SELF_TEST_PLANS = 8


def scores_of(chains: Chains, plans: Array | None, plan_count: int, chain_count: int) -> Array:
    """Return a score for each chain, which go through the plans in turn. None stands for the last call's plans."""
    inputs = None if plans is None else PlanBatch(plans)
    extent = Extent(chain_count, steps=1, grain=1)
    return chains.run_chains(EVALUATE, inputs, BatchRound(plan_count), extent, lambda: False).scores


def _evaluate_at_random(search: Search, chains: Chains, setup: Setup) -> None:
    plans = [at_random(search.encoded, setup.seed_for(number)).plan for number in range(SELF_TEST_PLANS)]
    scores_of(chains, np.array(plans), len(plans), setup.chains)


EVALUATION = Algorithm(
    run=_evaluate_at_random,
    host_kernels=(compile_dispatch,),
    programs=(EVALUATE,),
    self_test=SelfTest(small_terminal, _evaluate_at_random, steps=1),
)
