"""The least total of work and empty travel, by a linear program with cuts, on HiGHS.

Without cuts the flow may run in circles that no crane comes to. A cut says how many cranes must enter a set of places.
"""

from collections.abc import Callable, Iterator
from math import ceil

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from railgpu.bounds.highs import Constraint, Program, minimise
from railgpu.bounds.network import DROP, HIGHWAY, PICK, Network, build_network, pairs_of
from railgpu.bounds.quick import shared_finish
from railgpu.encoding.arrays import Encoded
from railgpu.search.listeners import never
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NEVER, NONE

TOLERANCE = 1e-6
MOST_NEW_CUTS = 200

Cut = tuple[Array, int]  # the arcs that enter a set, and how many cranes must use them


class Relaxation:
    """The flow of all cranes together, and the cuts found so far. Solving ends soon after `is_over()` is true."""

    def __init__(self, encoded: Encoded, is_over: Callable[[], bool] = never) -> None:
        self._encoded = encoded
        self.network = build_network(encoded)
        self.is_over = is_over
        self.ceiling = NEVER  # the least makespan of a valid schedule so far: the cuts hold only for shorter ones
        self._cuts: list[Cut] = []
        network = self.network
        jobs = encoded.arrays.job_count
        arcs = np.arange(len(network.cost))
        ones = np.ones(len(arcs))
        shape = (len(network.kind), len(arcs))
        # What leaves each node, less what enters it.
        self.balance = sparse.csr_array((ones, (network.tail, arcs)), shape)
        self.balance -= sparse.csr_array((ones, (network.head, arcs)), shape)
        self.capacity = np.full(len(arcs), jobs)
        self.capacity[jobs : 2 * jobs] = encoded.jobs["partner"] != NONE

    def shared_constraints(self) -> list[Constraint]:
        """Each job is moved once, a pair in one way; and the cuts."""
        jobs = self._encoded.arrays.job_count
        arcs = len(self.network.cost)
        plain = sparse.eye_array(jobs, arcs, format="csr")
        rehandled = sparse.eye_array(jobs, arcs, k=jobs)
        first, second = pairs_of(self._encoded)
        once = Constraint(plain + rehandled, 1, 1)
        alike = Constraint(plain[first] - plain[second], 0, 0)
        return [once, alike, *_as_constraints(self._cuts, arcs)]

    def bounds(self, known: Callable[[], int], seconds_left: Callable[[], float]) -> Iterator[int]:
        """Rising bounds. `known` gives the makespan of a valid schedule, which rises when a less late one is found."""
        encoded = self._encoded
        network = self.network
        # Cranes appear only at their starts, and vanish only after a drop.
        conserved = Constraint(self.balance, np.where(network.kind == DROP, -np.inf, 0), network.supply)
        while (seconds := seconds_left()) > 0:
            self.ceiling = min(self.ceiling, known())
            program = Program(network.cost, [conserved, *self.shared_constraints()], 0, self.capacity)
            work, flow = minimise(program, seconds, self.is_over)
            if work == np.inf:  # no schedule is shorter
                yield self.ceiling
            if flow is None:
                return
            yield min(self.ceiling, shared_finish(rounded_up(work), encoded.depots["release"].tolist()))
            found = [*_interval_cuts(encoded, network, flow, self.ceiling - 1), *_circle_cuts(encoded, network, flow)]
            if not found:
                return
            self._cuts += found


def rounded_up(value: float) -> int:
    """To whole ticks, allowing for the solver's rounding errors."""
    return ceil(value * (1 - TOLERANCE) - TOLERANCE)


def _as_constraints(cuts: list[Cut], arcs: int) -> list[Constraint]:
    if not cuts:
        return []
    columns = np.concatenate([cut for cut, _ in cuts])
    starts = np.cumsum([0, *(len(cut) for cut, _ in cuts)])
    matrix = sparse.csr_array((np.ones(len(columns)), columns, starts), (len(cuts), arcs))
    return [Constraint(matrix, [need for _, need in cuts], np.inf)]


def _entering(network: Network, inside: Array) -> Array:
    return np.flatnonzero(inside[network.head] & ~inside[network.tail])


def _interval_cuts(encoded: Encoded, network: Network, flow: Array, makespan: int) -> Iterator[Cut]:
    """A run of wagons needs as many cranes, starting there or entering, as its work takes makespans."""
    wagons, place = np.unique(network.wagon, return_inverse=True)
    count = len(wagons)
    used = flow > TOLERANCE
    work = np.zeros(count + 1, np.int64)
    np.add.at(work, np.searchsorted(wagons, encoded.plain_moves["wagon"]) + 1, encoded.plain_moves["duration"])
    between = np.zeros((count + 1, count + 1))
    np.add.at(between, (place[network.tail[used]] + 1, place[network.head[used]] + 1), flow[used])
    between = between.cumsum(0).cumsum(1)
    work = work.cumsum()
    supply = np.concatenate([[0], np.bincount(place, network.supply).cumsum()]).astype(np.int64)
    low, high = np.triu_indices(count + 1, 1)  # wagons[low:high]
    within = between[high, high] - between[low, high] - between[high, low] + between[low, low]
    need = -(-(work[high] - work[low]) // max(1, makespan)) - (supply[high] - supply[low])
    shortfall = need - (between[-1, high] - between[-1, low] - within)
    violated = np.flatnonzero(shortfall > 0.01)
    for index in violated[np.lexsort(((high - low)[violated], -shortfall[violated].round(2)))][:MOST_NEW_CUTS]:
        yield _entering(network, (low[index] <= place) & (place < high[index])), int(need[index])


def _circle_cuts(encoded: Encoded, network: Network, flow: Array) -> Iterator[Cut]:
    """Places that hang together with a job's pick among them, but no crane's start, must be entered."""
    nodes = len(network.kind)
    seen = set()
    on_ground = (network.kind[network.tail] != HIGHWAY) & (network.kind[network.head] != HIGHWAY)
    for least in (0.01, 0.4, 0.6, 0.99):
        for used in (flow > least, (flow > least) & on_ground):
            graph = sparse.csr_array((flow[used], (network.tail[used], network.head[used])), (nodes, nodes))
            _, part = connected_components(graph, connection="strong")
            for label in np.setdiff1d(part[network.kind == PICK], part[network.supply > 0]):
                arcs = _entering(network, part == label)
                if flow[arcs].sum() < 0.99 and arcs.tobytes() not in seen:
                    seen.add(arcs.tobytes())
                    yield arcs, 1
