"""The many-chain annealer's host side.

The search is a row of *cycles*, each of which cools the whole population once in one *style*. Temperatures, lengths
and styles follow from the instance and the results so far, never from the time that is left, so a run can be replayed.
"""

from railgpu.backends.base import Chains
from railgpu.methods.anneal.cycle import Annealer
from railgpu.methods.anneal.portfolio import Portfolio
from railgpu.methods.setup import Setup
from railgpu.search.running import Search


def run(search: Search, chains: Chains, setup: Setup) -> None:
    annealer, portfolio = Annealer(search, chains, setup.chains, setup.seed), Portfolio(search.packed, setup)
    search.offer(portfolio.best)
    while not search.is_over():
        strand = portfolio.next_strand()
        cycle = strand.next_cycle(portfolio.best)
        if outcome := annealer.cool(cycle):
            strand.learn(outcome)
