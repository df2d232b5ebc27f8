"""A first plan for truck times: serve trucks as they come, and between them do the nearest other work."""

import heapq
from bisect import bisect_left, insort

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import Solution
from railgpu.methods.starts import in_order_of
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.state.layout import NEVER, NONE

AMPLE = 6  # a truck can wait while it has time for so many of the moves that would go first


def serve_trucks(encoded: Encoded, cranes: Array) -> Solution:
    return planned_by(Planner(encoded), encoded, cranes)


def planned_by(planner: "Planner", encoded: Encoded, cranes: Array) -> Solution:
    """Each crane is simulated alone; the dispatch then adds what they cost each other."""
    times = np.zeros(encoded.arrays.job_count, np.int64)
    for crane, (depot, place) in enumerate(zip(encoded.depots, encoded.depot_moves, strict=True)):
        jobs = np.flatnonzero(cranes == crane).tolist()
        for job, time in planner.route(jobs, int(depot["release"]), int(place["wagon"])).items():
            times[job] = time
    return in_order_of(encoded, cranes, times)


class Planner:
    def __init__(self, encoded: Encoded) -> None:
        jobs, self._wagon_time = encoded.jobs, encoded.arrays.wagon_time
        self._wagon, self._duration = (encoded.plain_moves[field].tolist() for field in ("wagon", "duration"))
        own, is_load = np.arange(len(jobs)), jobs["inbound"] == 1
        partner = np.where(jobs["partner"] == NONE, own, jobs["partner"])
        self._unload = np.where(is_load, partner, own).tolist()
        # To spare a re-handle where the times allow: a load waits for its slot's unload, which is then as urgent.
        release, due = jobs["release"], jobs["due"]
        in_time = release < due[partner]
        hurried = np.where(~is_load & in_time, np.minimum(due, due[partner] - 1), due)
        waits = (is_load & in_time[partner]) | (hurried < due - 1)
        self._due = hurried.tolist()
        self._release = np.where(waits, np.maximum(release, release[partner]), release).tolist()

    def route(self, jobs: list[int], clock: int, wagon: int) -> dict[int, int]:
        """When each job starts."""
        coming = sorted(jobs, key=self._release.__getitem__, reverse=True)
        ready: list[int] = []  # by number, and so by wagon
        urgent: list[tuple[tuple[int, int], int]] = []
        times: dict[int, int] = {}
        while coming or ready:
            clock = clock if ready else max(clock, self._release[coming[-1]])
            while coming and self._release[coming[-1]] <= clock:
                insort(ready, job := coming.pop())
                heapq.heappush(urgent, (self._rank(job), job))
            while urgent[0][1] in times:
                heapq.heappop(urgent)
            job = self._choose(ready, urgent[0][1], clock, wagon)
            ready.pop(bisect_left(ready, job))
            times[job] = clock = clock + abs(self._wagon[job] - wagon) * self._wagon_time
            clock, wagon = clock + self._duration[job], self._wagon[job]
        return times

    def _choose(self, ready: list[int], most_urgent: int, clock: int, wagon: int) -> int:
        index = bisect_left(ready, wagon, key=self._wagon.__getitem__)
        nearest = min(ready[max(0, index - 1) : index + 1], key=lambda job: abs(self._wagon[job] - wagon))
        job = nearest if self._can_wait(most_urgent, nearest, clock, wagon) else most_urgent
        unload, place = self._unload[job], bisect_left(ready, self._unload[job])
        return unload if ready[place : place + 1] == [unload] else job

    def _rank(self, job: int) -> tuple[int, int]:
        """The least is the most urgent."""
        return 0, self._due[job]

    def _can_wait(self, most_urgent: int, nearest: int, clock: int, wagon: int) -> bool:
        trip = abs(self._wagon[most_urgent] - wagon) * self._wagon_time + self._duration[most_urgent]
        return self._due[most_urgent] >= min(NEVER - 1, clock + trip + AMPLE * self._duration[nearest])
