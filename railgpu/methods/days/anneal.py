"""Annealing on a day. In each round the chains improve windows of one plan, and the host joins what they have gained.

A plan is a list of *legs*, which are moves with their cranes. A *window* is a stretch of that list, and its *focus* the
legs in its middle that a chain is to improve. One chain's run on one window is a *turn*.

A turn reheats its focus and cools it again, so the plan only gets better, and the search needs no budget in advance.
Most rounds go along the plan, and every third looks at the longest delays. A small plan that has stalled is shaken,
and the search goes on from there. `parameters.py` has the figures.
"""

import numpy as np

from railgpu.backends.base import Chains, Extent
from railgpu.encoding.days.arrays import EncodedDay, encode_day
from railgpu.generators.days import generate_day
from railgpu.methods.algorithm import Algorithm, SelfTest, Setup
from railgpu.methods.days.cutting import Cut, Cutter
from railgpu.methods.days.parameters import HUB, LONG, PARAMETERS, SMALL, USUAL, PlanClass, RoundKind
from railgpu.methods.days.plan import compile_day_plan
from railgpu.methods.days.rule import first_plan
from railgpu.methods.days.scales import Scales, scales_for
from railgpu.search.running import Search
from railgpu_kernels.core.lanes import WARP
from railgpu_kernels.core.random import LOW_31_BITS
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.days.chain import WindowRound
from railgpu_kernels.days.program import MOST_WINDOWS, WINDOWS, most_edits
from railgpu_kernels.days.window import MOST_TURNS_OF_FEW_CHAINS, most_copies

MOST_DOUBLINGS = 16  # Of the chains that take part. No run has more chains than that gives.


def run(search: Search, chains: Chains, setup: Setup) -> None:
    annealer = _Annealer(search, chains, setup)
    search.proved = not search.day.container_count and not search.day.arrays.opening_count
    while search.day.container_count and not search.is_over():
        annealer.run_round()


def one_chain_settings(
    scales: Scales, seed: int, turns: int, turn_steps: int, hot: int, cold: int = PARAMETERS.cold
) -> WindowRound:
    """Return those of a round in which one chain has a turn on each of so many windows."""
    return WindowRound(
        seed=seed & LOW_31_BITS,
        delay_costs=scales.delay_costs,
        hot=scales.temperature * hot // 1000,
        cold=scales.temperature * cold // 1000,
        noise=scales.noise,
        shakes=0,
        window_count=turns,
        chains=1,
        turns_per_chain=turns,
        turn_steps=turn_steps,
        most_copies=most_copies(1),
        group_size=1,
    )


