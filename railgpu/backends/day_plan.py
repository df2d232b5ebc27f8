"""The host's share of a search on a day, which is the same for every back end: the whole plan, and joining into it."""

from typing import Any

import numpy as np

from railgpu.encoding.days import EncodedDay
from railgpu.encoding.plans import Solution
from railgpu.errors import SolverError
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.days.following import OldPlan
from railgpu_kernels.days.joining import Joining
from railgpu_kernels.days.wishes import Desk
from railgpu_kernels.programs.registry import PROGRAMS, WINDOWS
from railgpu_kernels.state.layout import NEVER, NONE, Cost
from railgpu_kernels.state.settings import Proposals
from railgpu_kernels.state.windows import FIRST, LAST, LEG, LOOSE, MOST_EDITS, WINDOW, Window, WindowRound, WindowTables
from railgpu_kernels.targets import cpu_days

SPARE_EVERY = 8


class DayPlan:
    """Holds the plan that the chains work on."""

    def __init__(self, day: EncodedDay) -> None:
        self.day, self._cranes = day, day.terms.cranes
        most = self._cranes + 2 * day.job_count
        self._work = cpu_days.new_window_work(most + most // SPARE_EVERY + 1, MOST_EDITS)
        self._seats = np.zeros(len(day.forms) // 3 * 2, np.int32)
        self._edges = np.array([(crane, NONE) for crane in range(self._cranes)], np.int32).ravel()
        self.solution = Solution(Cost(NEVER, NEVER), day.heads)

    @property
    def legs(self) -> Array:
        return self.solution.plan

    def tables(self, windows: Array, edges: Array) -> WindowTables:
        day, arrays = self.day, self.day.arrays
        return WindowTables(
            day.forms,
            day.links,
            day.stands,
            day.reaches,
            self.legs,
            self._seats,
            windows,
            edges,
            arrays.quantiles,
            arrays.halt,
        )

    def _whole(self, stop: int, size: int) -> Window:
        return Window(
            self.tables(np.zeros(1, WINDOW), self._edges), self.day.terms, self._edges, self._cranes, stop, size
        )

    def dispatch(self, borders: Array, move_time: int) -> Solution:
        """Make the plan by the dispatcher's rule."""
        day, cranes, jobs = self.day, self._cranes, self.day.job_count
        legs = self._blank()
        legs["crane"][cranes:], self._seats[: 2 * jobs] = LOOSE, np.repeat(np.arange(cranes, cranes + jobs), 2)
        queue = np.argsort(day.forms["release"][FIRST : 3 * jobs : 3], kind="stable")
        desk = Desk(queue, day.heads["end"].copy(), borders, np.zeros((3 * jobs, cranes), np.int64), move_time)
        if (size := cpu_days.dispatch(self._whole(cranes + jobs, 0), self._work, desk)) == NONE:
            raise SolverError("the dispatcher's rule has come to a halt; please report this with the day")
        return self._store(cranes + jobs, size)

    def load(self, legs: Array) -> Solution:
        """Take the forms, cranes and places of these legs, in this order, which has to respect all precedences."""
        self._take(legs)
        return self._store(len(legs), len(legs))

    def follow(self, legs: Array, move_time: int) -> Solution:
        """Like `load`, but a leg that cannot keep to its start lets others by, or passes to the next crane."""
        self._take(legs)
        self._work.legs["crane"][self._cranes : len(legs)] = LOOSE
        starts = np.where(legs["crane"] == NONE, 0, legs["start"])
        starts[: self._cranes] = 0
        old = OldPlan(legs["crane"].astype(np.int64), np.maximum.accumulate(starts), move_time)
        cpu_days.follow(self._whole(len(legs), len(legs)), self._work, old)
        return self._store(len(legs), len(legs))

    def _take(self, legs: Array) -> None:
        own, cranes = self._blank(), self._cranes
        own[: len(legs)], numbers = legs, np.arange(cranes, len(legs))
        jobs, roles = np.divmod(legs["form"][cranes:], 3)
        self._seats[2 * jobs[roles != LAST]], self._seats[2 * jobs[roles != FIRST] + 1] = (
            numbers[roles != LAST],
            numbers[roles != FIRST],
        )
        own["partner"][numbers] = np.select(
            [roles == FIRST, roles == LAST], [self._seats[2 * jobs + 1], self._seats[2 * jobs]], NONE
        )
        self._work.order[: len(legs)] = range(len(legs))

    def _blank(self) -> Array:
        legs, cranes = self._work.legs, self._cranes
        legs["partner"], legs[:cranes], self._work.order[:cranes] = NONE, self.day.heads, range(cranes)
        self._work.cranes["last"][:cranes], self._work.trials[:] = range(cranes), 0
        return legs

    def join(self, settings: WindowRound, proposals: Proposals, turns: Array) -> Solution:
        count = len(self.legs) - self._cranes
        window = self._whole(len(self.legs), len(self.legs) + count // SPARE_EVERY + 1)
        joining = Joining(turns, np.zeros(self.day.job_count, np.uint8))
        if cpu_days.join(window, self._work, settings, proposals, joining, SPARE_EVERY):
            self._store(window.stop, window.size)
        return self.solution

    def _store(self, stop: int, size: int) -> Solution:
        plan: Any = np.zeros(size, LEG)
        lateness, cost, count = cpu_days.store(self._whole(stop, size), self._work, plan, self._seats)
        self.solution = Solution(Cost(lateness, cost), plan[:count])
        return self.solution


def compile_day_plan(tables: Any, proposals: Proposals) -> None:
    """Or load it from the cache, by working on a day with no cranes and no jobs."""
    settings, work, nothing = PROGRAMS[WINDOWS].sample_settings, cpu_days.new_window_work(), np.zeros(0, np.int64)
    window = Window(tables, settings.terms, tables.edges, 0, 0, 0)
    cpu_days.dispatch(window, work, Desk(nothing, nothing, nothing, nothing.reshape(0, 0), 0))
    cpu_days.follow(window, work, OldPlan(nothing, nothing, 0))
    cpu_days.store(window, work, tables.plan, tables.seats)
    cpu_days.join(window, work, settings, proposals, Joining(nothing, np.zeros(0, np.uint8)), SPARE_EVERY)
