"""A first plan for truck times: serve the trucks as they come, and between them do the nearest other work."""

import heapq
from bisect import bisect_left, insort

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.problems import Solution
from railgpu.methods.starts import in_order_of
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NEVER, NONE

AMPLE = 6  # A truck can wait as long as it has time for so many of the moves that would go first.


class GreedyPlanner:
    """Simulates each crane alone. The dispatch then adds what the cranes cost each other."""

    def __init__(self, encoded: Encoded) -> None:
        self._encoded = encoded
        self._wagon = encoded.plain_moves["wagon"].tolist()
        self._duration = encoded.plain_moves["duration"].tolist()
        jobs = encoded.jobs
        own = np.arange(len(jobs))
        is_load = jobs["inbound"] == 1
        partner = np.where(jobs["partner"] == NONE, own, jobs["partner"])
        self._unload = np.where(is_load, partner, own).tolist()
        # To spare a re-handle where the times allow, a load waits for its slot's unload, which is then as urgent.
        release = jobs["release"]
        due = jobs["due"]
        is_in_time_for_partner = release < due[partner]
        hurried_due = np.where(~is_load & is_in_time_for_partner, np.minimum(due, due[partner] - 1), due)
        waits_for_partner = (is_load & is_in_time_for_partner[partner]) | (hurried_due < due - 1)
        self._due = hurried_due.tolist()
        self._release = np.where(waits_for_partner, np.maximum(release, release[partner]), release).tolist()

    def plan(self, cranes: Array) -> Solution:
        """Return a plan in which each job has that crane."""
        encoded = self._encoded
        starts = np.zeros(encoded.arrays.job_count, np.int64)
        for crane, (depot, place) in enumerate(zip(encoded.depots, encoded.depot_moves, strict=True)):
            jobs = np.flatnonzero(cranes == crane).tolist()
            for job, start in self._route(jobs, int(depot["release"]), int(place["wagon"])).items():
                starts[job] = start
        return in_order_of(encoded, cranes, starts)

    def _route(self, jobs: list[int], clock: int, wagon: int) -> dict[int, int]:
        """Return when each job starts, for a crane that is at that wagon at that time."""
        coming = sorted(jobs, key=self._release.__getitem__, reverse=True)
        ready: list[int] = []  # By number, and so by wagon.
        by_urgency: list[tuple[tuple[int, int], int]] = []  # A heap, which may still hold jobs that are done.
        starts: dict[int, int] = {}
        while coming or ready:
            if not ready:
                clock = max(clock, self._release[coming[-1]])
            while coming and self._release[coming[-1]] <= clock:
                job = coming.pop()
                insort(ready, job)
                heapq.heappush(by_urgency, (self._urgency(job), job))
            while (most_urgent := by_urgency[0][1]) in starts:
                heapq.heappop(by_urgency)
            job = self._choose(ready, most_urgent, clock, wagon)
            ready.pop(bisect_left(ready, job))
            starts[job] = clock + self._travel(wagon, job)
            clock = starts[job] + self._duration[job]
            wagon = self._wagon[job]
        return starts

    def _travel(self, wagon: int, job: int) -> int:
        return abs(self._wagon[job] - wagon) * self._encoded.arrays.wagon_time

    def _choose(self, ready: list[int], most_urgent: int, clock: int, wagon: int) -> int:
        """Take the nearest job if the most urgent can wait. A load lets its slot's unload go first."""
        here = bisect_left(ready, wagon, key=self._wagon.__getitem__)
        nearest = min(ready[max(0, here - 1) : here + 1], key=lambda job: abs(self._wagon[job] - wagon))
        job = nearest if self._can_wait(most_urgent, nearest, clock, wagon) else most_urgent
        unload = self._unload[job]
        index = bisect_left(ready, unload)
        is_unload_ready = index < len(ready) and ready[index] == unload
        return unload if is_unload_ready else job

    def _urgency(self, job: int) -> tuple[int, int]:
        """The job with the least value is the most urgent."""
        return 0, self._due[job]

    def _can_wait(self, most_urgent: int, nearest: int, clock: int, wagon: int) -> bool:
        end = clock + self._travel(wagon, most_urgent) + self._duration[most_urgent]
        return self._due[most_urgent] >= min(NEVER - 1, end + AMPLE * self._duration[nearest])
