"""The batched makespan kernel: each thread dispatches one of the plans that it is given, and reports its score."""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import SHORT, Allocate, Array, record_type
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.programs import NO_SCRATCH, Capacity, ChainProgram, Memory
from railgpu_kernels.instances.dispatch.dispatching import evaluate_plan
from railgpu_kernels.instances.dispatch.layout import WORKSPACE, Arrays, Work, plan_length, sample_arrays

SCORE = record_type(lateness=np.int64, cost=np.int64)


class PlanBatch(NamedTuple):
    plans: Array  # It has a row for each.


class BatchScores(NamedTuple):
    scores: Array  # By chain.


class BatchRound(NamedTuple):
    plan_count: int  # If there are more chains than plans, the further ones go through the plans again.


@portable
def evaluate_chain(
    arrays: Arrays, memory: Memory, settings: BatchRound, work: Work, chain: int, first: int, stop: int
) -> None:
    score = evaluate_plan(arrays, work, memory.inputs.plans[chain % settings.plan_count])
    memory.outputs.scores[chain].lateness = score.lateness
    memory.outputs.scores[chain].cost = score.cost


def allocate(arrays: Arrays, capacity: Capacity, zeros: Allocate) -> Memory:
    plans = zeros((capacity.starts, plan_length(arrays)), SHORT)
    return Memory(PlanBatch(plans), NO_SCRATCH, BatchScores(zeros((capacity.chains,), SCORE)))


EVALUATE = ChainProgram("evaluate", evaluate_chain, allocate, WORKSPACE, sample_arrays, BatchRound(1))
