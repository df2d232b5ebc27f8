"""A *sweep*: a plan for cranes that are in each other's way, in which all go up the train and then, if at all, down.

Whoever is ahead goes first, so a sweep is settled by each job's *pass*: its crane, and whether that is on its way out
or back. Passes are numbered in the order in which they come by a wagon:

    pass p < K is the way out of crane K − 1 − p,      pass K + k is the way back of crane k

A sweep that begins downward is an upward one of the mirrored terminal. Times are 32-bit, and may be rounded. A sweep
knows no trolley, release or due time, so it too is only a proposal.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.state.layout import Array, record_type

LONGEST_CHAIN = 3  # of handovers in one neighbour
FARTHEST_RELATIVE = 62
LONG_AGO = -(1 << 30)

SWEEP_JOB = record_type(
    ancestors=np.int64,  # bit d: the job d + 1 numbers below, at the same wagon, has to come first
    descendants=np.int64,  # and the one so far above, later
    duration=np.int32,
    wagon=np.int16,  # from 0
    lowest_crane=np.int8,
    highest_crane=np.int8,
)

SWEEP_CRANE = record_type(ready=np.int32, wagon=np.int32)

# A chain's state of a pass: the wagons of its lowest and highest jobs.
PASS = record_type(lowest=np.int32, highest=np.int32)
# And of a crane.
SWEEPER = record_type(
    load=np.int32,  # the duration of its jobs
    finish=np.int32,  # as last timed
    overhead=np.int32,  # the finish less the load, in the sweep that the chain keeps
    wagon=np.int32,  # where its way out ends
    cleared=np.int32,  # when the higher cranes' ways out allow its way back to begin
)


class SweepTables(NamedTuple):
    """The terminal and then its mirror image, and the sweeps to start from. Chains only read them."""

    jobs: Array  # in order of wagon
    cranes: Array
    starts: Array  # for each: 1 if it is mirrored, and then each job's pass
    quantiles: Array  # these two as in `Arrays`
    halt: Array


class SweepSize(NamedTuple):
    jobs: int
    cranes: int
    wagons: int
    spacing: int
    largest_family: int  # a job with its ancestors or descendants


class Quay(NamedTuple):
    """The terminal, or its mirror image."""

    jobs: Array
    cranes: Array
    size: SweepSize
    wagon_time: int


class SweepWork(NamedTuple):
    """One chain's scratch space."""

    pass_of: Array
    loads: Array  # for each pass, the duration of its jobs at each wagon
    wakes: Array  # for each lane; see `decoding.sweeps`
    undoing: Array  # the jobs that a neighbour has moved, each times 256 plus its old pass
    passes: Array
    cranes: Array


class SweepRound(NamedTuple):
    """What the host decides for one round, in the tables' units of time."""

    stream: int
    size: SweepSize
    wagon_time: int
    target: int  # the makespan to get down to
    hot: int  # temperatures at the two ends of a turn
    cold: int
    starts: int
    chains: int
    turns: int  # of each chain
    turn_steps: int
