"""The dispatcher's rule on an instance: fixed zones, trucks in order of arrival, else the most urgent and nearest."""

import numpy as np

from railgpu.backends.base import Chains
from railgpu.encoding.arrays import Encoded
from railgpu.methods.setup import Setup
from railgpu.methods.starts import wagon_zones
from railgpu.methods.truck_start import Planner, planned_by
from railgpu.search.running import Search


def run(search: Search, chains: Chains | None, setup: Setup) -> None:
    search.offer(planned_by(_Dispatcher(search.encoded), search.encoded, wagon_zones(search.encoded)))


class _Dispatcher(Planner):
    """A release that is later than its train's first is a truck's."""

    def __init__(self, encoded: Encoded) -> None:
        super().__init__(encoded)
        moves, release = encoded.plain_moves, encoded.jobs["release"]
        rows, train = np.unique(np.minimum(moves["pick"], moves["drop"]), return_inverse=True)
        there = np.array([release[train == number].min() for number in range(len(rows))], np.int64)
        self._has_truck = (release > there[train]).tolist()
        self._arrival = release.tolist()

    def _rank(self, job: int) -> tuple[int, int]:
        return (0, self._arrival[job]) if self._has_truck[job] else (1, self._due[job])

    def _can_wait(self, most_urgent: int, nearest: int, clock: int, wagon: int) -> bool:
        return not self._has_truck[most_urgent] and super()._can_wait(most_urgent, nearest, clock, wagon)
