"""Annealing on a day. In each round the chains improve windows of one plan, and the host joins what they have gained.

A turn reheats its focus and cools it again, so the plan only gets better, and needs no budget in advance. Kinds of
round take turns. A small plan that has stalled is shaken as a whole, and the search goes on from there.
"""

from typing import NamedTuple

import numpy as np

from railgpu.backends.base import MOST_TURNS_OF_FEW_CHAINS, MOST_WINDOWS, Chains, Workload
from railgpu.backends.day_plan import DayPlan
from railgpu.methods.days.rule import by_the_rule
from railgpu.methods.days.scales import Scales
from railgpu.methods.days.windows import Cut, Cutter
from railgpu.methods.setup import Setup
from railgpu.methods.streams import stream_of
from railgpu.search.running import Search
from railgpu_kernels.programs.registry import WINDOWS
from railgpu_kernels.state.layout import NEVER
from railgpu_kernels.state.windows import WindowRound


class Climate(NamedTuple):
    focus: int  # in legs
    hot: int  # in 1/1000 of `Scales.temperature`


CLIMATES = (
    Climate(24, 60),
    Climate(48, 60),
    Climate(24, 200),
    Climate(96, 40),
    Climate(16, 600),
    Climate(48, 120),
    Climate(32, 30),
)
COLD = 3  # at the end of a turn, like `Climate.hot`
DELAY_EVERY = 3  # one round in so many looks at the longest delays

# Effort is the steps for each leg of a focus. It grows from round to round, so that a short run has been everywhere.
FIRST_EFFORT = 5
SWEEP_PERCENT = 60  # of the plan, which rounds have to cover before it grows; a week takes several
LEAST_TURN = 24  # steps, which are worth loading a window for

# Thousands of chains share a few windows, and so each has short turns, which want a small focus and half the heat.
MOST_SHARING = 4  # windows that overlap at a leg
WIDE_FOCUS = 24

# A turn cannot be much shorter, so the first rounds leave some of very many chains idle, and a short run finishes some.
FIRST_CHAINS, DOUBLINGS = 128, 16

LARGEST_SHAKEN = 240  # legs
PATIENCE = 15  # steps without gain before a shake, times the square of the legs
SHAKE_HEAT, SHAKE_EFFORT = 2000, 20


class Regime(NamedTuple):
    climates: tuple[Climate, ...]  # in turn
    most_effort: int
    growth_percent: int
    margin: int = 80  # legs on either side of a focus, where its legs can go
    at_delays: Climate = Climate(8, 100)


USUAL = Regime(CLIMATES, 150, 105)
# Rounds come by less often in a plan of several days, so each looks further.
LONG, SHORTEST_LONG = USUAL._replace(margin=200, at_delays=Climate(24, 60)), 2000
SMALL = Regime(CLIMATES, 1000, 115)
# Where the makespan decides, as in a hub, every leg bears on the result, and long turns on the whole plan do best.
HUB = Regime((Climate(LARGEST_SHAKEN, 150), Climate(LARGEST_SHAKEN, 80), Climate(48, 120)), 4000, 130)


def run(search: Search, chains: Chains, setup: Setup) -> None:
    annealer = _Annealer(search, chains, setup)
    search.proved = not search.day.jobs
    while not search.is_over():
        annealer.run_round()


