"""A window's times: loading them from the plan, and finding them again after a change."""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.decoding.legs import Timed, time_leg
from railgpu_kernels.state.layout import NEVER, NONE
from railgpu_kernels.state.trials import find_last_legs, mark, saved, shift
from railgpu_kernels.state.windows import (
    OUTSIDE,
    Outlook,
    Terms,
    Window,
    WindowTables,
    WindowWork,
    clamp,
    copy_leg,
    form_of,
    leg_of,
    listed,
    number_at,
    trip,
)

MOST_LATENESS = 1 << 36  # of a change, as far as the energy tells them apart


@portable
def window_at(tables: WindowTables, terms: Terms, index: int) -> Window:
    row = tables.windows[uint64(index)]
    count = int64(row.stop) - row.first
    size = terms.cranes + count + count // row.spare_every + 1
    edges = tables.edges[uint64(2 * terms.cranes * index) :]
    return Window(tables, terms, edges, int64(row.first), int64(row.stop), size)


@portable
def load_window(window: Window, work: WindowWork, spare_every: int, outlook: Outlook) -> None:
    cranes, plan = window.terms.cranes, window.tables.plan
    stop = cranes + window.stop - window.first
    number, spare, run = 0, stop, spare_every
    for position in range(window.size):
        is_spare = number >= cranes and run == spare_every
        own = spare if is_spare else number
        leg = leg_of(work, own)
        work.order[uint64(position)], leg.position, leg.saved, leg.marked = own, position, 0, 0
        if is_spare:
            copy_leg(plan[0], leg)  # so that nothing is left of the window before
            leg.form, leg.crane, leg.start = NONE, NONE, 0
            spare, run = spare + 1, 0
            continue
        seat = int64(window.edges[uint64(2 * number)]) if number < cranes else number - cranes + window.first
        copy_leg(plan[uint64(seat)], leg)
        previous, following = number_at(window, int64(leg.previous)), number_at(window, int64(leg.next))
        leg.previous = NONE if number < cranes else leg.crane if previous == OUTSIDE else previous
        leg.next, leg.moved = NONE if following == OUTSIDE else following, 0
        leg.partner = NONE if leg.partner == NONE else number_at(window, int64(leg.partner))
        number, run = number + 1, run + (1 if number >= cranes else 0)
    trial = work.trials[0]
    trial.number = trial.stand = 0
    find_last_legs(window, work, window.size)
    trial.closing = closing_cost(window, work, outlook)


@portable
def closing_cost(window: Window, work: WindowWork, outlook: Outlook) -> int:
    """Of how the cranes leave the window: exact if the plan ends with it, and otherwise a guess."""
    terms, cost, makespan, goes_on = window.terms, 0, 0, False
    for crane in range(terms.cranes):
        leg, seat = leg_of(work, work.cranes[uint64(crane)].last), int64(window.edges[uint64(2 * crane + 1)])
        form = form_of(window, leg)
        if seat != NONE:
            following = window.tables.plan[uint64(seat)]
            empty = trip(leg.drop, form.drop_y, following.pick, form_of(window, following).pick_y)
            earliest = following.start - (terms.longest_trip if outlook.fear else 0)
            cost, goes_on = cost + terms.crane_weight * empty + outlook.edge * max(leg.end + empty, earliest), True
        elif leg.pending != NONE:
            stand = window.tables.stands[uint64(leg.pending)]
            cost += terms.crane_weight * (trip(leg.drop, form.drop_y, stand.x, terms.road) + stand.onward)
        makespan = max(makespan, leg.end if form.handling else 0)
    return cost if goes_on else cost + terms.makespan_weight * makespan


@portable
def energy_of(cost: int, lateness: int, outlook: Outlook) -> int:
    return cost + outlook.lateness * clamp(lateness, -MOST_LATENESS, MOST_LATENESS)


