"""First plans: zones of equal workload, each worked in one sweep."""

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import Solution, build_plans, evaluated
from railgpu.methods.streams import stream_of
from railgpu.support.precedence import feasible_order
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.state.layout import NOBODY


def wagon_zones(encoded: Encoded) -> Array:
    """The paper's zones (§4.1.1): each job's crane, with whole wagons shared out by loaded work."""
    wagon, workloads = _wagon_workloads(encoded)
    return _within_reach(encoded, _shares(workloads, np.zeros(encoded.arrays.crane_count, np.int64))[wagon])


def job_zones(encoded: Encoded) -> Array:
    """Finer zones, which allow for gantry travel and ready times.

    The first jobs of a wagon that is split go to the higher crane, which a sweep brings there first.
    """
    moves = encoded.plain_moves
    order = np.lexsort((-np.arange(len(moves)), moves["wagon"]))
    travel = np.diff(moves["wagon"], prepend=moves["wagon"][:1]).astype(np.int64) * encoded.arrays.wagon_time
    cranes = np.empty(len(moves), np.int64)
    cranes[order] = _shares(moves["duration"][order] + travel, encoded.depots["release"])
    return _within_reach(encoded, cranes)


def shaken_zones(encoded: Encoded, bits: int, percent: int) -> Array:
    """Zones of whole wagons, their borders moved at random by up to `percent` of a zone."""
    count = encoded.arrays.crane_count
    noise = np.array([stream_of(bits, border) % 1025 - 512 for border in range(count)])
    wagon, workloads = _wagon_workloads(encoded)
    borders = (
        np.sort(1024 * np.arange(1, count) + (noise[1:] + noise[0]) * percent // 100)
        * (workloads.sum() // count)
        // 512
    )
    return _within_reach(encoded, np.searchsorted(borders, 2 * np.cumsum(workloads) - workloads)[wagon])


def sweep(encoded: Encoded, cranes: Array) -> Solution:
    """Each crane works its jobs wagon by wagon, upward."""
    return in_order_of(encoded, cranes, encoded.plain_moves["wagon"])


def at_random(encoded: Encoded, bits: int) -> Solution:
    """Any cranes, and any order of all jobs, which it fixes."""
    draws = np.array([stream_of(bits, job) for job in range(encoded.arrays.job_count)])
    return in_order_of(encoded, _within_reach(encoded, draws % encoded.arrays.crane_count), draws, None)


def paper_start(encoded: Encoded) -> Solution:
    return sweep(encoded, wagon_zones(encoded))


def in_order_of(encoded: Encoded, cranes: Array, keys: Array, priority: int | None = NOBODY) -> Solution:
    """Each crane works its jobs by rising key, as far as precedence allows. `priority` is as for `build_plans`."""
    order = feasible_order(np.argsort(keys, kind="stable").tolist(), encoded.after)
    return evaluated(encoded.arrays, build_plans(encoded.arrays, [order], [cranes], priority)[0])


def _wagon_workloads(encoded: Encoded) -> tuple[Array, Array]:
    """Each job's index among the wagons that have work, and their loaded work."""
    _, firsts, wagon = np.unique(encoded.plain_moves["wagon"], return_index=True, return_inverse=True)
    return wagon, np.add.reduceat(encoded.plain_moves["duration"], firsts)


def _shares(workloads: Array, ready: Array) -> Array:
    """Cut a row of workloads so that the cranes end together; an item goes to the crane that has its middle."""
    count, total, early = len(ready), int(workloads.sum()), np.sort(ready).tolist()
    finish = min(-(-(total + sum(early[:used])) * count // used) for used in range(1, count + 1))  # times `count`
    cuts = np.cumsum(np.maximum(0, finish - count * ready))[:-1]
    middles = count * (2 * np.cumsum(workloads) - workloads)
    return np.searchsorted(2 * cuts, middles, "left")


def _within_reach(encoded: Encoded, cranes: Array) -> Array:
    return np.clip(cranes, encoded.jobs["lowest_crane"], encoded.jobs["highest_crane"])
