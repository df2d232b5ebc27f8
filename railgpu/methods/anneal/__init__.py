"""The many-chain annealer's host side.

The search is a series of *cycles*, each of which cools the whole population once. Their temperatures, lengths and other
parameters follow from the instance and the results so far, never from the time left, so a run can be replayed.
"""

from railgpu.backends.base import Chains
from railgpu.methods.anneal.cycle import Annealer
from railgpu.methods.anneal.portfolio import Portfolio
from railgpu.methods.setup import Setup
from railgpu.search.running import Search


def run(search: Search, chains: Chains, setup: Setup) -> None:
    annealer, portfolio = Annealer(search, chains, setup.chains, setup.seed), Portfolio(search.encoded, setup)
    search.offer(portfolio.best)
    while not search.is_over():
        strategy = portfolio.next_strategy()
        cycle = strategy.next_cycle(portfolio.best)
        if result := annealer.cool(cycle):
            strategy.learn(result)
