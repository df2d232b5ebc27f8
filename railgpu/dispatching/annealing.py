"""Keeps a plan of the whole day, and anneals only as far ahead as matters. One chain does that, on the calling thread.

Each update follows the old plan from where the cranes are, tries to pull forward what it delays, and
anneals its front. The effort is a number of steps, so the clock has no part in the result.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from railgpu.dispatching.arrivals import event_of
from railgpu.dispatching.delays import delays_in
from railgpu.dispatching.legs import positions_of_job, without
from railgpu.dispatching.live_day import LiveDay
from railgpu.dispatching.planner import Planner, Present
from railgpu.dispatching.pulling import into_storage, with_event_pulled
from railgpu.encoding.days.arrays import EncodedDay
from railgpu.methods.days import scales
from railgpu.methods.days.anneal import one_chain_settings
from railgpu.methods.days.cutting import Cutter
from railgpu.methods.days.rule import planned_by_rule
from railgpu.methods.seeds import derived_seed
from railgpu.model.days.visits import Visit
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.programs import Capacity
from railgpu_kernels.core.values import NEVER, Score
from railgpu_kernels.days.layout import DIRECT, move_of
from railgpu_kernels.days.program import WINDOWS
from railgpu_kernels.targets import cpu


class Round(NamedTuple):
    """A round of annealing, on windows that follow each other from the front of the plan."""

    windows: int
    focus: int  # In legs.
    steps: int  # For each window.
    hot: int  # As in `methods.days.parameters`.


class Effort(NamedTuple):
    pulls: int  # So many delayed events are drawn, besides those of the trucks that have just come.
    rounds: tuple[Round, ...]


AFTER_A_MOVE = Effort(pulls=1, rounds=(Round(windows=1, focus=12, steps=300, hot=60),))
AFTER_A_TRUCK = Effort(pulls=2, rounds=(Round(windows=1, focus=36, steps=2400, hot=60),))
AFTER_AN_UPSET = Effort(
    pulls=30,
    rounds=4 * (Round(windows=4, focus=48, steps=3000, hot=200), Round(windows=6, focus=24, steps=2000, hot=60)),
)
MARGIN = 80  # The legs on either side of a focus that its window has too.


class Annealing(Planner):
    def __init__(self, live: LiveDay, legs: Array, visit_of: Mapping[int, Visit], seed: int) -> None:
        super().__init__(live)
        self._visit_of = visit_of  # By event.
        self.legs = legs
        self._seed = seed
        self._draws = 0
        self._rounds = 0
        self._needs_mending = False
        self._memory = WINDOWS.allocate(live.fullest_arrays, Capacity(0, 0, chains=1), np.zeros)
        self._work = cpu.new_work(WINDOWS.workspace, live.fullest_arrays)

    def leave_behind(self, job: int) -> None:
        """Its first leg stores it, and its later ones are dropped."""
        own = positions_of_job(self.legs, job)
        first = self.legs[own[0] : own[0] + 1]
        first["move"] = move_of(job, DIRECT)
        if len(own) == 1:
            into_storage(self._live.encoded.arrays, first)
        self.legs = without(self.legs, own[1:])
        self._needs_mending = True

    def update(self, present: Present) -> None:
        day = present.day
        self._plan.go_on_with(day.arrays, day.crane_starts)
        self.legs[: day.arrays.crane_count] = day.crane_starts
        legs = self._plan.mended(self.legs) if self._needs_mending else self.legs
        self._needs_mending = False
        self._plan.follow(planned_by_rule(day).legs if legs is None else legs, self._move_time)
        effort = AFTER_A_TRUCK if present.new_errands else AFTER_A_MOVE
        if present.is_upset:
            effort = AFTER_AN_UPSET
        for event in self._events_to_pull(present, effort.pulls):
            self._try_to_pull(present, event)
        for each in effort.rounds:
            self._anneal(day, each)
        self.legs = self._plan.legs

    def _events_to_pull(self, present: Present, count: int) -> list[int]:
        """Return those of the new errands that are delayed, and so many more that are drawn by their delays."""
        delays = delays_in(present.day.arrays, self._plan.legs, present.now)
        candidates = delays.events.tolist()
        chosen = [event for event in map(event_of, present.new_errands) if event in candidates]
        running_totals = np.cumsum(delays.lengths)
        for _ in range(count if candidates else 0):
            draw = self._draw() % int(running_totals[-1])
            chosen.append(candidates[np.searchsorted(running_totals, draw, "right")])
        return list(dict.fromkeys(chosen))

    def _try_to_pull(self, present: Present, event: int) -> None:
        """A truck gains nothing unless all its errands come sooner."""
        day = present.day
        before = self._plan.solution
        pulled = before.plan
        for each in map(event_of, self._visit_of[event]) if event in self._visit_of else (event,):
            if not self._live.has_begun[each]:
                pulled = with_event_pulled(day.arrays, pulled, each, present.now)
        legs = self._plan.mended(pulled) if len(pulled) < day.arrays.most_legs else None
        if legs is None or _energy(day, self._plan.follow(legs, self._move_time).score) >= _energy(day, before.score):
            self._plan.load(before.plan)

    def _anneal(self, day: EncodedDay, size: Round) -> None:
        cutter = Cutter(day.arrays, self._plan)
        if not cutter.leg_count:
            return
        self._rounds += 1
        cut = cutter.at_the_front(size.windows, size.focus, MARGIN)
        turns = len(cut.windows)
        own_scales = scales.scales_for(day, self._plan.solution, self._rounds)
        settings = one_chain_settings(own_scales, self._draw(), turns, size.steps, size.hot)
        memory = self._memory._replace(inputs=self._plan.inputs(cut.windows, cut.edges))
        cpu.kernel(WINDOWS)(day.arrays, memory, settings, self._work, (0, 1), (0, turns * size.steps))
        gainful = np.flatnonzero(memory.outputs.outcomes["rise"][:turns] < NEVER)
        if len(gainful):
            self._plan.join(settings, memory.outputs, gainful)

    def _draw(self) -> int:
        self._draws += 1
        return derived_seed(self._seed, self._draws)


def _energy(day: EncodedDay, score: Score) -> int:
    """Weigh lateness as the chains do. If it went first, a guess about a far train would outweigh any truck."""
    return score.cost + scales.PARAMETERS.lateness * max(1, day.total_weight) * score.lateness
