"""What a good dispatcher does: fixed zones, trucks in order of arrival, and otherwise the most urgent and nearest move.

A train that is about to leave comes before the trucks. While a crane stands still, its neighbours serve its zone too.
In a jam, as after a break, a crane does not drive past one truck that has waited long to get to another.
Job j's first leg, if it has one, is number cranes + jobs + j.
"""

from typing import NamedTuple

from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.days.wishes import LAST_CALL, Desk, Wish, crane_for, storage_place, wish_for
from railgpu_kernels.decoding.legs import Timed, time_leg
from railgpu_kernels.decoding.windows import set_times
from railgpu_kernels.state.layout import NEVER, NONE
from railgpu_kernels.state.windows import DIRECT, FIRST, LAST, LOOSE, Window, WindowWork, clamp, leg_of

MOST_OPEN = 512  # jobs that are looked at for one decision
LEAVING, TRUCK, JAMMED, SPARE_WORK = -(2 << 58), -(1 << 58), -(1 << 56), 1 << 58  # ranks
FINAL_CALL = 12  # typical moves before its departure, a train comes before the trucks
MOST_BLOCKED = 4  # typical moves that a crane will wait for a break to end, before it looks for other work
JAM = 8  # of trucks that have waited for so many typical moves, the nearest goes first
URGENCY = 64  # a move that is due so much later counts as one that is a second further away


class Choice(NamedTuple):
    rank: int  # the least goes first
    form: int
    pick: int
    drop: int


