"""Pulls a move forward in a plan, past all that it was to wait for in the stacks.

Annealing changes a few legs at a time, and cannot get one past a long chain of them. This takes the step in one
go. The result keeps all precedences, and mending it digs out whatever is then in the way.
"""

from typing import NamedTuple

import numpy as np

from railgpu.dispatching.legs import positions_of_job, without
from railgpu.dispatching.precedences import related
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.layout import (
    DIRECT,
    FROM_STORAGE,
    TO_STORAGE,
    DayArrays,
    delivery_of,
    is_delivery,
    job_of,
    job_of_event,
    move_of,
    pickup_of,
)
from railgpu_kernels.days.stays import UNCHOSEN


class _Slot(NamedTuple):
    """Where in the list, and when, a leg can be at the soonest."""

    start: int
    position: int  # It goes before the leg that is there now.


def with_event_pulled(day: DayArrays, legs: Array, event: int, now: int) -> Array:
    """Return legs in which the event comes as soon as its truck or train and its predecessors allow.

    A delivery is made in one move. A container that is picked up is stored, if it cannot go on so soon.
    """
    job = job_of_event(event)
    own = positions_of_job(legs, job)
    direct = _soonest(day, legs, now, move_of(job, DIRECT), (pickup_of(job), delivery_of(job)))
    if is_delivery(event):
        return _with_delivery_pulled(day, legs, own, direct)
    return _with_pickup_pulled(day, legs, own, direct, _soonest(day, legs, now, move_of(job, TO_STORAGE), (event,)))


def _with_delivery_pulled(day: DayArrays, legs: Array, own: Array, direct: _Slot) -> Array:
    """`own` has the positions of the job's legs."""
    job = job_of(int(legs["move"][own[0]]))
    leg = legs[own[-1:]]
    leg["move"] = move_of(job, DIRECT)
    for field in ("pick", "pick_y", "pick_spot"):
        leg[field] = legs[field][own[0]]
    if day.moves["drop"][move_of(job, DIRECT)] == NONE and len(own) > 1:
        leg["drop"] = leg["pick"]  # A truck that is free to do so stands beside its container.
    leg["crane"] = legs["crane"][own[0]]
    lowest, highest = day.reaches[leg["crane"][0]].item()
    would_hold_others_up = direct.position > own[0] and related(day, pickup_of(job), "successor")
    is_within_reach = lowest <= leg["drop"][0] <= highest
    if would_hold_others_up or not is_within_reach:
        return _with_leg(legs, own[-1:], legs[own[-1:]], _after(direct, legs, own[:-1]))
    return _with_leg(legs, own, leg, direct)


def _with_pickup_pulled(day: DayArrays, legs: Array, own: Array, direct: _Slot, storing: _Slot) -> Array:
    job = job_of(int(legs["move"][own[0]]))
    leg = legs[own[:1]]
    if len(own) > 1 or direct == storing:
        return _with_leg(legs, own[:1], leg, storing)
    leg["move"] = move_of(job, TO_STORAGE)
    into_storage(day, leg)
    pulled = _with_leg(legs, own[:0], leg, storing._replace(position=min(storing.position, int(own[0]))))
    pulled["move"][own[0] + 1] = move_of(job, FROM_STORAGE)
    pulled["pick_y"][own[0] + 1] = leg["drop_y"][0]
    return pulled


def into_storage(day: DayArrays, leg: Array) -> None:
    """Let the one leg of that array set down in storage beside its pick. Mending chooses its spot."""
    move = day.moves[leg["move"][0]]
    leg["drop"] = leg["pick"]
    leg["drop_y"] = move["drop_y"]
    leg["drop_spot"] = UNCHOSEN if move["needs_spot"] else NONE


def _soonest(day: DayArrays, legs: Array, now: int, move: int, events: tuple[int, ...]) -> _Slot:
    start = max(now, int(day.moves["release"][move]))
    slot = _Slot(start, day.crane_count)
    for event in events:
        for predecessor, lag in related(day, event, "predecessor"):
            theirs = positions_of_job(legs, job_of_event(predecessor))
            slot = _after(slot, legs, theirs[-1:] if is_delivery(predecessor) else theirs[:1], lag)
    not_sooner = np.flatnonzero(legs["start"][slot.position :] >= slot.start)
    return slot._replace(position=slot.position + int(not_sooner[0]) if len(not_sooner) else len(legs))


def _after(slot: _Slot, legs: Array, positions: Array, lag: int = 0) -> _Slot:
    for position in positions.tolist():
        slot = _Slot(max(slot.start, int(legs["end"][position]) + lag), max(slot.position, position + 1))
    return slot


def _with_leg(legs: Array, replaced: Array, leg: Array, slot: _Slot) -> Array:
    """Return the legs with one in place of those at some positions. It comes no later than the last of them did."""
    position = min([slot.position, *replaced[-1:].tolist()])
    leg["end"] += slot.start - leg["start"]
    leg["start"] = slot.start
    as_bytes = f"V{legs.itemsize}"
    longer = np.insert(legs.view(as_bytes), position, leg.view(as_bytes)).view(legs.dtype)
    return without(longer, replaced + (replaced >= position))
