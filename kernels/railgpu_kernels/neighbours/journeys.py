"""The neighbours of a day's plan. Nearly all take out the legs that `choosing.py` names, and put them back one by one.

A leg that would have to pass one that it waits for, or one that waits for it, takes that along. A *nudge* takes nothing
out, but moves a truck or a place in storage along the rails.
"""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.random import HALF, Stream, below, chance
from railgpu_kernels.decoding.legs import awaited_end, leg_at_end
from railgpu_kernels.neighbours.aiming import aim, freedom_of, is_possible, set_places
from railgpu_kernels.neighbours.choosing import (
    DROP,
    KEEP,
    STAYS_FIRST,
    STAYS_LAST,
    Focus,
    choose_legs,
    on_arrival,
    shares_for,
    want,
)
from railgpu_kernels.neighbours.reinsertion import following_end, put_back
from railgpu_kernels.state.layout import NONE
from railgpu_kernels.state.trials import drop_leg, new_leg, saved, saved_number, take_out
from railgpu_kernels.state.windows import (
    DIRECT,
    FIRST,
    LAST,
    LOOSE,
    MOST_TAKEN,
    Outlook,
    Window,
    WindowWork,
    clamp,
    form_of,
    leg_of,
    listed,
)


@portable
def make_neighbour(
    window: Window, work: WindowWork, outlook: Outlook, focus: Focus, noise: int, stream: Stream
) -> bool:
    """False if it comes to nothing. Either way it has to be kept or taken back."""
    number, kind = listed(work, focus.first + below(stream, focus.stop - focus.first)), below(stream, 256)
    leg, trial = leg_of(work, number), work.trials[0]
    if leg.form == NONE:
        return False
    if kind < shares_for(focus).nudge:
        return leg.crane != NONE and _nudge(window, work, number, stream) and _finish(window, work, number)
    choose_legs(window, work, focus, number, kind, stream)
    index = 0
    while index < trial.taken:
        if not _take(window, work, work.taken[uint64(index)], stream):
            return False
        index += 1
    first = below(stream, int64(trial.taken))
    for count in range(trial.taken):
        index = first + count - (trial.taken if first + count >= trial.taken else 0)
        taken = work.taken[uint64(index)]
        if taken.splits != DROP and not put_back(
            window, work, outlook, taken, focus.guard, noise << below(stream, 4), stream
        ):
            return False
    return _finish(window, work, NONE)


@portable
def _take(window: Window, work: WindowWork, taken: Row, stream: Stream) -> bool:
    """Take it out and give it its new form. This may add to the legs that are wanted."""
    number, trial = int64(taken.leg), work.trials[0]
    leg = leg_of(work, number)
    take_out(window, work, number)
    if taken.splits == DROP:
        main = saved(work, leg.partner)
        main.form, main.partner = main.form - LAST, NONE
        drop_leg(work, number)
        return True
    if taken.splits != KEEP and (trial.taken == MOST_TAKEN or not _split(window, work, taken, stream)):
        return False
    if abs(taken.centre - leg.position) > taken.radius and leg.crane == LOOSE:
        _take_along(window, work, leg, taken)
    return True


@portable
def _split(window: Window, work: WindowWork, taken: Row, stream: Stream) -> bool:
    number = int64(taken.leg)
    main = leg_of(work, number)
    position = on_arrival(window, work, main) if chance(stream, HALF) else int64(main.position)
    extra = new_leg(window, work, int64(main.position))
    if extra == NONE:
        return False
    first = leg_of(work, extra)
    between = int64(main.pick if chance(stream, HALF) else main.drop)
    between += (
        below(stream, 4 * window.terms.gap // window.terms.metre + 1) * window.terms.metre
    ) - 2 * window.terms.gap
    first.form, first.partner, first.pick, first.drop = main.form + FIRST, number, main.pick, max(0, between)
    main.form, main.partner, main.pick = main.form + LAST, extra, first.drop
    want(work, extra, position if taken.splits == STAYS_FIRST else int64(taken.centre), int64(taken.radius), KEEP, NONE)
    taken.centre = taken.centre if taken.splits == STAYS_FIRST else position
    return True


@portable
def _take_along(window: Window, work: WindowWork, leg: Row, taken: Row) -> None:
    """One that cannot come whole, because of a truck, goes by way of storage."""
    form, centre, trial = form_of(window, leg), int64(taken.centre), work.trials[0]
    is_earlier = centre < leg.position
    first, stop = (form.first_wait, form.stop_wait) if is_earlier else (form.first_follower, form.stop_follower)
    for index in range(first, min(stop, first + 4)):
        end = awaited_end(window, leg, index) if is_earlier else following_end(window, leg, index)
        number = leg_at_end(window, work, end)
        other = leg_of(work, max(0, number))
        is_passed = other.position >= centre if is_earlier else other.position < centre
        if number >= 0 and other.crane >= 0 and is_passed and trial.taken < MOST_TAKEN - 1:
            splits = (
                form_of(window, other).role == DIRECT and form_of(window, other).has_truck and (end & 1) != is_earlier
            )
            how = KEEP if not splits else STAYS_LAST if is_earlier else STAYS_FIRST
            want(work, number, centre, int64(taken.radius), how, NONE)


@portable
def _nudge(window: Window, work: WindowWork, number: int, stream: Stream) -> bool:
    leg, terms = leg_of(work, number), window.terms
    form = form_of(window, leg)
    step = (1 + below(stream, (2 * terms.gap // terms.metre >> below(stream, 4)) + 1)) * terms.metre
    step = step if chance(stream, HALF) else -step
    moves_pick = form.pick == NONE and (form.role != LAST or leg.partner >= 0) and chance(stream, 192)
    moves_drop = form.drop == NONE and (form.role != FIRST or leg.partner >= 0) and chance(stream, 192)
    reach = window.tables.reaches[uint64(leg.crane)]
    pick = clamp(leg.pick + step, reach.lowest, reach.highest) if moves_pick else int64(leg.pick)
    drop = clamp(leg.drop + step, reach.lowest, reach.highest) if moves_drop else int64(leg.drop)
    if (pick, drop) == (leg.pick, leg.drop):
        return False
    set_places(window, work, number, pick, drop)
    return True


@portable
def _finish(window: Window, work: WindowWork, nudged: int) -> bool:
    """Aim anew all legs that have new neighbours, and see that their cranes reach them."""
    for index in range(work.trials[0].saved):
        number = saved_number(work, index)
        leg = leg_of(work, number)
        if number >= window.terms.cranes and leg.crane >= 0:
            if number != nudged:
                free, before = freedom_of(window, work, leg, False), leg_of(work, leg.previous)
                pick, drop = aim(window, work, form_of(window, leg), free, before, int64(leg.next))
                if pick == NONE:
                    return False
                set_places(window, work, number, pick, drop)
            if not is_possible(window, leg):
                return False
    return True
