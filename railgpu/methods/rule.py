"""The dispatcher's rule on an instance: fixed zones, trucks in order of arrival, else the most urgent and nearest."""

import numpy as np

from railgpu.backends.base import Chains
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import compile_dispatch
from railgpu.methods.algorithm import Algorithm, Setup
from railgpu.methods.greedy import GreedyPlanner
from railgpu.methods.starts import wagon_zones
from railgpu.search.running import Search


def run(search: Search, chains: Chains, setup: Setup) -> None:
    search.offer(_Dispatcher(search.encoded).plan(wagon_zones(search.encoded)))


class _Dispatcher(GreedyPlanner):
    """A job counts as a truck's if its release is later than the first of its train."""

    def __init__(self, encoded: Encoded) -> None:
        super().__init__(encoded)
        moves = encoded.plain_moves
        releases = encoded.jobs["release"]
        tracks, train_of = np.unique(np.minimum(moves["pick"], moves["drop"]), return_inverse=True)
        train_arrivals = np.array([releases[train_of == train].min() for train in range(len(tracks))], np.int64)
        self._has_truck = (releases > train_arrivals[train_of]).tolist()
        self._arrival = releases.tolist()

    def _urgency(self, job: int) -> tuple[int, int]:
        if self._has_truck[job]:
            return 0, self._arrival[job]
        return 1, self._due[job]

    def _can_wait(self, most_urgent: int, nearest: int, clock: int, wagon: int) -> bool:
        return not self._has_truck[most_urgent] and super()._can_wait(most_urgent, nearest, clock, wagon)


RULE = Algorithm(run, (compile_dispatch,))
