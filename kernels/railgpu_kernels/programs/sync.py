"""Between rounds: chains take over better plans, and their reports are added up.

Selection is a binary tournament (Goldberg and Deb 1991), which only `tournaments` chains in 256 enter.
"""

from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import portable
from railgpu_kernels.programs.chain import anneal
from railgpu_kernels.state.layout import Arrays, Work
from railgpu_kernels.state.plans import copy_plan
from railgpu_kernels.state.randomness import below, random_bits
from railgpu_kernels.state.records import open_report
from railgpu_kernels.state.settings import Population, Round


@portable
def anneal_chain(
    arrays: Arrays, work: Work, settings: Round, population: Population, chain: int, first: int, stop: int
) -> None:
    """One chain's share of a round, or of the part of it from step `first` to `stop`."""
    plan, report = population.plans[chain], population.reports[chain]
    if first == 0:
        if settings.restart:
            copy_plan(population.starts[chain % settings.restart], plan)
        else:
            copy_plan(population.old_plans[parent_of(settings, population.old_reports, chain)], plan)
        open_report(report, chain, settings.best_lateness, settings.best_makespan)
    anneal(arrays, work, settings, chain, plan, population.best_plans[chain], report, first, stop)


@portable
def parent_of(settings: Round, reports: Array, chain: int) -> int:
    """The chain whose plan this one continues. Most keep their own, so a good plan spreads over many rounds."""
    bits = random_bits(settings.stream, (2 << 32) + chain)
    opponent = below(bits, len(reports))
    if (bits >> 28) & 255 < settings.tournaments and reports[opponent].energy < reports[chain].energy:
        return opponent
    return chain


@portable
def add_up(reports: Array, first: int, stride: int, total: Row) -> None:
    """Add up every `stride`-th report. Ties go to the lower chain, so the grouping does not matter."""
    leader, best = reports[first], reports[first]
    evaluated, dispatches = 0, 0
    for index in range(first, len(reports), stride):
        report = reports[index]
        if (report.energy, report.leader) < (leader.energy, leader.leader):
            leader = report
        if _standing(report) < _standing(best):
            best = report
        evaluated += report.evaluated
        dispatches += report.dispatches
    total.energy, total.leader, total.level, total.lateness = (
        leader.energy,
        leader.leader,
        leader.level,
        leader.lateness,
    )
    total.best_lateness, total.best_makespan, total.best_chain = _standing(best)
    total.evaluated, total.dispatches = evaluated, dispatches


@portable
def _standing(report: Row) -> tuple[int, int, int]:
    return report.best_lateness, report.best_makespan, report.best_chain
