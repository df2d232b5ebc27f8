"""Applies a proposal to a plan that other proposals may have changed since it was cut.

A proposal replaces some arcs from one job to the next by others. It still applies while the plan has all the arcs that
it replaces, and the new ones make proper routes.
"""

from railgpu_kernels.state.layout import NOBODY, NONE, Array, Arrays, Work
from railgpu_kernels.state.plans import crane_of, depot_of, job_at, move_at, position_of, put
from railgpu_kernels.state.portable import int64, portable


@portable
def reroute(arrays: Arrays, work: Work, nodes: Array, links: Array, following: Array) -> tuple[int, int]:
    """Write the new routes into `work.spare`, and return the range of their cranes; NONE if they do not apply.

    `following` is scratch space, which holds NOBODY for each job and depot.
    """
    low, high = arrays.crane_count, 0
    for node in range(len(nodes)):
        if links[node] >> 1 != nodes[node].next >> 1:
            job = int64(nodes[node].last_job)
            if job_at(work, position_of(work, job) + 1) != nodes[nodes[node].next >> 1].first_job:
                return NONE, NONE
            low, high = min(low, crane_of(work, job)), max(high, crane_of(work, job) + 1)
    for node in range(len(nodes)):
        if links[node] >> 1 != nodes[node].next >> 1:
            following[nodes[node].last_job] = nodes[links[node] >> 1].first_job
    is_sound = _follow(arrays, work, following, low, high)
    for node in range(len(nodes)):
        following[nodes[node].last_job] = NOBODY
    return (low, high) if is_sound else (NONE, NONE)


@portable
def _follow(arrays: Arrays, work: Work, following: Array, low: int, high: int) -> bool:
    """Whether the arcs lead through every job, with the depots in order and each job within its crane's reach."""
    job, crane = arrays.job_count + low, low
    for position in range(depot_of(arrays, work, low) + 1, depot_of(arrays, work, high) + 1):
        if crane == high:
            return False
        job = job_at(work, position_of(work, job) + 1) if following[job] == NOBODY else int64(following[job])
        work.spare[position] = 2 * job
        if job >= arrays.job_count:
            crane += 1
            if job != arrays.job_count + crane:
                return False
        elif not arrays.jobs[job].lowest_crane <= crane <= arrays.jobs[job].highest_crane:
            return False
    return True


@portable
def swap_in(arrays: Arrays, work: Work, low: int, high: int) -> None:
    """Exchange those cranes' routes with the ones in `work.spare`, so that a second call undoes the first."""
    crane = low
    for position in range(depot_of(arrays, work, low) + 1, depot_of(arrays, work, high)):
        move = int64(work.spare[position])
        work.spare[position] = move_at(work, position)
        crane += 1 if move >> 1 >= arrays.job_count else 0
        put(work, position, move)
        work.crane_of[move >> 1] = crane
