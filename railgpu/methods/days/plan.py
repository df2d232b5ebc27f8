"""The whole plan of a day, which the host holds as one large window. It is the same for every back end."""

import numpy as np

from railgpu.encoding.problems import Solution
from railgpu_kernels.core.arrays import BYTE, WORD, Array
from railgpu_kernels.core.programs import Capacity
from railgpu_kernels.core.values import NEVER, NONE, Score
from railgpu_kernels.days.chain import WindowInputs, WindowProposals, WindowRound
from railgpu_kernels.days.host.following import OldPlan, follow_plan
from railgpu_kernels.days.host.joining import Joining, join_proposals
from railgpu_kernels.days.host.mending import mend_plan
from railgpu_kernels.days.host.rule import plan_by_rule
from railgpu_kernels.days.host.rule_options import Agenda, Restraint, new_agenda
from railgpu_kernels.days.host.stacks import Packing, allocate_stacks
from railgpu_kernels.days.host.storing import store_plan
from railgpu_kernels.days.layout import LEG, MODE_COUNT, DayArrays, pickup_of, sample_arrays
from railgpu_kernels.days.loading import list_length
from railgpu_kernels.days.program import MOST_EDITS, WINDOWS, most_stays
from railgpu_kernels.days.stays import STAY
from railgpu_kernels.days.window import EDGE, UNASSIGNED, Window, allocate_work, work_of
from railgpu_kernels.targets import cpu

MOST_LEGS_PER_SPARE = 8
FEWEST_SPARES = 16  # Unless the plan has fewer legs. A small window has more spares than its share.


