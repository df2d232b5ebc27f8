"""From an instance's arrays to the tables for sweeps, and from a sweep back to a plan."""

from typing import NamedTuple

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import Solution, build_plans, evaluated
from railgpu.support.precedence import feasible_order
from railgpu_kernels.decoding.sweeps import lane_count
from railgpu_kernels.state.layout import DOWNWARD, NONE, SWEPT, WAY_BACK, Array, Arrays
from railgpu_kernels.state.sweeps import FARTHEST_RELATIVE, SWEEP_CRANE, SWEEP_JOB, SweepSize

MOST_JOBS = 1024
MOST_CELLS = 1024  # cranes times lanes; with more, the cranes have room enough to keep out of each other's way
TIME_BITS = 28
NO_SWEEPS = SweepSize(0, 0, 0, 0, 0)


def sweep_size(arrays: Arrays) -> SweepSize:
    """NO_SWEEPS where they are of no use: with one crane, under the paper's rule, or beyond the limits."""
    if not (1 < arrays.job_count <= MOST_JOBS and arrays.crane_count > 1 and arrays.spacing):
        return NO_SWEEPS
    wagons = arrays.moves["wagon"].astype(np.int64)
    _, counts = np.unique(wagons[: 2 * arrays.job_count : 2], return_counts=True)
    family = min(int(counts.max()), FARTHEST_RELATIVE + 1)
    size = SweepSize(arrays.job_count, arrays.crane_count, int(np.ptp(wagons)) + 1, arrays.spacing, family)
    return size if size.cranes * lane_count(size) <= MOST_CELLS else NO_SWEEPS


def is_told_by_sweeps(encoded: Encoded) -> bool:
    """Whether it has nothing that a sweep leaves out, as with quay cranes."""
    wagons = encoded.plain_moves["wagon"].tolist()
    crosses = any(wagons[other] != wagons[job] for job, after in enumerate(encoded.after) for other in after)
    return not (encoded.track_time or encoded.arrays.timed or crosses)


class Sweep(NamedTuple):
    is_mirrored: bool
    passes: Array  # of each job, as the tables number them


class SweepEncoding:
    """`jobs` and `cranes` hold the terminal and then its mirror image. Their times leave out `coarsening` bits."""

    def __init__(self, encoded: Encoded) -> None:
        self._encoded, self.size, arrays = encoded, sweep_size(encoded.arrays), encoded.arrays
        moves, travel = encoded.plain_moves, 4 * lane_count(self.size) * arrays.wagon_time
        horizon = int(moves["duration"].sum() + encoded.depots["release"].max()) + self.size.cranes * travel
        self.coarsening = max(0, horizon.bit_length() - TIME_BITS)
        self.wagon_time = arrays.wagon_time >> self.coarsening
        self._orders = [np.argsort(sign * moves["wagon"], kind="stable") for sign in (1, -1)]
        self.jobs = np.concatenate([self._job_table(mirrored) for mirrored in (False, True)])
        self.cranes = np.concatenate([self._crane_table(mirrored) for mirrored in (False, True)])

    def _wagons(self, moves: Array, is_mirrored: bool) -> Array:
        wagons = moves["wagon"].astype(np.int64) - int(self._encoded.arrays.moves["wagon"].min())
        return self.size.wagons - 1 - wagons if is_mirrored else wagons

    def _cranes(self, cranes: Array, is_mirrored: bool) -> Array:
        return self.size.cranes - 1 - cranes if is_mirrored else cranes

    def _job_table(self, is_mirrored: bool) -> Array:
        jobs, moves, table = self._encoded.jobs, self._encoded.plain_moves, np.zeros(self.size.jobs, SWEEP_JOB)
        table["wagon"] = self._wagons(moves, is_mirrored)
        table["duration"] = np.maximum(1, moves["duration"] >> self.coarsening)
        reach = [self._cranes(jobs[field], is_mirrored) for field in ("lowest_crane", "highest_crane")]
        table["lowest_crane"], table["highest_crane"] = np.minimum(*reach), np.maximum(*reach)
        table["ancestors"], table["descendants"] = _relatives(self._encoded)
        return table[self._orders[is_mirrored]]

    def _crane_table(self, is_mirrored: bool) -> Array:
        table = np.zeros(self.size.cranes, SWEEP_CRANE)
        table["wagon"] = self._wagons(self._encoded.depot_moves, is_mirrored)
        table["ready"] = self._encoded.depots["release"] >> self.coarsening
        return table[::-1] if is_mirrored else table

    def way_out(self, cranes: Array, is_mirrored: bool) -> Sweep:
        """The sweep in which each job's crane, the same throughout a wagon, has no way back."""
        passes = self.size.cranes - 1 - self._cranes(cranes, is_mirrored)
        return Sweep(is_mirrored, passes[self._orders[is_mirrored]].astype(np.uint8))

    def solution(self, sweep: Sweep) -> Solution:
        """Its plan, with the true cost."""
        encoded, count, passes = self._encoded, self.size.cranes, np.empty(self.size.jobs, np.int64)
        passes[self._orders[sweep.is_mirrored]] = sweep.passes
        is_back = passes >= count
        cranes = self._cranes(np.where(is_back, passes - count, count - 1 - passes), sweep.is_mirrored)
        is_downward, wagons = is_back != sweep.is_mirrored, encoded.plain_moves["wagon"].astype(np.int64)
        keys = np.lexsort((passes, np.where(is_downward, -wagons, wagons), is_back))
        plan = build_plans(encoded.arrays, [feasible_order(keys.tolist(), encoded.after)], [cranes], SWEPT)[0]
        plan[len(encoded.arrays.jobs) :][: self.size.jobs] = SWEPT + DOWNWARD * is_downward + WAY_BACK * is_back
        return evaluated(encoded.arrays, plan)


def _relatives(encoded: Encoded) -> tuple[list[int], list[int]]:
    """Each job's ancestors and descendants at its wagon. To spare a re-handle, a load descends from its unload."""
    wagons, jobs, count = encoded.plain_moves["wagon"].tolist(), encoded.jobs, encoded.arrays.job_count
    ancestors, descendants = count * [0], count * [0]
    for job, (after, partner, is_load) in enumerate(zip(encoded.after, jobs["partner"], jobs["inbound"], strict=True)):
        for other in (*after, int(partner)) if is_load and partner != NONE else after:
            if other < job and wagons[other] == wagons[job]:
                ancestors[job] |= (ancestors[other] << 1 | 1) << (job - other - 1)
        ancestors[job] &= (1 << FARTHEST_RELATIVE) - 1
        for distance in range(ancestors[job].bit_length()):
            descendants[job - distance - 1] |= ancestors[job] & 1 << distance
    return ancestors, descendants
