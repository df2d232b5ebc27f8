"""Where a leg picks up and sets down, where that is left to the plan: at a truck, and in storage."""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.state.layout import NONE
from railgpu_kernels.state.trials import mark, saved
from railgpu_kernels.state.windows import FIRST, LAST, LOOSE, Window, WindowWork, clamp, form_of, leg_of

ANYWHERE = 1 << 31


class Freedom(NamedTuple):
    """The places that a leg may pick up from and set down at, each as its lowest and its highest."""

    lowest_pick: int
    highest_pick: int
    lowest_drop: int
    highest_drop: int


@portable
def freedom_of(window: Window, work: WindowWork, leg: Row, moves_storage: bool) -> Freedom:
    """If it `moves_storage`, the place between two legs is free as far as that makes the other no longer."""
    form = form_of(window, leg)
    picks = (-ANYWHERE, ANYWHERE) if form.pick == NONE else (int64(form.pick), int64(form.pick))
    drops = (-ANYWHERE, ANYWHERE) if form.drop == NONE else (int64(form.drop), int64(form.drop))
    if leg.partner != NONE:
        x = int64(leg.drop if form.role == FIRST else leg.pick)
        between = x, x
        if moves_storage and leg.partner >= 0:
            partner = leg_of(work, leg.partner)
            far_end, leeway = (
                int64(partner.drop if form.role == FIRST else partner.pick),
                form_of(window, partner).leeway,
            )
            between = (-ANYWHERE, ANYWHERE) if partner.crane == LOOSE else (far_end - leeway, far_end + leeway)
        picks, drops = (picks, between) if form.role == FIRST else (between, drops)
    return Freedom(picks[0], picks[1], drops[0], drops[1])


@portable
def aim(window: Window, work: WindowWork, form: Row, free: Freedom, before: Row, following: int) -> tuple[int, int]:
    """The pick and the drop between two legs of a crane; NONE if it cannot reach them.

    The gantry gets `leeway` for nothing while the trolley crosses, which it uses on both empty trips.
    """
    reach = window.tables.reaches[uint64(before.crane)]
    lowest_pick, highest_pick = max(free.lowest_pick, reach.lowest), min(free.highest_pick, reach.highest)
    lowest_drop, highest_drop = max(free.lowest_drop, reach.lowest), min(free.highest_drop, reach.highest)
    if lowest_pick > highest_pick or lowest_drop > highest_drop:
        return NONE, NONE
    x, leeway = int64(before.drop), int64(form.leeway)
    towards = x if following == NONE else int64(leg_of(work, following).pick)
    if lowest_pick < highest_pick and lowest_drop < highest_drop and form.release > before.end:
        idle = (form.release - before.end) // window.terms.metre * window.terms.metre
        x = clamp(towards, x - idle, x + idle)
    nearest = clamp(clamp(x, lowest_pick, highest_pick), lowest_drop, highest_drop)
    pick = clamp(clamp(x, nearest - leeway, nearest + leeway), lowest_pick, highest_pick)
    return pick, clamp(clamp(towards, pick - leeway, pick + leeway), lowest_drop, highest_drop)


@portable
def set_places(window: Window, work: WindowWork, number: int, pick: int, drop: int) -> None:
    """The job's other leg goes along."""
    leg = saved(work, number)
    role = form_of(window, leg).role
    if leg.partner >= 0:
        partner = leg_of(work, leg.partner)
        if (partner.pick != drop) if role == FIRST else (partner.drop != pick):
            saved(work, leg.partner)
            partner.pick, partner.drop = (int64(partner.pick), pick) if role == LAST else (drop, int64(partner.drop))
            mark(window, work, int64(leg.partner))
    if (leg.pick, leg.drop) != (pick, drop):
        leg.pick, leg.drop = pick, drop
        mark(window, work, number)


@portable
def is_possible(window: Window, leg: Row) -> bool:
    reach = window.tables.reaches[uint64(leg.crane)]
    is_put_back = form_of(window, leg).must_move and leg.pick == leg.drop
    return reach.lowest <= min(leg.pick, leg.drop) and max(leg.pick, leg.drop) <= reach.highest and not is_put_back