class DayPlan:
    """`solution` is the present plan. The methods that return a solution have replaced it.

    After one that returns anything else, a plan has to be made or loaded before the chains can work on it.
    """

    def __init__(self, day: DayArrays, crane_starts: Array) -> None:
        self._day = day
        self._crane_starts = crane_starts
        self._crane_count = day.crane_count
        length = list_length(day, day.most_legs, MOST_LEGS_PER_SPARE) + 2 * FEWEST_SPARES
        self._work = work_of(allocate_work(day, 1, np.zeros, legs=length, shifts=MOST_EDITS), 0)
        self._event_positions = np.zeros(pickup_of(len(day.moves) // MODE_COUNT), WORD)
        self._stays = np.zeros(most_stays(day), STAY)
        self._first_stays = np.zeros(day.bay_count + 1, WORD)
        self._edges = np.array([(crane, NONE) for crane in range(day.crane_count)], EDGE)
        self.solution = Solution(Score(NEVER, NEVER), crane_starts)

    @property
    def legs(self) -> Array:
        return self.solution.plan

    def inputs(self, windows: Array, edges: Array) -> WindowInputs:
        """Return what the chains need in order to work on those windows."""
        stays = self._stays[: max(1, self._first_stays[-1])]
        return WindowInputs(self.legs, self._event_positions, stays, self._first_stays, windows, edges)

    def go_on_with(self, day: DayArrays, crane_starts: Array) -> None:
        """Take the arrays of what is left of the same day. A plan has to be made or loaded for them."""
        self._day = day
        self._crane_starts = crane_starts

    def begin_by_rule(self, agenda: Agenda, packing: Packing) -> Array | None:
        """Return the legs that the rule decides on before the agenda's `until`, or None if the yard is too full."""
        length = self._apply_rule(agenda, packing)
        return None if length is None else self._work.legs[:length].copy()

    def make_by_rule(self, agenda: Agenda, packing: Packing) -> Solution | None:
        """Return None if the yard is too full."""
        length = self._apply_rule(agenda, packing)
        return None if length is None else self._store(length)

    def _apply_rule(self, agenda: Agenda, packing: Packing) -> int | None:
        """Leave the rule's legs in the work arrays, and return how many there are."""
        stacks = allocate_stacks(self._day, packing)
        if not cpu.on_host(plan_by_rule)(self._empty_window(), self._work, stacks, agenda):
            return None
        return int(stacks.tally["size"][0])

    def mended(self, legs: Array, drops_idle_digs: bool = False) -> Array | None:
        """Return legs like these that the stacks allow, or None if the yard is too full for that."""
        if not self._day.bay_count:
            return legs
        stacks = allocate_stacks(self._day, Packing())
        starts = np.zeros(self._day.most_legs, np.int64)
        if not cpu.on_host(mend_plan)(self._empty_window(), self._work, stacks, legs, starts, drops_idle_digs):
            return None
        mended = self._work.legs[: stacks.tally["size"][0]].copy()
        mended["start"][self._crane_count :] = starts[self._crane_count : len(mended)]
        return mended

    def load(self, legs: Array) -> Solution:
        """Take the moves, cranes and places of these legs, in this order, which precedence and stacks allow."""
        self._take(legs)
        return self._store(len(legs))

    def follow(self, legs: Array, move_time: int) -> Solution:
        """Do as `load` does, except that a leg which cannot keep its start lets others by, or changes its crane."""
        self._take(legs)
        self._work.legs["crane"][self._crane_count : len(legs)] = UNASSIGNED
        starts = np.where(legs["crane"] == NONE, 0, legs["start"])
        starts[: self._crane_count] = 0
        old = OldPlan(legs["crane"].astype(np.int64), np.maximum.accumulate(starts), move_time)
        cpu.on_host(follow_plan)(self._window(len(legs), len(legs)), self._work, old)
        return self._store(len(legs))

    def join(self, settings: WindowRound, proposals: WindowProposals, turns: Array) -> Solution:
        """Try the proposals of those turns, in that order."""
        stop = len(self.legs)
        leg_count = stop - self._crane_count
        spare_every = max(1, min(leg_count // FEWEST_SPARES, MOST_LEGS_PER_SPARE))
        window = self._window(stop, list_length(self._day, leg_count, spare_every))
        joining = Joining(turns, np.zeros(self._day.job_count, np.uint8), np.zeros(MOST_EDITS, WORD), spare_every)
        if cpu.on_host(join_proposals)(window, self._work, settings, proposals, joining):
            self._store(window.size, stop)
        return self.solution

    def _window(self, stop: int, size: int) -> Window:
        tables = self._event_positions, self._stays, self._first_stays, self._edges
        return Window(self._day, self.legs, *tables, first=self._crane_count, stop=stop, size=size)

    def _empty_window(self) -> Window:
        """Leave only the cranes' starts in the working list, with no event planned."""
        cranes = range(self._crane_count)
        work = self._work
        work.legs[: self._crane_count] = self._crane_starts
        work.order[: self._crane_count] = cranes
        work.cursors["last_leg"][: self._crane_count] = cranes
        work.journal[:] = 0
        self._event_positions[:] = NONE
        return self._window(self._day.most_legs, self._crane_count)

    def _take(self, legs: Array) -> None:
        """Put the legs into the working list, and link those of each job."""
        self._empty_window()
        own = self._work.legs[: len(legs)]
        own.view(BYTE)[:] = np.ascontiguousarray(legs).view(BYTE)  # NumPy would copy records field by field.
        self._work.order[: len(legs)] = range(len(legs))
        jobs = legs["move"] // MODE_COUNT
        by_job = np.argsort(jobs, kind="stable")
        goes_on = jobs[by_job[:-1]] == jobs[by_job[1:]]
        own["earlier"] = NONE
        own["later"] = NONE
        own["earlier"][by_job[1:][goes_on]] = by_job[:-1][goes_on]
        own["later"][by_job[:-1][goes_on]] = by_job[1:][goes_on]
        pickups, deliveries = self._event_positions.reshape(-1, 2).T
        for positions, link in ((pickups, "earlier"), (deliveries, "later")):
            numbers = np.flatnonzero(own[link] == NONE)
            positions[jobs[numbers]] = numbers

    def _store(self, size: int, stop: int | None = None) -> Solution:
        """`stop` is the number of the legs with which the window was loaded, if it has spares too."""
        plan = np.zeros(size, LEG)
        stored = cpu.on_host(store_plan)(self._window(size if stop is None else stop, size), self._work, plan)
        self.solution = Solution(stored.score, plan[: stored.leg_count])
        return self.solution


def compile_day_plan() -> None:
    """Compile the host's kernels, or load them from the cache, by working on a day with no cranes and no jobs."""
    day = sample_arrays()
    nothing = np.zeros(0, np.int64)
    plan = DayPlan(day, np.zeros(0, LEG))
    plan.make_by_rule(new_agenda(day, nothing, nothing, 0, Restraint()), Packing())
    plan.follow(plan.legs, 0)
    DayPlan(day._replace(bay_count=1), plan.legs).mended(plan.legs)
    plan.join(WINDOWS.sample_settings, WINDOWS.allocate(day, Capacity(0, 0), np.zeros).outputs, nothing)