class _Annealer:
    def __init__(self, search: Search, chains: Chains, setup: Setup) -> None:
        self._search = search
        self._chains = chains
        self._setup = setup
        self._plan = first_plan(search, setup)
        self._cutter = Cutter(search.day.arrays, self._plan)
        self._has_many_chains = setup.chains > MOST_TURNS_OF_FEW_CHAINS
        self._rounds = 0
        self._shakes = 0
        self._effort_percent = 100  # Of the first effort.
        self._covered_percent = 0  # Of the plan, since the effort last grew.
        self._steps_at_shake = 0
        self._steps_at_gain = 0

    def run_round(self) -> None:
        if self._has_stalled():
            self._shake()
            return
        before = self._plan.solution.score
        plan_class = self._plan_class()
        self._rounds += 1
        is_turn_of_delays = self._rounds % PARAMETERS.delay_round_every == 0
        if not (is_turn_of_delays and self._improve_delays(plan_class.at_delays)):
            self._improve_along_the_plan(plan_class)
        if self._plan.solution.score < before:
            self._steps_at_gain = self._steps

    @property
    def _active_chains(self) -> int:
        """The number of chains that take part in the next round."""
        return min(self._setup.chains, PARAMETERS.first_chains << min(self._rounds + self._shakes, MOST_DOUBLINGS))

    @property
    def _steps(self) -> int:
        """The steps that all chains together have made so far."""
        return self._search.iterations * self._setup.chains

    @property
    def _seed(self) -> int:
        """The next round's seed. The number of steps so far tells that round from every other."""
        return self._setup.seed_for(self._search.iterations)

    @property
    def _effort(self) -> int:
        return PARAMETERS.first_effort * self._effort_percent // 100

    def _plan_class(self) -> PlanClass:
        leg_count = self._cutter.leg_count
        if leg_count > PARAMETERS.most_legs_to_shake:
            return USUAL if leg_count < PARAMETERS.fewest_legs_of_long_plan else LONG
        day = self._search.day
        does_makespan_decide = 2 * day.arrays.makespan_weight > day.total_weight
        return HUB if does_makespan_decide and not self._has_many_chains else SMALL

    def _has_stalled(self) -> bool:
        """Say whether a small plan is due for a shake.

        That waits at least half as long as it took, after the last shake, to get to the present plan.
        """
        leg_count = self._cutter.leg_count
        patience = max(PARAMETERS.patience * leg_count**2, (self._steps_at_gain - self._steps_at_shake) // 2)
        return leg_count <= PARAMETERS.most_legs_to_shake and self._steps - self._steps_at_gain > patience

    def _shake(self) -> None:
        """Anneal the best plan at a high temperature, and go on from the result even if it is worse."""
        self._plan.load(self._search.best.plan)
        self._shakes += 1
        # A quarter of a proposal's room is left for legs outside the focus.
        focus = min(self._cutter.leg_count, most_edits(self._setup.chains) * 3 // 4)
        hot = PARAMETERS.shake_hot * (1 + self._shakes % 3) ** 2
        cut = self._cutter.anywhere(focus, self._seed)
        settings = self._settings(cut, 1, PARAMETERS.shake_effort * focus, hot, cold=hot // 4)
        self._run(cut, settings._replace(shakes=1, noise=settings.noise * (hot // 100)))
        self._steps_at_shake = self._steps
        self._steps_at_gain = self._steps
        self._effort_percent = 100

    def _turns_per_chain(self, windows: int) -> int:
        """Return the turns that each chain needs for so many windows, as far as there is memory for their proposals."""
        chains = self._active_chains
        return max(1, min(-(-windows // chains), MOST_TURNS_OF_FEW_CHAINS // chains))

    def _turn_steps(self, legs: int, turns: int) -> int:
        """Share the effort for so many legs of foci out among so many turns."""
        return max(PARAMETERS.least_turn, max(PARAMETERS.least_round, self._effort * legs) // turns)

    def _improve_along_the_plan(self, plan_class: PlanClass) -> None:
        kind = plan_class.round_kinds[self._rounds % len(plan_class.round_kinds)]
        longest_focus = most_edits(self._setup.chains)
        hot = kind.hot
        if self._has_many_chains:
            longest_focus = PARAMETERS.focus_of_many_chains
            hot //= 2
        focus = max(1, min(kind.focus, longest_focus, self._cutter.leg_count))
        to_cover = self._cutter.count_to_cover(focus)
        per_chain = self._turns_per_chain(to_cover)
        turns = per_chain * self._active_chains
        windows = min(turns, MOST_WINDOWS, to_cover * PARAMETERS.most_overlap)
        steps = self._turn_steps(focus * min(windows, to_cover), turns)
        cut = self._cutter.along_the_plan(windows, focus, plan_class.margin, self._seed)
        self._run(cut, self._settings(cut, per_chain, steps, hot, PARAMETERS.cold))
        self._covered_percent += 100 * windows // to_cover
        if self._covered_percent >= PARAMETERS.percent_before_growth:
            most_percent = 100 * plan_class.most_effort // PARAMETERS.first_effort
            self._effort_percent = min(most_percent, self._effort_percent * plan_class.growth_percent // 100)
            self._covered_percent = 0

    def _improve_delays(self, kind: RoundKind) -> bool:
        """Work around the legs that keep a truck waiting longest, or are late. Return false if there are none."""
        wanted = max(2, self._cutter.leg_count // PARAMETERS.legs_per_delay)
        per_chain = self._turns_per_chain(wanted)
        turns = per_chain * self._active_chains
        windows = turns
        if self._has_many_chains:
            windows = min(turns, wanted * PARAMETERS.most_overlap, MOST_WINDOWS)
        cut = self._cutter.at_delays(windows, kind.focus, self._seed)
        if cut is None:
            return False
        steps = self._turn_steps(kind.focus * windows, turns)
        self._run(cut, self._settings(cut, per_chain, steps, kind.hot, PARAMETERS.cold))
        return True

    def _settings(self, cut: Cut, turns_per_chain: int, turn_steps: int, hot: int, cold: int) -> WindowRound:
        scales = scales_for(self._search.day, self._plan.solution, self._rounds)
        return one_chain_settings(scales, self._seed, turns_per_chain, turn_steps, hot, cold)._replace(
            window_count=len(cut.windows),
            chains=self._active_chains,
            most_copies=most_copies(self._setup.chains),
            group_size=WARP if self._has_many_chains else 1,
        )

    def _run(self, cut: Cut, settings: WindowRound) -> None:
        """Run the round and join its proposals, the best first. Of a shake only the first is tried."""
        search = self._search
        inputs = self._plan.inputs(cut.windows, cut.edges)
        steps = search.steps_allowed(settings.turns_per_chain * settings.turn_steps)
        extent = Extent(settings.chains, steps, settings.turn_steps)
        proposals = search.attempt(
            self._chains, lambda: self._chains.run_chains(WINDOWS, inputs, settings, extent, search.is_over)
        )
        if proposals is None:
            return
        turns_run = -(-steps // settings.turn_steps) * settings.chains
        outcomes = proposals.outcomes[:turns_run]
        search.count_round(steps, settings.chains, int(outcomes["evaluated"].sum()))
        turns = np.flatnonzero(outcomes["rise"] < NEVER)
        if settings.shakes:
            turns = turns[:1]
        else:
            turns = turns[np.argsort(outcomes["rise"][turns], kind="stable")]
        search.offer(self._plan.join(settings, proposals, turns))


def _small_day() -> EncodedDay:
    return encode_day(generate_day(cranes=3, tracks=1, trains=2, containers=48, outage=1, stock=40).problem)


ANNEAL_DAY = Algorithm(
    run=run,
    host_kernels=(compile_day_plan,),
    programs=(WINDOWS,),
    self_test=SelfTest(_small_day, run, steps=256),
    suits_gpu=False,  # Its chains branch apart and use little of a warp, and no GPU has been shown to do better.
)
