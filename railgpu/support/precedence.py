"""Orders that respect precedence."""

import heapq
from collections.abc import Sequence


def feasible_order(wish: Sequence[int], after: Sequence[Sequence[int]]) -> list[int]:
    """The jobs in the order of `wish`, except that each is put off until those in its `after` have gone."""
    if not any(after):
        return list(wish)
    rank = {job: place for place, job in enumerate(wish)}
    waiting = [len(predecessors) for predecessors in after]
    successors = successors_of(after)
    ready = [place for place, job in enumerate(wish) if not waiting[job]]
    order = []
    while ready:
        order.append(job := wish[heapq.heappop(ready)])
        for successor in successors[job]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, rank[successor])
    return order


def successors_of(after: Sequence[Sequence[int]]) -> list[list[int]]:
    """For each job, the jobs that have it in their `after`."""
    successors: list[list[int]] = [[] for _ in after]
    for job, predecessors in enumerate(after):
        for predecessor in predecessors:
            successors[predecessor].append(job)
    return successors
