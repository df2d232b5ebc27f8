"""Chooses a round's windows."""

from typing import NamedTuple

import numpy as np

from railgpu.backends.day_plan import DayPlan
from railgpu.methods.streams import stream_of
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.state.layout import NONE
from railgpu_kernels.state.windows import LAST, MOST_LEGS, WINDOW

LEAST_GUARD, GUARD_PER_CRANE = 8, 3  # legs at a window's end that only show what a change does to those that follow
LATE_WEIGHT = 30  # a leg that is late by some time is looked at as often as a truck that waits so many times as long
LONGEST_DELAY = 1 << 36


class Cut(NamedTuple):
    """As in `WindowTables`."""

    windows: Array
    edges: Array


class Cutter:
    """Foci are given by the number of their first leg, not counting the cranes' starts. They may overlap the ends."""

    def __init__(self, plan: DayPlan) -> None:
        self._plan, self._cranes, self._cursor = plan, plan.day.terms.cranes, 0

    @property
    def size(self) -> int:
        return len(self._plan.legs) - self._cranes

    def tiles(self, focus: int) -> int:
        """How many foci cover the plan, wherever the first begins."""
        return 1 if focus >= self.size else -(-self.size // focus) + 1

    def tiling(self, count: int, focus: int, margin: int, bits: int) -> Cut:
        """All over the plan; or, if they are too few for that, from where the last ended."""
        tiles = self.tiles(focus)
        if count < tiles:
            firsts = (self._cursor + focus * np.arange(count)) % (self.size + focus - 1) - focus + 1
            self._cursor += focus * count + bits % focus
        else:
            firsts = (np.arange(count) * (tiles * focus - 1) // count - bits % focus) * (tiles > 1)
        return self._cut(firsts, focus, margin, margin)

    def anywhere(self, focus: int, bits: int) -> Cut:
        return self._cut(np.array([bits % (self.size - focus + 1)]), focus, MOST_LEGS, MOST_LEGS)

    def at_delays(self, count: int, focus: int, bits: int) -> Cut | None:
        """At legs drawn by how long their trucks wait and how late they are, with hours of the plan around them.

        Mostly before them; but what a truck brings can be stored, and then needs the hours after.
        """
        legs = self._plan.legs[self._cranes :]
        forms = self._plan.day.forms[legs["form"]]
        delays = (legs["start"] - forms["release"]) * (forms["has_truck"] * forms["weight"] > 0)
        totals = np.cumsum(
            np.minimum(delays + LATE_WEIGHT * np.minimum(legs["lateness"], LONGEST_DELAY), LONGEST_DELAY)
        )
        if not (len(totals) and (total := int(totals[-1]))):
            return None
        draws = [stream_of(bits, number) % total for number in range(count)]
        chosen = np.sort(np.searchsorted(totals, draws, "right"))
        is_brought = (forms["pick_y"][chosen] == self._plan.day.terms.road) & (forms["role"][chosen] != LAST)
        cut = self._cut(chosen - focus // 2, focus, MOST_LEGS, np.where(is_brought, 3 * MOST_LEGS // 4, MOST_LEGS // 8))
        cut.windows["looks_far"] = 1
        return cut

    def _cut(self, firsts: Array, focus: int, before: int, after: int | Array) -> Cut:
        """With so many legs before and after each focus, as far as a window holds them."""
        plan, cranes, windows = self._plan.legs, self._cranes, np.zeros(len(firsts), WINDOW)
        guard, spare_every = LEAST_GUARD + GUARD_PER_CRANE * cranes, max(2, min(12, self.size // 8))
        most = (MOST_LEGS - cranes - 1) * spare_every // (spare_every + 1)
        windows["focus"] = np.clip(firsts + cranes, cranes, len(plan) - 1)
        windows["focus_stop"] = np.clip(firsts + cranes + focus, cranes + 1, len(plan))
        stop = np.minimum(len(plan), windows["focus_stop"] + np.minimum(after + guard, most - focus))
        first = np.maximum(np.maximum(cranes, stop - most), windows["focus"] - before)
        windows["first"], windows["stop"], windows["spare_every"] = first, stop, spare_every
        windows["guard"], edges = (
            np.where(stop == len(plan), stop, stop - guard),
            np.empty((len(firsts), cranes, 2), np.int32),
        )
        for crane in range(cranes):
            seats = np.append(np.flatnonzero(plan["crane"] == crane), NONE)
            edges[:, crane] = seats[np.searchsorted(seats[:-1], [first, stop]).T - (1, 0)]
        return Cut(windows, edges.ravel())