@portable
def retime(window: Window, work: WindowWork, outlook: Outlook, ceiling: int) -> int:
    """Time the marked legs and all that they affect, and return the change in energy.

    It gives up, with NEVER, once that seems sure to end above `ceiling`. It takes the list to be in order of time, and
    so may miss a leg that is far out of that order: only timing all of them is exact.
    """
    trial, horizon, guess = work.trials[0], -1, 0
    position, edited = max(int64(trial.first), window.terms.cranes), int64(trial.last)
    find_last_legs(window, work, position)
    while position < window.size:
        number = listed(work, position)
        leg, position = leg_of(work, number), position + 1
        if leg.form == NONE:
            continue
        if leg.marked == trial.number or leg.start <= horizon:
            timed, old_end, is_edited = time_leg(window, work, leg), int64(leg.end), leg.saved == trial.number
            if (
                is_edited
                or timed.start != leg.start
                or timed.pending != leg.pending
                or _cost(window, leg, timed) != leg.cost
            ):
                horizon = max(horizon, _keep(window, work, number, timed))
            if leg.crane != NONE:
                trace = work.cranes[uint64(leg.crane)]
                guess += _worth(leg.end - old_end, outlook) - _worth(int64(trace.shift), outlook)
                trace.shift = leg.end - old_end
            if position > edited and energy_of(trial.cost, trial.lateness, outlook) + guess > ceiling:
                return NEVER
        elif position > trial.last:
            return energy_of(trial.cost, trial.lateness, outlook)
        if leg.crane != NONE:
            work.cranes[uint64(leg.crane)].last = number
    trial.new_closing = closing_cost(window, work, outlook)
    trial.cost += trial.new_closing - trial.closing
    return energy_of(trial.cost, trial.lateness, outlook)


@portable
def _cost(window: Window, leg: Row, timed: Timed) -> int:
    form, busy = form_of(window, leg), 0 if leg.crane == NONE else timed.duration + timed.empty
    return form.weight * (timed.start + timed.duration) - form.offset + window.terms.crane_weight * busy


@portable
def _worth(delay: int, outlook: Outlook) -> int:
    return clamp(delay, -MOST_LATENESS, MOST_LATENESS) * (outlook.hope if delay < 0 else outlook.fear)


@portable
def set_times(window: Window, leg: Row, timed: Timed) -> None:
    leg.start, leg.end, leg.pending = timed.start, timed.start + timed.duration, timed.pending
    leg.cost, leg.lateness = _cost(window, leg, timed), max(0, leg.end - form_of(window, leg).due)


@portable
def _keep(window: Window, work: WindowWork, number: int, timed: Timed) -> int:
    """Give a leg its new times. Returns the latest start of any other that the change can affect."""
    leg, trial = saved(work, number), work.trials[0]
    old_end, old_cost, old_lateness = int64(leg.end), int64(leg.cost), int64(leg.lateness)
    set_times(window, leg, timed)
    trial.cost += leg.cost - old_cost
    trial.lateness += leg.lateness - old_lateness
    end = max(old_end, leg.end)
    if leg.crane == NONE:
        return end
    mark(window, work, int64(leg.next))
    reach = end + window.terms.longest_trip  # beyond its crane's next leg, that one is what is in the way
    return reach if leg.next == NONE else max(end, min(reach, leg_of(work, leg.next).start))


@portable
def sort_by_start(window: Window, work: WindowWork, first: int, stop: int) -> None:
    """As far as that changes no time: a leg that follows another closely may start first, and still stays behind."""
    for position in range(first + 1, stop):
        leg, target = leg_of(work, listed(work, position)), position
        for earlier in range(position - 1, first - 1 if leg.form != NONE else position, -1):
            other = leg_of(work, listed(work, earlier))
            if other.form != NONE:
                if other.start <= leg.start or _may_meet(window, leg, other):
                    break
                target = earlier
        if target < position:
            leg.moved = 1
            shift(work, position, target)


@portable
def _may_meet(window: Window, leg: Row, other: Row) -> bool:
    if leg.crane == NONE or other.crane == NONE:
        return False
    room = (int64(leg.crane) - other.crane) * window.terms.gap
    if room > 0:
        return max(other.pick, other.drop) + room > min(leg.pick, leg.drop)
    return room == 0 or min(other.pick, other.drop) + room < max(leg.pick, leg.drop)
