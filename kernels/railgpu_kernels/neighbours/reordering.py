"""The neighbour of a plan in which each job waits for the one before it, so that all have a fixed order.

Such a list with a crane for each job is the shortest way to say any schedule, which counts among a dozen jobs.
"""

from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.state.layout import NOBODY, Arrays, Work
from railgpu_kernels.state.plans import crane_of, put
from railgpu_kernels.state.randomness import below


@portable
def reorder(arrays: Arrays, work: Work, bits: int) -> None:
    """Put one job anywhere in the order, and half the time give it any crane that reaches it."""
    job, after = below(bits, arrays.job_count), below(bits >> 20, arrays.job_count)
    after, facts = NOBODY if after == job else after, arrays.jobs[uint64(job)]
    for other in range(arrays.job_count):
        if work.priority[other] == job:
            work.priority[other] = work.priority[uint64(job)]
    for other in range(arrays.job_count):
        if work.priority[other] == after:
            work.priority[other] = job
    work.priority[uint64(job)] = after
    if (bits >> 40) & 1:
        lowest = int64(facts.lowest_crane)
        work.crane_of[uint64(job)] = lowest + below(bits >> 41, int64(facts.highest_crane) - lowest + 1)
    _follow_order(arrays, work)


@portable
def _follow_order(arrays: Arrays, work: Work) -> None:
    """Write the routes anew."""
    first, position = 0, 0
    for job in range(arrays.job_count):
        if work.priority[job] == NOBODY:
            first = job
        else:
            work.spare[work.priority[job]] = job
    for crane in range(arrays.crane_count):
        put(work, position, 2 * (arrays.job_count + crane))
        job, position = first, position + 1
        for index in range(arrays.job_count):
            job = int64(work.spare[uint64(job)]) if index else first
            if crane_of(work, job) == crane:
                put(work, position, 2 * job)
                position += 1
