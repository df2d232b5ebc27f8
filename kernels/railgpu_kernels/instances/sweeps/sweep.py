"""A *sweep*: a plan in which all cranes go up the train and then, if at all, down again.

Whoever is ahead goes first, so a sweep is settled by each job's *pass*: its crane, and whether that is on its way out
or on its way back. With K cranes, passes are numbered in the order in which they come by a wagon:

    pass p < K is the way out of crane K − 1 − p,      pass K + k is the way back of crane k

A sweep that begins downward is an upward one of the mirrored terminal, and a round works on one of the two. Times are
32-bit, and may be rounded. A sweep knows no trolley, release or due time, so it is only a proposal.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import Array, record_type
from railgpu_kernels.core.lanes import Lanes, Mask, where
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.turns import Turns
from railgpu_kernels.instances.dispatch.layout import Arrays

MOST_JOBS = 1024
MOST_OFFSETS = 2048
MOST_STARTS = 32
FARTHEST_RELATIVE = 62

TIME_BITS = 21  # So that the energy of 32 cranes fits 32 bits.
LONG_AGO = -(1 << 29)
NO_PROPOSAL = (1 << 31) - 1

# The purposes of a round's random streams.
FOR_KICKING = 0
FOR_ALL_TURNS = 1
FOR_ONE_TURN = 2

JOB = record_type(
    ancestors=np.int64,  # Bit d is set if the job d + 1 numbers below, at the same wagon, has to come first,
    descendants=np.int64,  # and here if the one so far above has to come later.
    duration=np.int32,
    wagon=np.int32,  # Counted from 0.
    lowest_crane=np.int32,  # The cranes that the search may give it to.
    highest_crane=np.int32,
)

CRANE = record_type(
    ready=np.int32,
    wagon=np.int32,  # Where it stands until then.
    lowest_wagon=np.int32,  # Of the jobs that it may be given.
    highest_wagon=np.int32,
)

PROPOSAL = record_type(
    makespan=np.int32,  # Or NO_PROPOSAL.
    start=np.int32,  # The number of the sweep that was kicked.
    neighbours=np.int64,  # How many all its turns have timed.
)


class Quay(NamedTuple):
    """The terminal or its mirror image, and the sweeps to start from."""

    jobs: Array  # In order of wagon.
    first_jobs: Array  # By wagon, and one more for the end.
    cranes: Array
    starts: Array  # For each, the passes of all jobs.


class SweepScratch(NamedTuple):
    kicked: Array  # For each subproblem, the passes of all jobs.
    makespans: Array  # By turn: that of its shortest sweep.
    neighbours: Array  # By turn: how many it has timed.
    best_passes: Array  # For each turn, the passes of its shortest sweep.


class SweepProposals(NamedTuple):
    proposals: Array  # By subproblem.
    passes: Array  # For each subproblem, those of all jobs.


class SweepSize(NamedTuple):
    jobs: int
    cranes: int
    wagons: int
    spacing: int


class SweepRound(NamedTuple):
    """What the host decides for one round, in the units of time of the `Quay`."""

    seed: int
    turns: Turns
    size: SweepSize
    wagon_time: int
    target: int  # The makespan to get down to.
    hot: int  # The temperatures at the two ends of a turn, in units of energy.
    cold: int
    starts: int
    changes_ways: int  # 1 if jobs may go from a way out to a way back, and the reverse.
    has_ways_back: int  # 1 if they may, or if a start has a way back.


NO_SWEEPS = SweepSize(0, 0, 0, 0)


def sweep_size(arrays: Arrays) -> SweepSize:
    """Return NO_SWEEPS where they are of no use: with one crane, under the paper's rule, or beyond the limits."""
    if not (1 < arrays.job_count <= MOST_JOBS and arrays.crane_count > 1 and arrays.spacing):
        return NO_SWEEPS
    wagons = int(np.ptp(arrays.moves["wagon"].astype(np.int64))) + 1
    size = SweepSize(arrays.job_count, arrays.crane_count, wagons, arrays.spacing)
    return size if offset_count(size) <= MOST_OFFSETS else NO_SWEEPS


@portable
def offset_count(size: SweepSize) -> int:
    """Return how many offsets there are; see `timing.py`."""
    return size.wagons + (size.cranes - 1) * size.spacing


@portable
def way_out(size: SweepSize, crane: Lanes) -> Lanes:
    return size.cranes - 1 - crane


@portable
def way_back(size: SweepSize, crane: Lanes) -> Lanes:
    return size.cranes + crane


@portable
def is_way_back(size: SweepSize, number: Lanes) -> Mask:
    return number >= size.cranes


@portable
def crane_of_pass(size: SweepSize, number: Lanes) -> Lanes:
    return max(size.cranes - 1 - number, number - size.cranes)


@portable
def pass_for(size: SweepSize, crane: Lanes, is_back: Mask) -> Lanes:
    return where(is_back, way_back(size, crane), way_out(size, crane))
