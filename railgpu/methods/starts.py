"""First plans for an instance. Most give each crane a *zone* with an equal share of the work, and sweep through it.

Zones are given as an array with each job's crane.
"""

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import build_plans, evaluated
from railgpu.encoding.problems import Solution
from railgpu.methods.seeds import derived_seed
from railgpu.support.precedence import feasible_order
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.instances.dispatch.layout import NOBODY

NOISE_SCALE = 512


def wagon_zones(encoded: Encoded) -> Array:
    """Return the paper's zones (§4.1.1), in which whole wagons are shared out by their loaded work."""
    wagon_of, workloads = _wagon_workloads(encoded)
    ready_at_once = np.zeros(encoded.arrays.crane_count, np.int64)
    return _within_reach(encoded, _shares(workloads, ready_at_once)[wagon_of])


def job_zones(encoded: Encoded) -> Array:
    """Return finer zones, which allow for gantry travel and ready times.

    The first jobs of a wagon that is split go to the higher crane, which a sweep brings there first.
    """
    moves = encoded.plain_moves
    order = np.lexsort((-np.arange(len(moves)), moves["wagon"]))
    travel = np.diff(moves["wagon"], prepend=moves["wagon"][:1]).astype(np.int64) * encoded.arrays.wagon_time
    cranes = np.empty(len(moves), np.int64)
    cranes[order] = _shares(moves["duration"][order] + travel, encoded.depots["release"])
    return _within_reach(encoded, cranes)


def shaken_zones(encoded: Encoded, seed: int, percent: int) -> Array:
    """Return zones of whole wagons whose borders are moved at random, by up to `percent` of a zone."""
    crane_count = encoded.arrays.crane_count
    noise = np.array([derived_seed(seed, draw) % (2 * NOISE_SCALE + 1) - NOISE_SCALE for draw in range(crane_count)])
    shifts = (noise[0] + noise[1:]) * percent // 100  # Half of each border's shift is common to all.
    wagon_of, workloads = _wagon_workloads(encoded)
    zone_workload = workloads.sum() // crane_count
    doubled_borders = np.sort(2 * NOISE_SCALE * np.arange(1, crane_count) + shifts) * zone_workload // NOISE_SCALE
    return _within_reach(encoded, np.searchsorted(doubled_borders, _doubled_middles(workloads))[wagon_of])


def sweep(encoded: Encoded, cranes: Array) -> Solution:
    """Return the plan in which each crane works its jobs wagon by wagon, upward."""
    return in_order_of(encoded, cranes, encoded.plain_moves["wagon"])


def paper_start(encoded: Encoded) -> Solution:
    return sweep(encoded, wagon_zones(encoded))


def at_random(encoded: Encoded, seed: int) -> Solution:
    """Return a plan with any cranes, and with any order of all jobs, which its priorities fix."""
    draws = np.array([derived_seed(seed, job) for job in range(encoded.arrays.job_count)])
    return in_order_of(encoded, _within_reach(encoded, draws % encoded.arrays.crane_count), draws, priority=None)


def in_order_of(encoded: Encoded, cranes: Array, keys: Array, priority: int | None = NOBODY) -> Solution:
    """Return the plan in which the jobs go by rising key, as far as precedence allows. See also `build_plans`."""
    order = feasible_order(np.argsort(keys, kind="stable").tolist(), encoded.after)
    return evaluated(encoded.arrays, build_plans(encoded.arrays, [order], [cranes], priority)[0])


def _wagon_workloads(encoded: Encoded) -> tuple[Array, Array]:
    """Return each job's index among the wagons that have work, and the loaded work of each of those."""
    _, first_jobs, wagon_of = np.unique(encoded.plain_moves["wagon"], return_index=True, return_inverse=True)
    return wagon_of, np.add.reduceat(encoded.plain_moves["duration"], first_jobs)


def _doubled_middles(workloads: Array) -> Array:
    """Return twice the work that is done by the middle of each item. Doubled, it is a whole number."""
    return 2 * np.cumsum(workloads) - workloads


def _shares(workloads: Array, ready: Array) -> Array:
    """Cut a row of workloads so that the cranes end together. An item goes to the crane that has its middle.

    All times here are multiplied by the number of cranes, so that they stay whole.
    """
    crane_count = len(ready)
    total = int(workloads.sum())
    earliest_first = np.sort(ready).tolist()
    # A crane that is ready very late may be left out.
    finish = min(-(-(total + sum(earliest_first[:used])) * crane_count // used) for used in range(1, crane_count + 1))
    borders = np.cumsum(np.maximum(0, finish - crane_count * ready))[:-1]
    return np.searchsorted(2 * borders, crane_count * _doubled_middles(workloads), "left")


def _within_reach(encoded: Encoded, cranes: Array) -> Array:
    return np.clip(cranes, encoded.jobs["lowest_crane"], encoded.jobs["highest_crane"])