@portable
def dispatch_day(window: Window, work: WindowWork, desk: Desk) -> int:
    """Returns the length of the list. The heads are in place, and all main legs LOOSE."""
    size, done, latest, all_looked = window.terms.cranes, 0, 0, NONE
    while done < len(desk.queue):
        if desk.clocks[desk.clocks.argmin()] == NEVER:  # a job has passed to a crane that had stopped looking
            if all_looked == latest:
                # A crane that a break keeps from a job may have left it to another, which has left it to the first.
                latest = _next_deferral_end(desk, latest)
            if latest == NEVER:  # no valid day gets here
                return NONE
            all_looked = latest
            _wake_all(window, work, desk, latest)
        crane = int64(desk.clocks.argmin())
        now = int64(desk.clocks[crane])
        latest = max(latest, now)
        choice, desk.clocks[crane] = _choose(window, work, desk, done, crane, now)
        if choice.form != NONE:
            _add(window, work, desk, choice, crane, size)
            size, done = size + 1, done if choice.form % 3 == FIRST else _set_aside(desk, done, choice.form // 3)
            all_looked = NONE
            _wake_all(window, work, desk, now)  # there may be new work for those that wait
    return size


@portable
def _next_deferral_end(desk: Desk, now: int) -> int:
    """Return the first time after `now` at which a break stops keeping a crane from a job, or NEVER."""
    first = NEVER
    for form in range(desk.deferred.shape[0]):
        for crane in range(desk.deferred.shape[1]):
            if desk.deferred[form, crane] > now:
                first = min(first, int64(desk.deferred[form, crane]))
    return first


@portable
def _wake_all(window: Window, work: WindowWork, desk: Desk, now: int) -> None:
    for crane in range(window.terms.cranes):
        desk.clocks[crane] = max(now, leg_of(work, work.cranes[crane].last).end)


@portable
def _set_aside(desk: Desk, done: int, job: int) -> int:
    index = done
    while desk.queue[index] != job:
        index += 1
    for later in range(index, done, -1):
        desk.queue[later] = desk.queue[later - 1]
    return done + 1


@portable
def _choose(window: Window, work: WindowWork, desk: Desk, done: int, crane: int, now: int) -> tuple[Choice, int]:
    """The crane's next leg; or, if it has none, when to look again."""
    best, wake = Choice(NEVER, NONE, 0, 0), NEVER
    for index in range(done, len(desk.queue)):
        job = int64(desk.queue[index])
        release, whole = (int64(window.tables.forms[3 * job + FIRST].release), window.tables.forms[3 * job + DIRECT])
        if release > now or (index - done >= MOST_OPEN and best.form != NONE):
            return best, min(wake, release)
        wish = wish_for(window, work, desk, job, crane, now)
        if whole.pick_y == NONE and wish.ready < NEVER:  # a train's, which needs no crane
            return Choice(LEAVING, wish.form, 0, 0), now
        if max(wish.ready, desk.deferred[wish.form, crane]) <= now:
            choice = _ranked(window, work, desk, wish, crane, now)
            best = choice if choice.rank < best.rank else best
        ready = max(wish.ready, desk.deferred[wish.form, crane])
        wake = min(wake, ready if ready > now else NEVER, whole.release if whole.release > now else NEVER)
        if desk.deferred[wish.form, crane] > now and wish.form % 3 == DIRECT and whole.has_truck:
            wake = min(wake, now + desk.move_time)  # a truck that a break holds up may be sent to storage
    return best, wake


@portable
def _ranked(window: Window, work: WindowWork, desk: Desk, wish: Wish, crane: int, now: int) -> Choice:
    """NEVER if it is not this crane's, or a break would keep the crane waiting for it."""
    form, (pick, drop, is_anywhere) = window.tables.forms[wish.form], _places(window, work, desk, wish.form, crane, now)
    home = drop if pick == NONE else pick if drop == NONE else (pick + drop) // 2
    zone = crane if is_anywhere or home == NONE else 0
    while not is_anywhere and home > desk.borders[zone]:
        zone += 1
    owner = crane_for(window, pick, drop, zone)
    may_help = abs(owner - crane) == 1 and _is_away(window, work, desk, owner, now)
    if owner != crane and not (may_help and crane_for(window, pick, drop, crane) == crane):
        return Choice(NEVER, NONE, 0, 0)
    reach = window.tables.reaches[crane]  # a replan may find the crane outside it
    here = clamp(leg_of(work, work.cranes[crane].last).drop, reach.lowest, reach.highest)
    pick = pick if pick != NONE else drop if drop != NONE else here
    choice = Choice(0, wish.form, pick, drop if drop != NONE else pick)
    start = _timed(window, work, desk, choice, crane).start
    if start - now - window.terms.longest_trip > MOST_BLOCKED * desk.move_time:
        desk.deferred[wish.form, crane] = start - window.terms.longest_trip
        return Choice(NEVER, NONE, 0, 0)
    slack = min(form.due - now, 100 * LAST_CALL * desk.move_time)
    rank = start - leg_of(work, work.cranes[crane].last).end + slack // URGENCY
    if form.has_truck:
        turn = form.release if now - form.release < JAM * desk.move_time else JAMMED + start
        rank = (LEAVING if slack < FINAL_CALL * desk.move_time else TRUCK) + turn
    elif slack < FINAL_CALL * desk.move_time:
        rank += LEAVING
    return Choice(rank + (SPARE_WORK if wish.is_spare_work else 0), wish.form, choice.pick, choice.drop)


@portable
def _places(window: Window, work: WindowWork, desk: Desk, number: int, crane: int, now: int) -> tuple[int, int, bool]:
    """A container is stored beside its wagon; or, if a break is in the way there, anywhere: where the crane is."""
    form, direct = window.tables.forms[number], window.tables.forms[number // 3 * 3]
    if form.role == LAST:
        return int64(leg_of(work, window.terms.cranes + number // 3).pick), int64(form.drop), False
    if form.role == DIRECT:
        return int64(form.pick), int64(form.drop), False
    wanted = int64(form.pick if form.pick != NONE else direct.drop)
    is_anywhere = wanted == NONE or (form.pick == NONE and desk.deferred[number // 3 * 3, crane] > now)
    if is_anywhere:
        wanted = int64(leg_of(work, work.cranes[crane].last).drop)
    return int64(form.pick), storage_place(window, form, direct, wanted), is_anywhere


@portable
def _is_away(window: Window, work: WindowWork, desk: Desk, crane: int, now: int) -> bool:
    last = leg_of(work, work.cranes[crane].last)
    pending = int64(last.pending)
    while pending != NONE and window.tables.stands[pending].end <= now:
        pending = int64(window.tables.stands[pending].next)
    is_on_break = pending != NONE and window.tables.stands[pending].start <= now + 2 * desk.move_time
    return is_on_break or last.end > now + MOST_BLOCKED * desk.move_time


@portable
def _number_for(window: Window, desk: Desk, form: int) -> int:
    return window.terms.cranes + form // 3 + (len(desk.queue) if form % 3 == FIRST else 0)


@portable
def _timed(window: Window, work: WindowWork, desk: Desk, choice: Choice, crane: int) -> Timed:
    """The leg is given all that the choice says, but stays LOOSE."""
    leg = leg_of(work, _number_for(window, desk, choice.form))
    leg.form, leg.pick, leg.drop, leg.previous = choice.form, choice.pick, choice.drop, work.cranes[crane].last
    leg.crane = NONE if window.tables.forms[choice.form].pick_y == NONE else crane
    timed, leg.crane = time_leg(window, work, leg), LOOSE
    return timed


@portable
def _add(window: Window, work: WindowWork, desk: Desk, choice: Choice, crane: int, position: int) -> None:
    number, timed = _number_for(window, desk, choice.form), _timed(window, work, desk, choice, crane)
    leg, main = leg_of(work, number), window.terms.cranes + choice.form // 3
    leg.crane = NONE if window.tables.forms[choice.form].pick_y == NONE else crane
    set_times(window, leg, timed)
    work.order[position], leg.position = number, position
    if number != main:
        leg.partner, leg_of(work, main).partner, leg_of(work, main).pick = main, number, choice.drop
    if leg.crane != NONE:
        work.cranes[crane].last = number
