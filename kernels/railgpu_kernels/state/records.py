"""A chain's report, and the best plan that it has seen."""

from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import portable
from railgpu_kernels.state.layout import Arrays, Cost, Work
from railgpu_kernels.state.plans import store_plan


@portable
def open_report(report: Row, chain: int, best_lateness: int, best_makespan: int) -> None:
    """Start a round, in which only plans that beat the given cost are recorded."""
    report.leader = report.best_chain = chain
    report.best_lateness, report.best_makespan = best_lateness, best_makespan
    report.evaluated = report.dispatches = 0


@portable
def is_record(cost: Cost, report: Row) -> bool:
    if cost.lateness != report.best_lateness:
        return cost.lateness < report.best_lateness
    return cost.makespan < report.best_makespan


@portable
def record(arrays: Arrays, work: Work, cost: Cost, best_plan: Array, report: Row) -> None:
    """Keep the plan that was just dispatched, if it is the best yet."""
    if is_record(cost, report):
        store_plan(arrays, work, best_plan)
        report.best_lateness, report.best_makespan = cost
