"""Changing a window's list and routes on trial: every change is noted, so that all can be taken back."""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.state.layout import NONE
from railgpu_kernels.state.windows import LOOSE, Window, WindowWork, copy_leg, leg_of, listed


@portable
def begin_trial(window: Window, work: WindowWork) -> None:
    trial = work.trials[0]
    trial.number += 1
    trial.cost = trial.lateness = 0
    trial.saved = trial.slides = trial.taken = 0
    trial.first, trial.last, trial.new_closing = window.size, 0, trial.closing


@portable
def saved(work: WindowWork, number: int) -> Row:
    """The leg, which may now be changed."""
    leg, trial = leg_of(work, number), work.trials[0]
    if leg.saved != trial.number:
        copy = work.copies[uint64(trial.saved)]
        copy_leg(leg, copy)
        copy.position, leg.saved = number, trial.number
        trial.saved += 1
    return leg


@portable
def saved_number(work: WindowWork, index: int) -> int:
    return int64(work.copies[uint64(index)].position)


@portable
def mark(window: Window, work: WindowWork, number: int) -> None:
    """Have it timed again. NONE stands for the end of the window."""
    trial, position = work.trials[0], window.size
    if number != NONE:
        leg = leg_of(work, number)
        leg.marked, position = trial.number, int64(leg.position)
    trial.first, trial.last = min(trial.first, position), max(trial.last, position)


@portable
def take_back(work: WindowWork) -> None:
    trial = work.trials[0]
    for index in range(trial.saved):
        copy_leg(work.copies[uint64(index)], leg_of(work, saved_number(work, index)))
    for index in range(trial.slides - 1, -1, -1):
        slide = work.slides[uint64(index)]
        shift(work, int64(slide.target), int64(slide.origin))


@portable
def shift(work: WindowWork, origin: int, target: int) -> None:
    """Move one of the list's items, for good."""
    number, step = listed(work, origin), 1 if target > origin else -1
    while origin != target:
        other = listed(work, origin + step)
        work.order[uint64(origin)], leg_of(work, other).position = other, origin
        origin += step
    work.order[uint64(target)], leg_of(work, number).position = number, target


@portable
def slide_before(work: WindowWork, number: int, position: int) -> None:
    """Move a leg in the list, to just before what is at that position now."""
    leg, trial = saved(work, number), work.trials[0]
    slide, origin = work.slides[uint64(trial.slides)], int64(leg.position)
    slide.origin, slide.target, leg.moved = origin, position - 1 if position > origin else position, 1
    trial.slides += 1
    trial.first, trial.last = min(trial.first, origin, slide.target), max(trial.last, origin, slide.target)
    shift(work, origin, int64(slide.target))


@portable
def take_out(window: Window, work: WindowWork, number: int) -> None:
    """Out of its route. The legs that it may have held up are marked."""
    leg = saved(work, number)
    if leg.crane == LOOSE:
        return
    horizon = int64(leg.end)
    if leg.crane != NONE:
        saved(work, leg.previous).next, horizon = leg.next, horizon + window.terms.longest_trip
        mark(window, work, int64(leg.next))
        if leg.next != NONE:
            saved(work, leg.next).previous, horizon = leg.previous, min(horizon, leg_of(work, leg.next).start)
    for position in range(leg.position + 1, window.size):
        other = leg_of(work, listed(work, position))
        if other.form != NONE and other.crane != LOOSE and other.start > horizon:
            break
        mark(window, work, listed(work, position))
    leg.crane = LOOSE


@portable
def put_after(window: Window, work: WindowWork, number: int, previous: int) -> None:
    """Into the route of `previous`, or into none. It has its place in the list already."""
    leg = saved(work, number)
    leg.crane = NONE
    mark(window, work, number)
    if previous != NONE:
        before = saved(work, previous)
        leg.crane, leg.previous, leg.next, before.next = before.crane, previous, before.next, number
        leg.pending = before.pending
        if leg.next != NONE:
            saved(work, leg.next).previous = number


@portable
def new_leg(window: Window, work: WindowWork, near: int) -> int:
    """The spare that is nearest to a position and was one before this trial, taken out; NONE if there is none."""
    for count in range(2 * window.size):
        position = near + (count + 1 >> 1 if count & 1 else -(count >> 1))
        number = listed(work, min(max(0, position), window.size - 1))
        if leg_of(work, number).form == NONE and leg_of(work, number).saved != work.trials[0].number:
            leg = saved(work, number)
            leg.crane, leg.cost, leg.lateness = LOOSE, 0, 0
            return number
    return NONE


@portable
def drop_leg(work: WindowWork, number: int) -> None:
    """Make a spare of one that is taken out."""
    leg, trial = saved(work, number), work.trials[0]
    trial.cost -= leg.cost
    trial.lateness -= leg.lateness
    leg.form, leg.crane = NONE, NONE


@portable
def find_last_legs(window: Window, work: WindowWork, position: int) -> None:
    """Each crane's last before that position, into `work.cranes`."""
    missing = (1 << window.terms.cranes) - 1
    while missing:
        position -= 1
        crane = int64(leg_of(work, listed(work, position)).crane)
        if crane >= 0 and missing >> crane & 1:
            missing ^= 1 << crane
            trace = work.cranes[uint64(crane)]
            trace.last, trace.shift = listed(work, position), 0
