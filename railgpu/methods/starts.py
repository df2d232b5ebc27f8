"""First plans: zones of equal workload, each worked in one sweep."""

import numpy as np

from railgpu.encoding.arrays import Packed
from railgpu.encoding.plans import Solution, build_plans, priced
from railgpu.methods.streams import stream_of
from railgpu.support.precedence import feasible_order
from railgpu_kernels.state.layout import DOWNWARD, NOBODY, SWEPT, Array


def wagon_zones(packed: Packed) -> Array:
    """The paper's zones (§4.1.1): each job's crane, with whole wagons shared out by loaded work."""
    wagon, workloads = _wagon_workloads(packed)
    return _within_reach(packed, _shares(workloads, np.zeros(packed.yard.crane_count, np.int64))[wagon])


def job_zones(packed: Packed, direction: int = 1) -> Array:
    """Finer zones, which allow for gantry travel and ready times.

    The first jobs of a wagon that is split go to the crane that a sweep in `direction` brings there first.
    """
    moves = packed.plain_moves
    order = np.lexsort((-direction * np.arange(len(moves)), moves["wagon"]))
    travel = np.diff(moves["wagon"], prepend=moves["wagon"][:1]).astype(np.int64) * packed.yard.wagon_time
    cranes = np.empty(len(moves), np.int64)
    cranes[order] = _shares(moves["duration"][order] + travel, packed.depots["release"])
    return _within_reach(packed, cranes)


def shaken_zones(packed: Packed, dice: int, percent: int) -> Array:
    """Zones of whole wagons, their borders moved at random by up to `percent` of a zone."""
    count = packed.yard.crane_count
    noise = np.array([stream_of(dice, border) % 1025 - 512 for border in range(count)])
    wagon, workloads = _wagon_workloads(packed)
    borders = (
        np.sort(1024 * np.arange(1, count) + (noise[1:] + noise[0]) * percent // 100)
        * (workloads.sum() // count)
        // 512
    )
    return _within_reach(packed, np.searchsorted(borders, 2 * np.cumsum(workloads) - workloads)[wagon])


def sweep(packed: Packed, cranes: Array, direction: int = 1, swept: bool = False) -> Solution:
    """Each crane works its jobs wagon by wagon, upward (1) or downward (−1).

    If `swept`, the crane ahead always goes first; otherwise the one that is ready first.
    """
    courtesy = NOBODY if not swept else SWEPT if direction == 1 else SWEPT | DOWNWARD
    return in_order_of(packed, cranes, direction * packed.plain_moves["wagon"], courtesy)


def paper_start(packed: Packed) -> Solution:
    return sweep(packed, wagon_zones(packed))


def in_order_of(packed: Packed, cranes: Array, keys: Array, courtesy: int = NOBODY) -> Solution:
    """Each crane works its jobs by rising key, as far as precedence allows."""
    order = feasible_order(np.argsort(keys, kind="stable").tolist(), packed.after)
    return priced(packed.yard, build_plans(packed.yard, [order], [cranes], courtesy)[0])


def _wagon_workloads(packed: Packed) -> tuple[Array, Array]:
    """Each job's index among the wagons that have work, and their loaded work."""
    _, firsts, wagon = np.unique(packed.plain_moves["wagon"], return_index=True, return_inverse=True)
    return wagon, np.add.reduceat(packed.plain_moves["duration"], firsts)


def _shares(workloads: Array, ready: Array) -> Array:
    """Cut a row of workloads so that the cranes end together; an item goes to the crane that has its middle."""
    count, total, early = len(ready), int(workloads.sum()), np.sort(ready).tolist()
    finish = min(-(-(total + sum(early[:used])) * count // used) for used in range(1, count + 1))  # times `count`
    cuts = np.cumsum(np.maximum(0, finish - count * ready))[:-1]
    middles = count * (2 * np.cumsum(workloads) - workloads)
    return np.searchsorted(2 * cuts, middles, "left")


def _within_reach(packed: Packed, cranes: Array) -> Array:
    return np.clip(cranes, packed.jobs["lowest_crane"], packed.jobs["highest_crane"])
