"""The neighbour that changes who goes first where cranes are in each other's way."""

from railgpu_kernels.core.portable import portable, uint64
from railgpu_kernels.neighbours.drawing import nearby
from railgpu_kernels.state.layout import NOBODY, Arrays, Work
from railgpu_kernels.state.plans import crane_of, job_at, position_of
from railgpu_kernels.state.randomness import below


@portable
def change_priority(arrays: Arrays, work: Work, bits: int) -> None:
    """Let a job wait for a nearby one on another crane, or free a run of a route's jobs from waiting."""
    job = below(bits, arrays.job_count)
    other = nearby(arrays, job, bits >> 32)
    if (bits >> 20) & 1 and crane_of(work, other) != crane_of(work, job):
        work.priority[uint64(job)] = other
        return
    position = position_of(work, job)
    for _ in range(1 << ((bits >> 23) & 3)):
        if job_at(work, position) < arrays.job_count:
            work.priority[job_at(work, position)] = NOBODY
            position += 1
