"""The whole plan of a day, which the host holds as one large window. It is the same for every back end."""

import numpy as np

from railgpu.encoding.problems import Solution
from railgpu.errors import SolverError
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.programs import Capacity
from railgpu_kernels.core.values import NEVER, NONE, Score
from railgpu_kernels.days.chain import WindowInputs, WindowProposals, WindowRound
from railgpu_kernels.days.host.following import OldPlan, follow_plan
from railgpu_kernels.days.host.joining import join_proposals
from railgpu_kernels.days.host.rule import plan_by_rule
from railgpu_kernels.days.host.rule_options import Agenda
from railgpu_kernels.days.host.storing import store_plan
from railgpu_kernels.days.layout import (
    DIRECT,
    FROM_STORAGE,
    LEG,
    MODE_COUNT,
    TO_STORAGE,
    DayArrays,
    move_of,
    pickup_of,
    sample_arrays,
)
from railgpu_kernels.days.loading import list_length
from railgpu_kernels.days.program import MOST_EDITS, WINDOWS
from railgpu_kernels.days.window import EDGE, UNASSIGNED, Window, allocate_work, work_of
from railgpu_kernels.targets import cpu

SPARE_EVERY = 8


class DayPlan:
    """`solution` is the present plan. All methods but `inputs` replace it, and return the new one."""

    def __init__(self, day: DayArrays, crane_starts: Array) -> None:
        self._day = day
        self._crane_starts = crane_starts
        self._crane_count = day.crane_count
        most_legs = list_length(day, 2 * day.job_count, SPARE_EVERY)
        self._work = work_of(allocate_work(day, 1, np.zeros, legs=most_legs, shifts=MOST_EDITS), 0)
        self._event_positions = np.zeros(pickup_of(len(day.moves) // MODE_COUNT), np.int32)
        self._edges = np.array([(crane, NONE) for crane in range(day.crane_count)], EDGE)
        self.solution = Solution(Score(NEVER, NEVER), crane_starts)

    @property
    def legs(self) -> Array:
        return self.solution.plan

    def inputs(self, windows: Array, edges: Array) -> WindowInputs:
        """Return what the chains need in order to work on those windows."""
        return WindowInputs(self.legs, self._event_positions, windows, edges)

    def make_by_rule(self, borders: Array, move_time: int) -> Solution:
        """`borders` has the highest place of each crane's zone."""
        day = self._day
        stop = self._crane_count + day.job_count
        self._clear()
        self._work.legs["crane"][self._crane_count :] = UNASSIGNED
        main_legs = np.arange(self._crane_count, stop)
        self._event_positions[: pickup_of(day.job_count)] = np.repeat(main_legs, 2)
        move_count = move_of(day.job_count, DIRECT)
        agenda = Agenda(
            queue=np.argsort(day.moves["release"][TO_STORAGE:move_count:MODE_COUNT], kind="stable"),
            clocks=self._crane_starts["end"].copy(),
            borders=borders,
            deferred=np.zeros((move_count, self._crane_count), np.int64),
            move_time=move_time,
        )
        size = cpu.on_host(plan_by_rule)(self._window(stop, 0), self._work, agenda)
        if size == NONE:
            raise SolverError("the dispatcher's rule has come to a halt; please report this with the day")
        return self._store(self._window(stop, size))

    def load(self, legs: Array) -> Solution:
        """Take the moves, cranes and places of these legs, in this order, which has to respect precedence."""
        return self._store(self._take(legs))

    def follow(self, legs: Array, move_time: int) -> Solution:
        """Do as `load` does, except that a leg which cannot keep its start lets others by, or changes its crane."""
        window = self._take(legs)
        self._work.legs["crane"][self._crane_count : len(legs)] = UNASSIGNED
        starts = np.where(legs["crane"] == NONE, 0, legs["start"])
        starts[: self._crane_count] = 0
        old = OldPlan(legs["crane"].astype(np.int64), np.maximum.accumulate(starts), move_time)
        cpu.on_host(follow_plan)(window, self._work, old)
        return self._store(window)

    def join(self, settings: WindowRound, proposals: WindowProposals, turns: Array) -> Solution:
        """Try the proposals of those turns, in that order."""
        stop = len(self.legs)
        window = self._window(stop, list_length(self._day, stop - self._crane_count, SPARE_EVERY))
        is_edited = np.zeros(self._day.job_count, np.uint8)
        if cpu.on_host(join_proposals)(window, self._work, SPARE_EVERY, settings, proposals, turns, is_edited):
            self._store(window)
        return self.solution

    def _window(self, stop: int, size: int) -> Window:
        return Window(self._day, self.legs, self._event_positions, self._edges, self._crane_count, stop, size)

    def _clear(self) -> None:
        """Leave only the cranes' starts in the working list."""
        cranes = range(self._crane_count)
        work = self._work
        work.legs["partner"] = NONE
        work.legs[: self._crane_count] = self._crane_starts
        work.order[: self._crane_count] = cranes
        work.cursors["last_leg"][: self._crane_count] = cranes
        work.journal[:] = 0

    def _take(self, legs: Array) -> Window:
        """Put the legs into the working list, and link the two of each job that has two."""
        self._clear()
        self._work.legs[: len(legs)] = legs
        self._work.order[: len(legs)] = range(len(legs))
        numbers = np.arange(self._crane_count, len(legs))
        jobs, modes = np.divmod(legs["move"][numbers], MODE_COUNT)
        pickups, deliveries = self._event_positions.reshape(-1, 2).T
        pickups[jobs[modes != FROM_STORAGE]] = numbers[modes != FROM_STORAGE]
        deliveries[jobs[modes != TO_STORAGE]] = numbers[modes != TO_STORAGE]
        partners = np.select([modes == TO_STORAGE, modes == FROM_STORAGE], [deliveries[jobs], pickups[jobs]], NONE)
        self._work.legs["partner"][numbers] = partners
        return self._window(len(legs), len(legs))

    def _store(self, window: Window) -> Solution:
        plan = np.zeros(window.size, LEG)
        stored = cpu.on_host(store_plan)(window, self._work, plan, self._event_positions)
        self.solution = Solution(stored.score, plan[: stored.leg_count])
        return self.solution


def compile_day_plan() -> None:
    """Compile the host's kernels, or load them from the cache, by working on a day with no cranes and no jobs."""
    day = sample_arrays()
    nothing = np.zeros(0, np.int64)
    plan = DayPlan(day, np.zeros(0, LEG))
    plan.make_by_rule(nothing, 0)
    plan.follow(plan.legs, 0)
    plan.join(WINDOWS.sample_settings, WINDOWS.allocate(day, Capacity(0, 0), np.zeros).outputs, nothing)
