"""From an instance's arrays to the tables for sweeps, and from a sweep back to a plan."""

from typing import NamedTuple

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import build_plans, evaluated
from railgpu.encoding.problems import Solution
from railgpu.support.precedence import feasible_order
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NONE
from railgpu_kernels.instances.dispatch.layout import DOWNWARD, SWEPT, WAY_BACK
from railgpu_kernels.instances.sweeps.sweep import (
    CRANE,
    FARTHEST_RELATIVE,
    JOB,
    NO_SWEEPS,
    TIME_BITS,
    Quay,
    offset_count,
    sweep_size,
)

# Cranes times offsets. With more, a terminal's cranes have room enough to keep out of each other's way.
MOST_CROWDED = 1024
FARTHEST_CRANE = 2  # A job is given to no crane that is further than this from the one in whose zone it lies.


def are_sweeps_of_use(encoded: Encoded) -> bool:
    size = sweep_size(encoded.arrays)
    return size != NO_SWEEPS and (is_told_by_sweeps(encoded) or size.cranes * offset_count(size) <= MOST_CROWDED)


def is_told_by_sweeps(encoded: Encoded) -> bool:
    """Tell whether it has nothing that a sweep leaves out, as with quay cranes."""
    if encoded.track_time or encoded.arrays.timed:
        return False
    wagons = encoded.plain_moves["wagon"].tolist()
    return all(wagons[other] == wagons[job] for job, after in enumerate(encoded.after) for other in after)


class SweepEncoding:
    """The terminal or its mirror image, as the kernels see it. Its times leave out `coarsening` bits.

    `zones` has a crane for each job, the same throughout a wagon. A sweep is an array with the pass of each job.
    """

    def __init__(self, encoded: Encoded, zones: Array, is_mirrored: bool) -> None:
        self._encoded = encoded
        self._is_mirrored = is_mirrored
        self.size = sweep_size(encoded.arrays)
        work = int(encoded.plain_moves["duration"].sum() + encoded.depots["release"].max())
        travel = 4 * self.size.cranes * offset_count(self.size) * encoded.arrays.wagon_time
        self.coarsening = max(0, (work + travel).bit_length() - TIME_BITS)
        self.wagon_time = encoded.arrays.wagon_time >> self.coarsening
        self._order = np.argsort(self._wagons(encoded.plain_moves), kind="stable")
        self._jobs = self._job_table(zones)
        self._first_jobs = np.searchsorted(self._jobs["wagon"], np.arange(self.size.wagons + 1)).astype(np.int32)
        self._crane_table = self._cranes_for(self._jobs)
        self.first_sweep = (self.size.cranes - 1 - self._cranes(zones))[self._order].astype(np.uint8)

    def quay(self, starts: list[Array]) -> Quay:
        """Return the kernels' inputs for a round that starts from those sweeps."""
        return Quay(self._jobs, self._first_jobs, self._crane_table, np.concatenate(starts))

    def _wagons(self, moves: Array) -> Array:
        wagons = moves["wagon"].astype(np.int64) - int(self._encoded.arrays.moves["wagon"].min())
        return self.size.wagons - 1 - wagons if self._is_mirrored else wagons

    def _cranes(self, cranes: Array) -> Array:
        return self.size.cranes - 1 - cranes if self._is_mirrored else cranes

    def _job_table(self, zones: Array) -> Array:
        jobs = self._encoded.jobs
        moves = self._encoded.plain_moves
        lowest = self._cranes(np.maximum(jobs["lowest_crane"], zones - FARTHEST_CRANE))
        highest = self._cranes(np.minimum(jobs["highest_crane"], zones + FARTHEST_CRANE))
        relatives = _relatives(self._encoded)
        table = np.zeros(self.size.jobs, JOB)
        table["wagon"] = self._wagons(moves)
        table["duration"] = np.maximum(1, moves["duration"] >> self.coarsening)
        table["lowest_crane"] = np.minimum(lowest, highest)
        table["highest_crane"] = np.maximum(lowest, highest)
        table["ancestors"] = relatives.ancestors
        table["descendants"] = relatives.descendants
        return table[self._order]

    def _cranes_for(self, jobs: Array) -> Array:
        table = np.zeros(self.size.cranes, CRANE)
        numbers = self._cranes(np.arange(self.size.cranes))
        table["wagon"][numbers] = self._wagons(self._encoded.depot_moves)
        table["ready"][numbers] = self._encoded.depots["release"] >> self.coarsening
        for number, crane in enumerate(table):
            wagons = jobs["wagon"][(jobs["lowest_crane"] <= number) & (number <= jobs["highest_crane"])]
            crane["lowest_wagon"] = wagons.min() if len(wagons) else crane["wagon"]
            crane["highest_wagon"] = wagons.max() if len(wagons) else crane["wagon"]
        return table

    def solution(self, sweep: Array) -> Solution:
        """Return the sweep's plan, with its true cost."""
        encoded = self._encoded
        crane_count = self.size.cranes
        passes = np.empty(self.size.jobs, np.int64)
        passes[self._order] = sweep
        is_back = passes >= crane_count
        is_downward = is_back != self._is_mirrored
        cranes = self._cranes(np.where(is_back, passes - crane_count, crane_count - 1 - passes))
        wagons = encoded.plain_moves["wagon"].astype(np.int64)
        wanted_order = np.lexsort((passes, np.where(is_downward, -wagons, wagons), is_back))
        plan = build_plans(encoded.arrays, [feasible_order(wanted_order.tolist(), encoded.after)], [cranes], SWEPT)[0]
        priorities = plan[len(encoded.arrays.jobs) :]
        priorities[: self.size.jobs] = SWEPT + DOWNWARD * is_downward + WAY_BACK * is_back
        return evaluated(encoded.arrays, plan)


class _Relatives(NamedTuple):
    """Each array has an entry for each job, with the bits that `JOB` describes."""

    ancestors: list[int]
    descendants: list[int]


def _relatives(encoded: Encoded) -> _Relatives:
    """Return those at each job's own wagon. To spare a re-handle, a load descends from its slot's unload."""
    wagons = encoded.plain_moves["wagon"].tolist()
    partners = encoded.jobs["partner"].tolist()
    is_inbound = encoded.jobs["inbound"].tolist()
    ancestors = len(wagons) * [0]
    descendants = len(wagons) * [0]
    for job, parents in enumerate(encoded.after):
        if is_inbound[job] and partners[job] != NONE:
            parents = (*parents, partners[job])
        for parent in parents:
            if parent < job and wagons[parent] == wagons[job]:
                ancestors[job] |= (ancestors[parent] << 1 | 1) << (job - parent - 1)
        ancestors[job] &= (1 << FARTHEST_RELATIVE) - 1
        for distance in range(ancestors[job].bit_length()):
            descendants[job - distance - 1] |= ancestors[job] & 1 << distance
    return _Relatives(ancestors, descendants)
