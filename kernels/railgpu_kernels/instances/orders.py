"""Simulated annealing on the order of all jobs, for small instances.

A list of the jobs with a crane for each can express every schedule that is worth having, also one in which a crane
has to wait for another. Parts and sweeps cannot. A plan holds such a list in its priorities: each job names the one
before it.

One thread is one chain. In each step it moves a job in the list, perhaps to another crane, dispatches the whole plan,
and keeps the change by the rule in `core.acceptance`. The energy is

    E = lateness weight × lateness + makespan weight × makespan + the sum of the cranes' finishes.

The last term gives a slope where the makespan stays the same.
"""

from typing import NamedTuple

from railgpu_kernels.core.acceptance import draw_fine_threshold
from railgpu_kernels.core.arrays import Allocate
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.programs import Capacity, ChainProgram, Memory, Workspace, all_zeros
from railgpu_kernels.core.random import CERTAIN, HALF, Stream, below, chance, seed_for
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.instances.dispatch.layout import (
    NOBODY,
    PLAIN,
    Arrays,
    Work,
    allocate_work,
    move_of,
    sample_arrays,
    work_of,
)
from railgpu_kernels.instances.dispatch.routes import crane_of, load_plan, put, store_plan
from railgpu_kernels.instances.population import (
    MOST_LATENESS,
    Generation,
    allocate_population,
    begin_round,
    dispatch_and_record,
    row_of,
    sum_of_finishes,
)

MOST_JOBS = 64  # With more, a step takes too long and hardly ever finds what the other searches have missed.
SECOND_CHANGE = CERTAIN // 4  # The chance that a step moves two jobs.


class OrderRound(NamedTuple):
    """What the host decides for one round."""

    generation: Generation
    seed: int
    temperature: int  # In DEGREEs.
    lateness_weight: int
    makespan_weight: int


@portable
def anneal_order(
    arrays: Arrays, memory: Memory, settings: OrderRound, work: Work, chain: int, first: int, stop: int
) -> None:
    if first == 0:
        begin_round(memory, settings.generation, chain, chain)
    plan = memory.scratch.plans[row_of(settings.generation, chain)]
    report = memory.outputs.reports[chain]
    load_plan(arrays, work, plan)
    report.energy = _energy(arrays, memory, settings, work, chain)
    for step in range(first, stop):
        if arrays.halt[0]:
            return
        # Each step has a stream of its own, so that a round may be split anywhere.
        stream = Stream(seed_for(settings.seed, step, chain))
        move_a_job(arrays, work, stream)
        if chance(stream, SECOND_CHANGE):
            move_a_job(arrays, work, stream)
        write_routes(arrays, work)
        energy = _energy(arrays, memory, settings, work, chain)
        report.evaluated += 1
        if energy <= report.energy + draw_fine_threshold(arrays.quantiles, stream, settings.temperature):
            report.energy = energy
            store_plan(arrays, work, plan)
        else:
            load_plan(arrays, work, plan)


@portable
def _energy(arrays: Arrays, memory: Memory, settings: OrderRound, work: Work, chain: int) -> int:
    score = dispatch_and_record(arrays, memory, work, chain)
    if score.cost == NEVER:
        return NEVER
    energy = settings.lateness_weight * min(score.lateness, MOST_LATENESS)
    energy += settings.makespan_weight * score.cost
    return energy + sum_of_finishes(arrays, work)


@portable
def move_a_job(arrays: Arrays, work: Work, stream: Stream) -> None:
    """Put one job anywhere in the list, and half the time give it any crane that reaches it."""
    job = below(stream, arrays.job_count)
    new_predecessor = below(stream, arrays.job_count)
    if new_predecessor == job:
        new_predecessor = NOBODY
    _replace_priority(arrays, work, job, int64(work.priority[uint64(job)]))
    _replace_priority(arrays, work, new_predecessor, job)
    work.priority[uint64(job)] = new_predecessor
    if chance(stream, HALF):
        lowest = int64(arrays.jobs[uint64(job)].lowest_crane)
        highest = int64(arrays.jobs[uint64(job)].highest_crane)
        work.crane_of[uint64(job)] = lowest + below(stream, highest - lowest + 1)


@portable
def _replace_priority(arrays: Arrays, work: Work, old: int, new: int) -> None:
    """Let the job that follows `old` in the list follow `new` instead."""
    for job in range(arrays.job_count):
        if work.priority[job] == old:
            work.priority[job] = new


@portable
def write_routes(arrays: Arrays, work: Work) -> None:
    """Give each crane its jobs in the order of the list."""
    successors = work.spare
    first = 0
    for job in range(arrays.job_count):
        if work.priority[job] == NOBODY:
            first = job
        else:
            successors[work.priority[job]] = job
    position = 0
    for crane in range(arrays.crane_count):
        put(work, position, move_of(arrays.job_count + crane, PLAIN))
        position += 1
        job = first
        for _ in range(arrays.job_count):
            if crane_of(work, job) == crane:
                put(work, position, move_of(job, PLAIN))
                position += 1
            job = int64(successors[uint64(job)])


def _if_small(arrays: Arrays) -> Arrays:
    """A larger instance is not searched like this, and so gets hardly any memory."""
    return arrays if arrays.job_count <= MOST_JOBS else sample_arrays()


def allocate(arrays: Arrays, capacity: Capacity, zeros: Allocate) -> Memory:
    return allocate_population(_if_small(arrays), capacity, zeros)


def allocate_small_work(arrays: Arrays, threads: int, zeros: Allocate) -> Work:
    return allocate_work(_if_small(arrays), threads, zeros)


ORDERS = ChainProgram(
    name="orders",
    run=anneal_order,
    allocate=allocate,
    workspace=Workspace(allocate_small_work, work_of),
    sample_arrays=sample_arrays,
    sample_settings=all_zeros(OrderRound, generation=all_zeros(Generation)),
)
