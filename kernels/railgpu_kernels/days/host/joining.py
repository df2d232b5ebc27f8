"""Takes a round's proposals into the whole plan.

Each proposal that touches no job of an earlier one is made as a trial, and kept if the plan gains by it.
"""

from typing import NamedTuple

from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.chain import WindowProposals, WindowRound
from railgpu_kernels.days.choosing import fits_as_it_is, stay_on_side
from railgpu_kernels.days.editing import drop_leg, new_leg, put_after, take_out
from railgpu_kernels.days.journal import begin_trial, editable, keep_trial, saved_number, shift_before, take_back
from railgpu_kernels.days.layout import job_of, makes_delivery, mode_of, y_of
from railgpu_kernels.days.loading import load_window
from railgpu_kernels.days.precedence import leeway_of
from railgpu_kernels.days.proposing import FIRST_NEW
from railgpu_kernels.days.retiming import retime
from railgpu_kernels.days.stay_index import set_spots
from railgpu_kernels.days.window import Window, WindowWork, is_spare, leg_at, leg_of, move_row, number_at


class Joining(NamedTuple):
    """What the host brings to a join, beside the round's proposals."""

    turns: Array  # Those whose proposals are tried, in that order.
    is_edited: Array  # It has a 0 for each job.
    numbers: Array  # Room for the number of each edit's leg.
    spare_every: int


@portable
def join_proposals(
    window: Window, work: WindowWork, settings: WindowRound, proposals: WindowProposals, joining: Joining
) -> int:
    """Return how many proposals were kept. A shake may make the plan as much worse as it says, and a little more.

    The window is all of the plan, and so a leg's number is its position there.
    """
    load_window(window, work, joining.spare_every, len(work.copies), settings.delay_costs)
    room = window.day.most_legs - window.stop
    kept = 0
    for turn in joining.turns:
        edits = proposals.edits[turn, : proposals.outcomes[turn].edit_count]
        added = _count_new_legs(edits)
        if len(edits) == 0 or added > room or _touches_edited_job(window, edits, joining.is_edited):
            continue
        threshold = 0
        if settings.shakes:
            threshold = max(0, proposals.outcomes[turn].rise) + 2 * settings.cold // DEGREE
        begin_trial(window, work)
        is_possible = _apply(window, work, edits, joining.numbers)
        if is_possible and retime(window, work, settings.delay_costs, NEVER) <= threshold:
            keep_trial(work)
            kept += 1
            room -= added
            for edit in edits:
                for job in _jobs_of(window, edit):
                    joining.is_edited[job] = 1
        else:
            take_back(window, work)
    return kept


@portable
def _count_new_legs(edits: Array) -> int:
    count = 0
    for edit in edits:
        count += edit.leg >= FIRST_NEW
    return count


@portable
def _jobs_of(window: Window, edit: Row) -> tuple[int, int]:
    """Return the job that the edit's leg has in the plan, and that which it is to have. Mostly they are the same."""
    old_move = edit.move if edit.leg >= FIRST_NEW else window.plan[edit.leg].move
    new_move = old_move if edit.move == NONE else edit.move
    return job_of(int64(old_move)), job_of(int64(new_move))


@portable
def _touches_edited_job(window: Window, edits: Array, is_edited: Array) -> bool:
    for edit in edits:
        old_job, new_job = _jobs_of(window, edit)
        if is_edited[old_job] or is_edited[new_job]:
            return True
    return False


@portable
def _apply(window: Window, work: WindowWork, edits: Array, numbers: Array) -> bool:
    """All legs are taken out first, since those that they are to follow may be among them."""
    for index, edit in enumerate(edits):
        number = int64(edit.leg)
        if number >= FIRST_NEW:
            after = _number_of(edits, numbers, int64(edit.after))
            number = new_leg(window, work, int64(leg_of(work, after).position))
            if number == NONE:
                return False
        take_out(window, work, number)
        numbers[index] = number
    for index, edit in enumerate(edits):
        number = int64(numbers[index])
        if edit.move == NONE:
            drop_leg(window, work, number)
        else:
            _rewrite(window, work, number, edit, _number_of(edits, numbers, int64(edit.earlier)))
            _put_in(window, work, number, int64(edit.crane), _number_of(edits, numbers, int64(edit.after)))
    return _keeps_precedence(window, work) and _has_room(window, work, numbers[: len(edits)])


@portable
def _number_of(edits: Array, numbers: Array, name: int) -> int:
    """A new leg has to have got its number already. It has, since its edit comes before any that names it."""
    if name < FIRST_NEW:
        return name
    index = 0
    while edits[index].leg != name:
        index += 1
    return int64(numbers[index])


@portable
def _rewrite(window: Window, work: WindowWork, number: int, edit: Row, earlier: int) -> None:
    leg = leg_of(work, number)
    leg.move = edit.move
    leg.earlier = earlier
    if earlier != NONE:
        editable(work, earlier).later = number
    if makes_delivery(mode_of(edit.move)):
        leg.later = NONE
    set_spots(window, work, number, int64(edit.pick_spot), int64(edit.drop_spot))
    leg.pick = edit.pick
    leg.drop = edit.drop
    leg.pick_y = y_of(window.day, edit.pick_spot, move_row(window, leg).pick_y)
    leg.drop_y = y_of(window.day, edit.drop_spot, move_row(window, leg).drop_y)


@portable
def _put_in(window: Window, work: WindowWork, number: int, crane: int, after: int) -> None:
    shift_before(work, number, max(window.day.crane_count, leg_of(work, after).position + 1))
    leg = leg_of(work, number)
    previous = NONE
    if crane != NONE:
        position = leg.position - 1
        while leg_at(work, position).crane != crane:
            position -= 1
        previous = number_at(work, position)
    put_after(window, work, number, previous)
    leg.start = leg_of(work, after).start
    leg.end = leg.start


@portable
def _has_room(window: Window, work: WindowWork, numbers: Array) -> bool:
    """Two windows may have chosen the same spot, for stays that reach beyond both."""
    for number in numbers:
        if window.day.bay_count == 0 or is_spare(leg_of(work, number)):
            continue
        for side in range(2):
            if not fits_as_it_is(window, work, stay_on_side(work, int64(number), side), int64(number)):
                return False
        leg_of(work, number).is_loose = 0
    return True


@portable
def _keeps_precedence(window: Window, work: WindowWork) -> bool:
    for index in range(work.journal[0].saved_count):
        number = saved_number(work, index)
        leg = leg_of(work, number)
        if number >= window.day.crane_count and not is_spare(leg):
            leeway = leeway_of(window, work, leg)
            if not leeway.first <= leg.position < leeway.last:
                return False
    return True
