"""What the host notes while it joins proposals: which jobs need new times, and how to take a proposal back."""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import Array, record_type
from railgpu_kernels.core.portable import portable, uint64
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.instances.dispatch.layout import Arrays
from railgpu_kernels.instances.parts.whereabouts import Whereabouts, new_whereabouts

ROUTE = record_type(
    first_stale=np.int64,  # From this position on its times are out of date; NEVER if none is.
    clock=np.int64,  # Its first stale job cannot start before this; NEVER if it has none.
    finish_energy=np.int64,  # In the plan as it was before the present proposal.
)

# A job's times before the present proposal changed them.
OLD_VISIT = record_type(start=np.int64, end=np.int64, busy=np.int64, move=np.int32, job=np.int32)

# What the present proposal has changed so far.
CHANGE = record_type(
    energy=np.int64,  # The rise in the energy of the jobs, without that of the routes' finishes.
    lateness=np.int64,
    old_visit_count=np.int64,
    lowest_crane=np.int64,  # These cranes may have other times.
    highest_crane=np.int64,
)


class Ledger(NamedTuple):
    routes: Array  # By crane.
    whereabouts: Whereabouts
    cursors: Array  # By crane, and then by side: the position in the neighbour's route that it looked at last.
    old_visits: Array
    change: Array  # It has one element.
    new_heads: Array  # By job: the job that the proposal puts after it, or NONE.
    was_refused: Array  # By job: whether one of the round's refused proposals had a new arc from it.
    spare_order: Array  # By position: the proposal's order before it is applied, and the old one afterwards.


def new_ledger(arrays: Arrays) -> Ledger:
    size = len(arrays.jobs)
    return Ledger(
        routes=np.zeros(arrays.crane_count, ROUTE),
        whereabouts=new_whereabouts(arrays),
        cursors=np.zeros(2 * arrays.crane_count, np.int64),
        old_visits=np.zeros(4 * size, OLD_VISIT),
        change=np.zeros(1, CHANGE),
        new_heads=np.full(size, NONE, np.int32),
        was_refused=np.zeros(size, np.bool_),
        spare_order=np.zeros(size, np.int32),
    )


@portable
def begin_change(arrays: Arrays, ledger: Ledger) -> None:
    change = ledger.change[0]
    change.energy = 0
    change.lateness = 0
    change.old_visit_count = 0
    change.lowest_crane = arrays.crane_count
    change.highest_crane = NONE


@portable
def note_crane(ledger: Ledger, crane: int) -> None:
    change = ledger.change[0]
    change.lowest_crane = min(change.lowest_crane, crane)
    change.highest_crane = max(change.highest_crane, crane)


@portable
def mark_stale(ledger: Ledger, crane: int, position: int, clock: int) -> None:
    """Note that the crane's jobs need new times from that position on, of which none is before `clock`."""
    note_crane(ledger, crane)
    route = ledger.routes[uint64(crane)]
    if position < route.first_stale:
        route.first_stale = position
        route.clock = clock


@portable
def mark_timed(ledger: Ledger, crane: int) -> None:
    route = ledger.routes[uint64(crane)]
    route.first_stale = NEVER
    route.clock = NEVER
