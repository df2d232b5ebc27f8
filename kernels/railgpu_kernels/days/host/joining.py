"""Takes a round's proposals into the whole plan.

Each proposal that touches no job of an earlier one is made as a trial, and kept if the plan gains by it.
"""

from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.chain import WindowProposals, WindowRound
from railgpu_kernels.days.editing import drop_leg, new_leg, put_after, take_out
from railgpu_kernels.days.journal import begin_trial, editable, keep_trial, saved_number, shift_before, take_back
from railgpu_kernels.days.layout import DIRECT, TO_STORAGE, delivery_of, job_of, mode_of, pickup_of
from railgpu_kernels.days.loading import load_window
from railgpu_kernels.days.precedence import leeway_of, leg_of_event
from railgpu_kernels.days.retiming import retime
from railgpu_kernels.days.window import Window, WindowWork, is_spare, leg_at, leg_of, number_at


@portable
def join_proposals(
    window: Window,
    work: WindowWork,
    spare_every: int,
    settings: WindowRound,
    proposals: WindowProposals,
    turns: Array,
    is_edited: Array,
) -> int:
    """Try the proposals of those turns in that order, and return how many were kept.

    `is_edited` has a 0 for each job. A shake may make the plan as much worse as its proposal says, and a little more.
    """
    load_window(window, work, spare_every, settings.delay_costs)
    kept = 0
    for turn in turns:
        edits = proposals.edits[turn, : _count_if_untouched(proposals.edits[turn], is_edited)]
        if len(edits) == 0:
            continue
        threshold = 0
        if settings.shakes:
            threshold = max(0, proposals.outcomes[turn].rise) + 2 * settings.cold // DEGREE
        begin_trial(window, work)
        if _apply(window, work, edits) and retime(window, work, settings.delay_costs, NEVER) <= threshold:
            keep_trial(work)
            kept += 1
            for edit in edits:
                is_edited[job_of(edit.move)] = 1
        else:
            take_back(work)
    return kept


@portable
def _count_if_untouched(edits: Array, is_edited: Array) -> int:
    """Return the number of the proposal's edits, or 0 if another proposal has changed one of their jobs."""
    count = 0
    while edits[count].move != NONE:
        if is_edited[job_of(edits[count].move)]:
            return 0
        count += 1
    return count


@portable
def _apply(window: Window, work: WindowWork, edits: Array) -> bool:
    """All legs are taken out first, since those that they are to follow may be among them."""
    for edit in edits:
        if not _take_out_for(window, work, edit):
            return False
    for edit in edits:
        _put_in(window, work, edit)
    return _keeps_precedence(window, work)


@portable
def _take_out_for(window: Window, work: WindowWork, edit: Row) -> bool:
    """Take out the leg that is to make the edit's move, and split or merge its job to fit. It fails with no spare."""
    number = leg_of_event(window, work, delivery_of(job_of(edit.move)))
    main = editable(work, number)
    mode = mode_of(edit.move)
    if mode == TO_STORAGE:
        if main.partner == NONE:
            main.partner = new_leg(window, work, int64(main.position))
            if main.partner == NONE:
                return False
            leg_of(work, main.partner).partner = number
        number = int64(main.partner)
    take_out(window, work, number)
    leg_of(work, number).move = edit.move
    if mode == DIRECT and main.partner != NONE:
        take_out(window, work, int64(main.partner))
        drop_leg(work, int64(main.partner))
        main.partner = NONE
    return True


@portable
def _put_in(window: Window, work: WindowWork, edit: Row) -> None:
    number = _leg_for(window, work, edit.move)
    after = leg_of(work, _leg_for(window, work, edit.after))
    shift_before(work, number, max(window.day.crane_count, after.position + 1))
    leg = leg_of(work, number)
    previous = NONE
    if edit.crane != NONE:
        position = leg.position - 1
        while leg_at(work, position).crane != edit.crane:
            position -= 1
        previous = number_at(work, position)
    put_after(window, work, number, previous)
    leg.pick = edit.pick
    leg.drop = edit.drop
    leg.start = after.start
    leg.end = after.start


@portable
def _leg_for(window: Window, work: WindowWork, move: int) -> int:
    """Return the number of the leg that does that move's share of its job now."""
    job = job_of(move)
    if job >= window.day.job_count:  # It is a crane's start.
        return job - window.day.job_count
    if mode_of(move) == TO_STORAGE:
        return leg_of_event(window, work, pickup_of(job))
    return leg_of_event(window, work, delivery_of(job))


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
