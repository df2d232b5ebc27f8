"""The batched makespan kernel: each chain evaluates one given plan."""

from typing import NamedTuple

from railgpu_kernels.core.portable import portable
from railgpu_kernels.decoding.dispatch import evaluate_plan
from railgpu_kernels.state.layout import Arrays, Work
from railgpu_kernels.state.settings import Population


class Batch(NamedTuple):
    plans: int  # of plans in `Population.starts`; further chains evaluate them again


@portable
def evaluate_chain(
    arrays: Arrays, work: Work, settings: Batch, population: Population, chain: int, first: int, stop: int
) -> None:
    """Report the plan's cost as the chain's best."""
    report = population.reports[chain]
    report.best_lateness, report.best_makespan = evaluate_plan(arrays, work, population.starts[chain % settings.plans])
    report.best_chain, report.evaluated = chain, 1
