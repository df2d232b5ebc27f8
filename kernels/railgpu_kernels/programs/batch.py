"""The batched makespan kernel: each chain prices one given plan."""

from typing import NamedTuple

from railgpu_kernels.decoding.dispatch import price_plan
from railgpu_kernels.state.layout import Work, Yard
from railgpu_kernels.state.portable import portable
from railgpu_kernels.state.settings import Population


class Batch(NamedTuple):
    plans: int  # of plans in `Population.starts`; further chains price them again


@portable
def price_chain(
    yard: Yard, work: Work, rules: Batch, population: Population, chain: int, first: int, stop: int
) -> None:
    """Report the plan's cost as the chain's best."""
    report = population.reports[chain]
    report.best_lateness, report.best_makespan = price_plan(yard, work, population.starts[chain % rules.plans])
    report.best_chain, report.priced = chain, 1
