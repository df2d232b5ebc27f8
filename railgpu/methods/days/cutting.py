"""Chooses the windows of a round.

A window is cut around its *focus*, the consecutive legs at which its neighbours begin. The legs before and after the
focus give those room to go to other times.
"""

from typing import NamedTuple

import numpy as np

from railgpu.methods.days.plan import DayPlan
from railgpu.methods.seeds import derived_seed
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.costs import LONGEST_DELAY
from railgpu_kernels.days.layout import DayArrays
from railgpu_kernels.days.window import EDGE, MOST_LEGS, WINDOW


class CuttingParameters(NamedTuple):
    least_frozen: int = 8  # So many legs at a window's end keep their order,
    frozen_per_crane: int = 3  # and so many more for each crane.
    most_legs_per_spare: int = 12
    fewest_legs_per_spare: int = 2
    fewest_spares: int = 8  # In a small plan.
    late_weight: int = 30  # A leg that is late is looked at as often as a truck that waits so many times as long.
    after_brought: int = 3 * MOST_LEGS // 4  # The legs after a delay, if the truck brings what could be stored,
    after_fetched: int = MOST_LEGS // 8  # and if not.


PARAMETERS = CuttingParameters()


class Cut(NamedTuple):
    """The windows of a round, and each crane's legs just outside them. These are fields of `WindowInputs`."""

    windows: Array
    edges: Array


class Cutter:
    """A focus is given by the index of its first leg, not counting the cranes' starts. It may pass either end."""

    def __init__(self, day: DayArrays, plan: DayPlan) -> None:
        self._day = day
        self._plan = plan
        self._next_first = 0

    @property
    def leg_count(self) -> int:
        return len(self._plan.legs) - self._day.crane_count

    def count_to_cover(self, focus: int) -> int:
        """Return how many foci of that length cover the plan, wherever the first begins."""
        if focus >= self.leg_count:
            return 1
        return -(-self.leg_count // focus) + 1

    def along_the_plan(self, count: int, focus: int, margin: int, seed: int) -> Cut:
        """Spread the windows evenly over the plan. If they are too few to cover it, go on from where the last ended."""
        needed = self.count_to_cover(focus)
        offset = seed % focus
        if count < needed:
            firsts = (self._next_first + focus * np.arange(count)) % (self.leg_count + focus - 1) - focus + 1
            self._next_first += focus * count + offset
        elif needed == 1:
            firsts = np.zeros(count, np.int64)
        else:
            firsts = np.arange(count) * (needed * focus - 1) // count - offset
        return self._cut(firsts, focus, margin, margin)

    def at_the_front(self, count: int, focus: int, margin: int) -> Cut:
        """Cut up to so many windows, whose foci follow each other from the plan's first leg on."""
        return self._cut(np.arange(0, min(count * focus, self.leg_count), focus), focus, margin, margin)

    def anywhere(self, focus: int, seed: int) -> Cut:
        """Cut one window, as large as it can be."""
        first = seed % (self.leg_count - focus + 1)
        return self._cut(np.array([first]), focus, MOST_LEGS, MOST_LEGS)

    def at_delays(self, count: int, focus: int, seed: int) -> Cut | None:
        """Cut around legs that are drawn by how long their trucks wait and how late they are. Return None if none is.

        Such a window holds hours of the plan, mostly before the leg. But what a truck brings can be stored, and then
        needs the hours after.
        """
        legs = self._plan.legs[self._day.crane_count :]
        moves = self._day.moves[legs["move"]]
        waits = (legs["start"] - moves["release"]) * (moves["has_truck"] * moves["felt_weight"] > 0)
        delays = waits + PARAMETERS.late_weight * np.minimum(legs["lateness"], LONGEST_DELAY)
        running_totals = np.cumsum(np.minimum(delays, LONGEST_DELAY))
        if not len(legs) or not running_totals[-1]:
            return None
        draws = [derived_seed(seed, number) % int(running_totals[-1]) for number in range(count)]
        chosen = np.sort(np.searchsorted(running_totals, draws, "right"))
        is_brought = (moves["pick_y"][chosen] == self._day.road) & (legs["earlier"][chosen] == NONE)
        after = np.where(is_brought, PARAMETERS.after_brought, PARAMETERS.after_fetched)
        cut = self._cut(chosen - focus // 2, focus, MOST_LEGS, after)
        cut.windows["looks_far"] = 1
        return cut

    def _cut(self, firsts: Array, focus: int, before: int, after: int | Array) -> Cut:
        """Each window gets so many legs before and after its focus, as far as it can hold them."""
        crane_count = self._day.crane_count
        plan_length = len(self._plan.legs)
        frozen = PARAMETERS.least_frozen + PARAMETERS.frozen_per_crane * crane_count
        spare_every = min(self.leg_count // PARAMETERS.fewest_spares, PARAMETERS.most_legs_per_spare)
        spare_every = max(spare_every, PARAMETERS.fewest_legs_per_spare)
        room = (MOST_LEGS - crane_count - 1) * spare_every // (spare_every + 1)
        windows = np.zeros(len(firsts), WINDOW)
        windows["focus"] = np.clip(crane_count + firsts, crane_count, plan_length - 1)
        windows["focus_stop"] = np.clip(crane_count + firsts + focus, crane_count + 1, plan_length)
        stop = np.minimum(plan_length, windows["focus_stop"] + np.minimum(after + frozen, room - focus))
        windows["first"] = np.maximum(np.maximum(crane_count, stop - room), windows["focus"] - before)
        windows["stop"] = stop
        windows["frozen"] = np.where(stop == plan_length, stop, stop - frozen)
        windows["spare_every"] = spare_every
        return Cut(windows, self._edges_of(windows))

    def _edges_of(self, windows: Array) -> Array:
        edges = np.zeros((len(windows), self._day.crane_count), EDGE)
        for crane in range(self._day.crane_count):
            own = np.flatnonzero(self._plan.legs["crane"] == crane)
            edges["before"][:, crane] = own[np.searchsorted(own, windows["first"]) - 1]
            edges["after"][:, crane] = np.append(own, NONE)[np.searchsorted(own, windows["stop"])]
        return edges
