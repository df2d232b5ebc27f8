"""The many-chain annealer's host side.

The search is a series of *cycles*, each run by one of a few strategies. Their temperatures, lengths and other
parameters follow from the instance and the results so far, never from the time left, so a run can be replayed.
"""

from railgpu.backends.base import Chains
from railgpu.methods.anneal.portfolio import Portfolio
from railgpu.methods.setup import Setup
from railgpu.search.running import Search


def run(search: Search, chains: Chains, setup: Setup) -> None:
    portfolio = Portfolio(search, chains, setup)
    search.offer(portfolio.best)
    while not search.is_over():
        portfolio.next_strategy().run_cycle(portfolio.best)


def exercise(search: Search, chains: Chains, setup: Setup) -> None:
    """Give each strategy an equal share of the iterations, so that even a short run compares all kernels."""
    portfolio, limits = Portfolio(search, chains, setup), search.limits
    search.offer(portfolio.best)
    for number, strategy in enumerate(portfolio.strategies, 1):
        search.go_on_within(limits._replace(iterations=(limits.iterations or 0) * number // len(portfolio.strategies)))
        while not search.is_over():
            strategy.run_cycle(portfolio.best)
