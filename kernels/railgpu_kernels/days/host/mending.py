"""Makes a plan that the stacks allow out of an old one, which they may not allow any more.

Each leg keeps its turn and its crane, and its spot if that still has room. What is in its way is dug out first.
"""

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.host.carrying import carry
from railgpu_kernels.days.host.destinations import AS_USUAL, Request
from railgpu_kernels.days.host.stacks import Stacks, holds_one_that_leaves, put_opening_stock, whereabouts_of
from railgpu_kernels.days.layout import job_of, makes_delivery, mode_of
from railgpu_kernels.days.window import Window, WindowWork


@portable
def mend_plan(
    window: Window, work: WindowWork, stacks: Stacks, old: Array, starts: Array, drops_idle_digs: bool
) -> bool:
    """Fill the list, in which the cranes' starts are in place. It fails if a container finds no room.

    The old legs have to respect precedence. `starts` gets, for each new leg, the start of the old one that it is for.
    If it `drops_idle_digs`, stock stays where it is in nothing's way.
    """
    day = window.day
    put_opening_stock(day, stacks)
    for leg in old[day.crane_count :]:
        job = job_of(int64(leg.move))
        origin = whereabouts_of(window, work, stacks, job)
        is_stock = day.jobs[job].is_stock == 1
        if is_stock and drops_idle_digs and not holds_one_that_leaves(day, stacks, job):
            continue
        is_final = is_stock or makes_delivery(mode_of(leg.move))
        wanted = int64(leg.drop)
        if origin.x not in (NONE, int64(leg.pick)) and leg.drop_spot == NONE:
            wanted = origin.x  # It has been dug to another place, and its truck can come there.
        crane = max(0, int64(leg.crane))
        request = Request(
            job=job,
            is_final=is_final,
            crane=crane,
            wanted=wanted,
            spot=int64(leg.drop_spot),
            truck=int64(leg.pick),
            reason=int64(AS_USUAL),
            avoided=int64(NONE),
            also_avoided=int64(NONE),
        )
        first = int64(stacks.tally[0].size)
        if not carry(window, work, stacks, request, -NEVER):
            return False
        starts[first : stacks.tally[0].size] = leg.start
    return True
