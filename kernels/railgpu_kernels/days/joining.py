"""Joins a round's proposals: each that touches no job of an earlier one is tried on the whole plan."""

from typing import NamedTuple

from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.decoding.legs import leg_at_end
from railgpu_kernels.decoding.windows import retime
from railgpu_kernels.neighbours.reinsertion import room_for
from railgpu_kernels.state.layout import NEVER, NONE
from railgpu_kernels.state.settings import Proposals
from railgpu_kernels.state.trials import (
    begin_trial,
    drop_leg,
    new_leg,
    put_after,
    saved,
    saved_number,
    slide_before,
    take_back,
    take_out,
)
from railgpu_kernels.state.windows import DIRECT, FIRST, Window, WindowRound, WindowWork, leg_of, listed


class Joining(NamedTuple):
    turns: Array  # those to try, in that order
    is_edited: Array  # for each job; all 0 at first


@portable
def join_edits(window: Window, work: WindowWork, settings: WindowRound, proposals: Proposals, joining: Joining) -> int:
    """Returns how many were kept. A wandering chain's may be as much worse as it says, and a little more."""
    kept, trial = 0, work.trials[0]
    for turn in joining.turns:
        edits = proposals.details[turn * (settings.edits + 1) :]
        count = 0
        while edits[count].form != NONE and not joining.is_edited[edits[count].form // 3]:
            count += 1
        if edits[count].form != NONE or not count:
            continue
        ceiling = max(0, proposals.outcomes[turn].value) + 2 * settings.cold // DEGREE if settings.wanders else 0
        begin_trial(window, work)
        if _apply(window, work, edits[:count]) and retime(window, work, settings.outlook, NEVER) <= ceiling:
            kept, trial.closing = kept + 1, trial.new_closing
            for edit in edits[:count]:
                joining.is_edited[edit.form // 3] = 1
        else:
            take_back(work)
    return kept


@portable
def _leg_in_form(window: Window, work: WindowWork, form: int) -> int:
    """The leg that has its part of the job now. A crane's start is its head."""
    job, first_start = form // 3, len(window.tables.seats) // 2 - window.terms.cranes
    return job - first_start if job >= first_start else leg_at_end(window, work, 2 * job + (form % 3 != FIRST))


@portable
def _apply(window: Window, work: WindowWork, edits: Array) -> bool:
    """All are taken out first, since the legs that they go after may be among them."""
    for edit in edits:
        if not _take_out(window, work, edit):
            return False
    for edit in edits:
        number = _leg_in_form(window, work, edit.form)
        after = leg_of(work, _leg_in_form(window, work, edit.after))
        slide_before(work, number, max(window.terms.cranes, after.position + 1))
        leg, previous = leg_of(work, number), NONE
        if edit.crane != NONE:
            position = leg.position - 1
            while leg_of(work, listed(work, position)).crane != edit.crane:
                position -= 1
            previous = listed(work, position)
        put_after(window, work, number, previous)
        leg.pick, leg.drop, leg.start, leg.end = edit.pick, edit.drop, after.start, after.start
    for index in range(work.trials[0].saved):
        leg = leg_of(work, saved_number(work, index))
        if leg.form != NONE and saved_number(work, index) >= window.terms.cranes:
            room = room_for(window, work, leg)
            if not room.first <= leg.position < room.last:
                return False
    return True


@portable
def _take_out(window: Window, work: WindowWork, edit: Row) -> bool:
    """Also splits or merges its job as it says."""
    number, role = leg_at_end(window, work, edit.form // 3 * 2 + 1), edit.form % 3
    main = saved(work, number)
    if role == FIRST and main.partner == NONE:
        extra = new_leg(window, work, int64(main.position))
        if extra == NONE:
            return False
        main.partner, leg_of(work, extra).partner = extra, number
    for each in (number, int64(main.partner)):
        is_merged = role == DIRECT and each != number
        if each != NONE and (is_merged or (role == FIRST) == (each != number)):
            take_out(window, work, each)
            leg_of(work, each).form = edit.form
            if is_merged:
                drop_leg(work, each)
                main.partner = NONE
    return True
