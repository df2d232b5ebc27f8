"""The host's side of the annealer on an instance.

The search is a series of *cycles*, each run by one of three strategies: `parts`, `sweeps` and `orders`. The `portfolio`
chooses among them. Temperatures, lengths and all else follow from the instance and the results so far, and never from
the time that is left. So a run can be replayed.
"""

from railgpu.backends.base import Chains
from railgpu.encoding.plans import compile_dispatch
from railgpu.methods.algorithm import Algorithm, SelfTest, Setup, small_terminal
from railgpu.methods.anneal.orders import Orders
from railgpu.methods.anneal.part_plan import compile_part_plan
from railgpu.methods.anneal.portfolio import Portfolio
from railgpu.search.running import Search
from railgpu_kernels.instances.orders import ORDERS
from railgpu_kernels.instances.parts.program import PARTS
from railgpu_kernels.instances.sweeps.program import SWEEPS

ORDER_STEP = 8  # A test gives orders so many times fewer steps, as each is a whole dispatch.


def run(search: Search, chains: Chains, setup: Setup) -> None:
    portfolio = Portfolio(search, chains, setup)
    search.offer(portfolio.best)
    while not search.is_over():
        portfolio.next_strategy().run_cycle(portfolio.best)


def run_each_strategy(search: Search, chains: Chains, setup: Setup) -> None:
    """Share the steps out among the strategies, so that even a short run goes through all programs."""
    portfolio = Portfolio(search, chains, setup)
    search.offer(portfolio.best)
    limits = search.limits
    share = (limits.iterations or 0) // len(portfolio.strategies)
    for strategy in portfolio.strategies:
        steps = share // ORDER_STEP if isinstance(strategy, Orders) else share
        search.go_on_within(limits._replace(iterations=search.iterations + steps))
        while not search.is_over():
            strategy.run_cycle(portfolio.best)


ANNEAL = Algorithm(
    run=run,
    host_kernels=(compile_dispatch, compile_part_plan),
    programs=(PARTS, SWEEPS, ORDERS),
    self_test=SelfTest(small_terminal, run_each_strategy, steps=4096),
)
