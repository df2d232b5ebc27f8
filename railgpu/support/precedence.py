"""Orders that respect precedence."""

import heapq
from collections.abc import Sequence


def feasible_order(wish: Sequence[int], after: Sequence[Sequence[int]]) -> list[int]:
    """The jobs in the order of `wish`, except that each is put off until those in its `after` have gone."""
    if not any(after):
        return list(wish)
    rank = {job: place for place, job in enumerate(wish)}
    waiting = [len(leaders) for leaders in after]
    followers = followers_of(after)
    ready = [place for place, job in enumerate(wish) if not waiting[job]]
    order = []
    while ready:
        order.append(job := wish[heapq.heappop(ready)])
        for follower in followers[job]:
            waiting[follower] -= 1
            if not waiting[follower]:
                heapq.heappush(ready, rank[follower])
    return order


def followers_of(after: Sequence[Sequence[int]]) -> list[list[int]]:
    """For each job, the jobs that have it in their `after`."""
    followers: list[list[int]] = [[] for _ in after]
    for job, leaders in enumerate(after):
        for leader in leaders:
            followers[leader].append(job)
    return followers
