"""What the host decides for one round of annealing, and what the chains report back."""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import Array, record_type

BURST = 16  # steps in which a chain makes at most one exchange
BLOCK = 4 * BURST  # and at most one dispatch


class Weights(NamedTuple):
    """The energy: a sum over the cranes, so that an exchange changes at most two terms."""

    busy: int
    level: int  # `balance` weighs a crane's finish beyond this
    balance: int
    target: int  # `excess` weighs it beyond this
    excess: int
    lateness: int


class Mix(NamedTuple):
    """How often each neighbour is drawn: running totals out of 256, the rest going to boundary transfers."""

    shift: int
    swap: int
    or_opt: int
    flip_pair: int
    relocate: int


class Round(NamedTuple):
    """The same for every chain."""

    stream: int  # of random numbers
    temperature: int
    weights: Weights
    mix: Mix
    kick: int  # the temperature at which a block's first exchange is drawn
    priority: int  # how many blocks in 256 change a priority
    is_ordered: int  # 1: the plans fix the order of all jobs, and a block changes only that and a crane
    restart: int  # how many starts the chains take instead of a plan of the last round; 0 for none
    tournaments: int  # how many chains in 256 compare themselves with a random opponent
    best_lateness: int  # a chain records only plans that beat these two
    best_makespan: int


# One chain's round. Reports are added up into one of the same type.
REPORT = record_type(
    energy=np.int64,
    leader=np.int64,  # the chain with the least energy
    level=np.int64,  # the leader's sum of finish times
    lateness=np.int64,  # the leader's
    best_lateness=np.int64,
    best_makespan=np.int64,
    best_chain=np.int64,
    evaluated=np.int64,
    dispatches=np.int64,
    cursor=np.int64,  # these two are notes that some methods carry from round to round
    failures=np.int64,
)


class Population(NamedTuple):
    """A plan or a report for each chain. A round reads the `old` ones and writes the others."""

    old_plans: Array
    plans: Array
    best_plans: Array
    old_reports: Array
    reports: Array
    starts: Array


PROPOSAL = record_type(
    value=np.int64,  # the rise in cost; NEVER for no proposal
    origin=np.int32,  # the window that the turn was given
    evaluated=np.int32,
)


class Proposals(NamedTuple):
    """One for each *turn*: one chain's run on one window of a day. The turns of one origin are consecutive."""

    outcomes: Array
    details: Array  # the edits of each
