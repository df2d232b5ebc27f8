"""The plan that a round works on, with the times of its jobs.

The host keeps it, the back end cuts parts out of a copy, and the join changes it. Jobs and depots are numbered as in
`dispatch.layout`, and times are in ticks.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import Allocate, Array, Row, record_type
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.instances.dispatch.layout import PLAIN, Arrays, move_of

# Where and when a job is done. A depot has one too, which ends when its crane stops being in the others' way.
VISIT = record_type(
    start=np.int64,
    end=np.int64,
    busy=np.int64,  # The empty travel to the job, plus its duration.
    move=np.int32,  # The job in its mode; see `move_of`.
    position=np.int32,
    crane=np.int32,
    penalty=np.int32,  # The energy of each tick by which the job is late.
)


class TimedPlan(NamedTuple):
    order: Array  # By position: depot 0, the jobs of crane 0, depot 1, and so on up to the closing depot.
    visits: Array  # By job or depot.
    floors: Array  # By crane: the finish from which the energy draws work away from it.
    late_jobs: Array  # The round's settings say how many there are.


def allocate_plan(arrays: Arrays, zeros: Allocate) -> TimedPlan:
    size = len(arrays.jobs)
    return TimedPlan(
        order=zeros((size,), np.dtype(np.int32)),
        visits=zeros((size,), VISIT),
        floors=zeros((arrays.crane_count + 1,), np.dtype(np.int64)),
        late_jobs=zeros((size,), np.dtype(np.int32)),
    )


# Indexes are cast to unsigned below, since a signed index costs a test for wrap-around.


@portable
def job_at(plan: TimedPlan, position: int) -> int:
    return int64(plan.order[uint64(position)])


@portable
def visit_of(plan: TimedPlan, job: int) -> Row:
    return plan.visits[uint64(job)]


@portable
def visit_at(plan: TimedPlan, position: int) -> Row:
    return visit_of(plan, job_at(plan, position))


@portable
def depot_position(arrays: Arrays, plan: TimedPlan, crane: int) -> int:
    """Return the position before the crane's first job. The next crane's is the one after its last."""
    return int64(visit_of(plan, arrays.job_count + crane).position)


@portable
def wagon_of(arrays: Arrays, job: int) -> int:
    return int64(arrays.moves[uint64(move_of(job, PLAIN))].wagon)


@portable
def free_after(arrays: Arrays, plan: TimedPlan, position: int) -> int:
    """Return when the crane can leave the job or the depot at that position."""
    job = job_at(plan, position)
    return max(visit_of(plan, job).end, arrays.jobs[uint64(job)].release)


@portable
def finish_of(arrays: Arrays, plan: TimedPlan, crane: int) -> int:
    return free_after(arrays, plan, depot_position(arrays, plan, crane + 1) - 1)
