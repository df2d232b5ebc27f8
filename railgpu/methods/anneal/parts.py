"""The strategy in which the chains add up: a large neighbourhood search on parts of one plan, which cools in cycles."""

from typing import NamedTuple

from railgpu.backends.base import Chains, Workload
from railgpu.encoding.plans import Solution, evaluated, with_priority
from railgpu.methods import starts
from railgpu.methods.anneal.part_rounds import Aim, Climate, PartRounds
from railgpu.methods.anneal.strategy import Strategy, cooled, luby, travel_temperature
from railgpu.methods.setup import Setup
from railgpu.search.running import Search
from railgpu_kernels.parts.choosing import Outline
from railgpu_kernels.state.layout import NOBODY

# Steps are counted over all chains, except for those of a turn.
MOST_JOBS_TO_RESTART = 300
SHAKE = 15  # percent of a zone, by which a restart moves its borders
ROUNDS, LEAST_ROUNDS = 64, 16
FIRST_ROUND_STEPS, LATER_ROUND_STEPS = 16_000, 400_000  # at least, or the host's own work would show
LEAST_TURN_STEPS, MOST_TURN_STEPS = 1000, 32_000
# Short turns search best, but each costs the host a dispatch, and so in proportion to the jobs.
TURN_STEPS_PER_JOB, USUAL_TURN_STEPS = 10, range(4000, 16_000)
LEAST_PENALTY_BITS = range(2, 9)  # lateness is cheap until late in a cycle


class Preset(NamedTuple):
    outline: Outline
    aim: Aim
    hot: int  # percent of `travel_temperature`
    cold: int
    join: int  # percent of the chains' temperature
    steps_per_job: int  # of the first cycle; each further one is twice as long, so that a long one has just ended


# Releases and due times make the landscape far rougher.
WINDOWS = Preset(
    Outline(32, 10, 6, at_late_job=128, at_turn=160, with_neighbour=60, late_with_neighbour=192, with_tail=38),
    Aim(busy=6, balance=4, excess=8, handicap_gain=6),
    hot=2000,
    cold=60,
    join=30,
    steps_per_job=10_000,
)
ROUTES = Preset(
    WINDOWS.outline._replace(jobs=24, short_string=4), WINDOWS.aim, hot=120, cold=50, join=60, steps_per_job=300
)
# The same for a small plan, in which the last tick of balance counts.
RESTARTS = ROUTES._replace(
    outline=WINDOWS.outline._replace(jobs=18, long_string=7, short_string=3, at_turn=60, with_tail=128),
    aim=Aim(busy=4, balance=4, excess=12, handicap_gain=60),
)


class Division(NamedTuple):
    """Of a cycle's steps."""

    rounds: int
    turns: int  # of each chain in a round
    turn_steps: int


class Parts(Strategy):
    """A plan is reheated again and again. A small one without times mostly starts afresh, as its zones are a trap."""

    def __init__(self, search: Search, chains: Chains, setup: Setup, start: Solution) -> None:
        super().__init__(search, chains, setup, start)
        self._encoded, self._jobs = search.encoded, search.encoded.arrays.job_count
        self._restarts = not self._encoded.arrays.timed and self._jobs <= MOST_JOBS_TO_RESTART
        self._preset = WINDOWS if self._encoded.arrays.timed else RESTARTS if self._restarts else ROUTES
        self._rounds = PartRounds(search, chains, setup.chains)
        self._rounds.workshop.load(start)
        self._cycles, self._last_steps = 0, 0

    @property
    def next_effort(self) -> int:
        rounds, turns, turn_steps = self._division()
        return rounds * turns * turn_steps

    def run_cycle(self, leading: Solution) -> None:
        self._choose_start(leading)
        (rounds, turns, turn_steps), preset, workshop = self._division(), self._preset, self._rounds.workshop
        hot, cold = (travel_temperature(self._encoded) * percent // 100 for percent in (preset.hot, preset.cold))
        for index in range(rounds):
            temperature = cooled(hot, cold, index, rounds - 1)
            bits = LEAST_PENALTY_BITS.start + len(LEAST_PENALTY_BITS) * index**3 // (rounds - 1) ** 3
            climate = Climate(preset.outline, preset.aim, temperature, temperature * preset.join // 100, 1 << bits)
            if not self._rounds.run(self._next_stream(), turns, turn_steps, climate):
                return
        self._offer(workshop.best)
        self._cycles, self._last_steps = self._cycles + 1, rounds * turns * turn_steps
        self.effort += self._last_steps

    def _choose_start(self, leading: Solution) -> None:
        """Unless it loads another, a cycle goes on with the plan as the last one left it."""
        workshop = self._rounds.workshop
        if not workshop.cost.lateness:  # else the jobs that are hard to get done in time stay dear
            workshop.prices.penalties[:] = 0
        if self._restarts and self._cycles % 4:
            workshop.load(starts.sweep(self._encoded, starts.shaken_zones(self._encoded, self._next_stream(), SHAKE)))
        elif leading.cost < self.best.cost and self._cycles % 2 == 0:
            workshop.load(evaluated(self._encoded.arrays, with_priority(leading.plan, NOBODY)))
        elif self._restarts:
            workshop.load(self.best)

    def _division(self) -> Division:
        chains, first = self._setup.chains, self._preset.steps_per_job * self._jobs // self._setup.chains
        steps = first * luby(1 + self._cycles // 4) if self._restarts else max(first, 2 * self._last_steps)
        least = max(FIRST_ROUND_STEPS, min(self.effort * chains // LEAST_ROUNDS, LATER_ROUND_STEPS))
        most = max(LATER_ROUND_STEPS, LATER_ROUND_STEPS * self._jobs // 4000, MOST_TURN_STEPS * chains)
        each = max(LEAST_TURN_STEPS, least // chains, min(steps // ROUNDS, most // chains))
        usual = max(USUAL_TURN_STEPS.start, min(TURN_STEPS_PER_JOB * self._jobs, USUAL_TURN_STEPS.stop))
        turns = max(1, min(each // usual, Workload("anneal", chains).turns // chains))
        turn_steps = min(each // turns, MOST_TURN_STEPS)
        return Division(max(LEAST_ROUNDS, steps // (turns * turn_steps)), turns, turn_steps)