class _Annealer:
    def __init__(self, search: Search, chains: Chains, setup: Setup) -> None:
        self._search, self._chains, self._seed = search, chains, setup.seed
        self._all_chains = setup.chains
        self._plan, self._edits = DayPlan(search.day), Workload(WINDOWS, setup.chains).edits
        search.offer(by_the_rule(self._plan))
        if setup.start and search.best is setup.start:
            self._plan.load(setup.start.plan)
        self._cutter, self._is_wide = Cutter(self._plan), setup.chains > MOST_TURNS_OF_FEW_CHAINS
        self._rounds = self._shakes = self._covered = 0
        self._growth = 100  # of the effort, in percent
        self._began = self._improved = 0  # the steps of all chains when the plan was last shaken, and last got better

    @property
    def _count(self) -> int:
        """The chains that take part in the next round."""
        return min(self._all_chains, FIRST_CHAINS << min(self._rounds + self._shakes, DOUBLINGS))

    @property
    def _steps(self) -> int:
        return self._search.iterations * self._all_chains

    @property
    def _stream(self) -> int:
        return stream_of(self._seed, self._search.iterations)

    @property
    def _effort(self) -> int:
        return FIRST_EFFORT * self._growth // 100

    @property
    def _regime(self) -> Regime:
        day = self._search.day
        if self._cutter.size > LARGEST_SHAKEN:
            return USUAL if self._cutter.size < SHORTEST_LONG else LONG
        return HUB if 2 * day.terms.makespan_weight > day.weight and not self._is_wide else SMALL

    def run_round(self) -> None:
        before, size = self._plan.solution.cost, self._cutter.size
        patience = max(PATIENCE * size * size, (self._improved - self._began) // 2)
        if size <= LARGEST_SHAKEN and self._steps - self._improved > patience:
            self._shake()
            return
        self._rounds += 1
        if self._rounds % DELAY_EVERY or not self._at_delays(self._regime.at_delays):
            self._everywhere(self._regime)
        if self._plan.solution.cost < before:
            self._improved = self._steps

    def _shake(self) -> None:
        self._plan.load(self._search.best.plan)
        self._shakes, focus = self._shakes + 1, min(self._cutter.size, self._edits * 3 // 4)
        hot = SHAKE_HEAT * (1 + self._shakes % 3) ** 2
        self._propose(self._cutter.anywhere(focus, self._stream), 1, SHAKE_EFFORT * focus, hot, wanders=True)
        self._began = self._improved = self._steps
        self._growth = 100

    def _turns_for(self, windows: int) -> int:
        """For each chain."""
        return max(1, min(-(-windows // self._count), MOST_TURNS_OF_FEW_CHAINS // self._count))

    def _everywhere(self, regime: Regime) -> None:
        climate = regime.climates[self._rounds % len(regime.climates)]
        focus = max(1, min(self._cutter.size, climate.focus, WIDE_FOCUS if self._is_wide else self._edits))
        tiles = self._cutter.tiles(focus)
        turns = self._turns_for(tiles)
        windows = min(turns * self._count, MOST_WINDOWS, tiles * MOST_SHARING)
        turn_steps = max(LEAST_TURN, self._effort * focus * min(windows, tiles) // (turns * self._count))
        cut = self._cutter.tiling(windows, focus, regime.margin, self._stream)
        self._propose(cut, turns, turn_steps, climate.hot // (2 if self._is_wide else 1))
        self._covered += 100 * windows // tiles
        if self._covered >= SWEEP_PERCENT:
            self._growth = min(100 * regime.most_effort // FIRST_EFFORT, self._growth * regime.growth_percent // 100)
            self._covered = 0

    def _at_delays(self, climate: Climate) -> bool:
        """Around the legs that keep a truck waiting longest, or are late. False if there are none."""
        wanted = max(2, self._cutter.size // 40)
        turns = self._turns_for(wanted)
        windows = min(turns * self._count, wanted * MOST_SHARING) if self._is_wide else turns * self._count
        cut = self._cutter.at_delays(windows, climate.focus, self._stream)
        if cut:
            steps = self._effort * climate.focus * len(cut.windows) // (turns * self._count)
            self._propose(cut, turns, max(LEAST_TURN, steps), climate.hot)
        return cut is not None

    def _propose(self, cut: Cut, turns: int, turn_steps: int, hot: int, wanders: bool = False) -> None:
        search, plan = self._search, self._plan
        scales, tables = Scales.of(search.day, plan.solution, self._rounds), plan.tables(*cut)
        settings = WindowRound(
            stream=self._stream,
            terms=search.day.terms,
            outlook=scales.outlook,
            hot=scales.temperature * hot // 1000,
            cold=scales.temperature * (hot // 4 if wanders else COLD) // 1000,
            noise=scales.noise * (hot // 100 if wanders else 1),
            wanders=int(wanders),
            edits=self._edits,
            windows=len(cut.windows),
            chains=self._count,
            turns=turns,
            turn_steps=turn_steps,
        )
        steps = search.steps_allowed(turns * turn_steps)
        proposals = search.attempt(self._chains, lambda: self._chains.propose(tables, settings, steps, search.is_over))
        if proposals is None:
            return
        outcomes = proposals.outcomes[: -(-steps // turn_steps) * self._count]
        search.count_round(steps, self._count, int(outcomes["evaluated"].sum()))
        ranking = np.flatnonzero(outcomes["value"] < NEVER)
        ranking = ranking[:1] if wanders else ranking[np.argsort(outcomes["value"][ranking], kind="stable")]
        search.offer(plan.join(settings, proposals, ranking))
