"""The neighbour that changes who goes first where cranes are in each other's way."""

from railgpu_kernels.neighbours.drawing import nearby
from railgpu_kernels.state.layout import NOBODY, Work, Yard
from railgpu_kernels.state.plans import crane_of, job_at, position_of
from railgpu_kernels.state.portable import portable, uint64
from railgpu_kernels.state.randomness import below


@portable
def change_courtesy(yard: Yard, work: Work, dice: int) -> None:
    """Let a job wait for a nearby one on another crane, or free a run of a route's jobs from waiting."""
    job = below(dice, yard.job_count)
    other = nearby(yard, job, dice >> 32)
    if (dice >> 20) & 1 and crane_of(work, other) != crane_of(work, job):
        work.courtesy[uint64(job)] = other
        return
    position = position_of(work, job)
    for _ in range(1 << ((dice >> 23) & 3)):
        if job_at(work, position) < yard.job_count:
            work.courtesy[job_at(work, position)] = NOBODY
            position += 1
