"""A population in which each chain has a whole plan of its own, and keeps it from round to round.

The plans stay on the back end. After a round the host reads a report from each chain, and hands those back before the
next. It fetches a plan only if that is the best so far.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import SHORT, Allocate, Array, record_type
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.programs import Capacity, Memory
from railgpu_kernels.core.values import NEVER, Score
from railgpu_kernels.instances.dispatch.dispatching import dispatch
from railgpu_kernels.instances.dispatch.layout import Arrays, Work, plan_length
from railgpu_kernels.instances.dispatch.routes import copy_plan, store_plan

MOST_LATENESS = 1 << 42  # An energy counts no more than this, so that it cannot overflow.

REPORT = record_type(
    energy=np.int64,  # Of the chain's present plan.
    best_lateness=np.int64,  # The score of its best plan in this round, or else the one that it had to beat.
    best_cost=np.int64,
    evaluated=np.int64,  # The neighbours of this round.
    cursor=np.int64,  # Some methods carry these two notes from round to round.
    failures=np.int64,
)


class PopulationInputs(NamedTuple):
    starts: Array  # Plans to begin with, a row for each.
    last_reports: Array  # By chain.


class PopulationPlans(NamedTuple):
    plans: Array  # Each chain has two rows. A round writes one of them, and may read any chain's other.
    best_plans: Array  # By chain.


class PopulationOutputs(NamedTuple):
    reports: Array  # By chain.


class Generation(NamedTuple):
    """What the settings of every round on a population say."""

    start_count: int  # The chains begin anew from so many starts, in turn. With 0 they go on from the last round.
    row: int  # Which of its two rows each chain writes: 0 or 1.
    best_lateness: int  # A chain records only plans that beat this score.
    best_cost: int


def allocate_population(arrays: Arrays, capacity: Capacity, zeros: Allocate) -> Memory:
    length = plan_length(arrays)
    chains = capacity.chains
    return Memory(
        inputs=PopulationInputs(zeros((capacity.starts, length), SHORT), zeros((chains,), REPORT)),
        scratch=PopulationPlans(zeros((2 * chains, length), SHORT), zeros((chains, length), SHORT)),
        outputs=PopulationOutputs(zeros((chains,), REPORT)),
    )


@portable
def row_of(generation: Generation, chain: int) -> int:
    """Return the row of `PopulationPlans.plans` that has the chain's plan of this round."""
    return 2 * chain + generation.row


@portable
def begin_round(memory: Memory, generation: Generation, chain: int, parent: int) -> None:
    """Give the chain a start, or else the plan and the notes with which the `parent` chain ended the last round."""
    report = memory.outputs.reports[chain]
    report.best_lateness = generation.best_lateness
    report.best_cost = generation.best_cost
    report.evaluated = 0
    if generation.start_count:
        copy_plan(memory.inputs.starts[chain % generation.start_count], memory.scratch.plans[row_of(generation, chain)])
        report.energy = NEVER
        report.cursor = 0
        report.failures = 0
    else:
        copy_plan(
            memory.scratch.plans[2 * parent + 1 - generation.row], memory.scratch.plans[row_of(generation, chain)]
        )
        last = memory.inputs.last_reports[parent]
        report.energy = last.energy
        report.cursor = last.cursor
        report.failures = last.failures


@portable
def dispatch_and_record(arrays: Arrays, memory: Memory, work: Work, chain: int) -> Score:
    """Dispatch the working plan and return its score. If it is the chain's best so far, keep a copy."""
    score = dispatch(arrays, work)
    report = memory.outputs.reports[chain]
    if (score.lateness, score.cost) < (report.best_lateness, report.best_cost):
        store_plan(arrays, work, memory.scratch.best_plans[chain])
        report.best_lateness = score.lateness
        report.best_cost = score.cost
    return score


@portable
def sum_of_finishes(arrays: Arrays, work: Work) -> int:
    """Return the sum of the times at which the cranes finish, after a dispatch."""
    total = 0
    for crane in range(arrays.crane_count):
        total += work.cranes[crane].free
    return total
