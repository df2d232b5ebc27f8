"""The strategy in which the chains add up: a large neighbourhood search on parts of one plan, which cools in cycles."""

from typing import NamedTuple

from railgpu.backends.base import Chains, capacity_for
from railgpu.encoding.plans import evaluated, with_priority
from railgpu.encoding.problems import Solution
from railgpu.methods import starts
from railgpu.methods.algorithm import Setup
from railgpu.methods.anneal.part_rounds import Energy, PartRounds, RoundParameters
from railgpu.methods.anneal.strategy import Strategy, cooled, job_time, luby, sharing_bits, travel_temperature
from railgpu.search.running import Search
from railgpu_kernels.core.turns import Turns
from railgpu_kernels.instances.dispatch.layout import NOBODY
from railgpu_kernels.instances.parts.part import PartShape
from railgpu_kernels.targets.cpu_lanes import WIDEST

MOST_JOBS_TO_RESTART = 300
SHAKE = 15  # The percent of a zone by which a restart moves its borders.
REPAIR_SHARE = 4  # A cycle that ends late may go on for this fraction of its rounds.
JOBS_PER_LATE_JOB = 20  # A plan is overloaded if its lateness amounts to more than one job's time for so many jobs.


class Pace(NamedTuple):
    """How a cycle is divided. Steps are counted over all chains, except for those of a turn."""

    rounds: int = 64  # In a cycle, if they are neither too short nor too long.
    fewest_rounds: int = 16
    least_round: int = 500_000  # Or the host's own work would show beside that of a few cores.
    least_round_per_job: int = 500  # The same for a large plan, in which the host has more to do.
    shortest_turn: int = 1000  # The first rounds have such turns, so that a short run finishes some.
    least_turn: int = 8000  # Later ones have so many steps,
    least_turn_per_job: int = 6  # or more in a large plan, so that the host's work stays small beside a GPU's.
    ample_turn_per_job: int = 200  # A tiny plan needs no more.
    ample_turns: int = 4096  # A round with more turns than this may have shorter ones.
    usual_turn: int = 15_000  # A chain takes several turns rather than much longer ones.
    longest_turn: int = 32_000
    opening_rounds: int = 0  # If this is not 0, the first cycle has just so many rounds,
    opening_turn: int = 3500  # and they have short turns,
    opening_turn_per_job: int = 2  # or longer ones in a large plan.


USUAL_PACE = Pace()
# With many chains even the shortest rounds are long. A short run would end in the heat of an ordinary first cycle.
PACE_OF_MANY_CHAINS = Pace(fewest_rounds=12, least_turn=9500, opening_rounds=12)
# However many chains there are, a large plan needs more rounds to cool well.
PACE_OF_MANY_CHAINS_AND_JOBS = PACE_OF_MANY_CHAINS._replace(fewest_rounds=36)
MANY_CHAINS = 256
MANY_JOBS = 1000


def pace_for(chains: int, jobs: int) -> Pace:
    if chains < MANY_CHAINS:
        return USUAL_PACE
    return PACE_OF_MANY_CHAINS if jobs < MANY_JOBS else PACE_OF_MANY_CHAINS_AND_JOBS


class Preset(NamedTuple):
    """The parameters for one class of instances."""

    shape: PartShape
    energy: Energy
    hot: int  # At the beginning of a cycle, in percent of `travel_temperature`.
    cold: int  # At its end.
    join: int  # In percent of the chains' temperature.
    steps_per_job: int  # Of the first cycle. Each further one is twice as long, so that a long one has just ended.
    first_penalty_bits: int = 2  # Every job's penalty is at least 2^bits. Lateness is cheap until late in a cycle.
    last_penalty_bits: int = 9


# Releases and due times make the landscape far rougher.
WITH_TIMES = Preset(
    shape=PartShape(
        positions=44,
        long_string=10,
        short_string=6,
        at_late_job=128,
        at_reversal=160,
        with_neighbour=60,
        late_with_neighbour=192,
        with_route_end=38,
    ),
    energy=Energy(busy=6, excess=8, handicap_gain=6),
    hot=2000,
    cold=60,
    join=30,
    steps_per_job=10_000,
)
# Where many jobs have to be late, making some of them dear only moves the lateness to others.
OVERLOADED = WITH_TIMES._replace(
    shape=WITH_TIMES.shape._replace(long_string=22, at_late_job=230, late_with_neighbour=256),
    energy=WITH_TIMES.energy._replace(penalty_growth=0),
    first_penalty_bits=7,
    last_penalty_bits=8,
)
WITHOUT_TIMES = Preset(
    shape=WITH_TIMES.shape._replace(positions=34, short_string=4),
    energy=WITH_TIMES.energy,
    hot=120,
    cold=50,
    join=60,
    steps_per_job=300,
)
# The same for a small plan, in which the last tick of balance counts.
WITH_RESTARTS = WITHOUT_TIMES._replace(
    shape=WITH_TIMES.shape._replace(positions=28, long_string=7, short_string=3, at_reversal=60, with_route_end=128),
    energy=Energy(busy=4, excess=12, handicap_gain=60),
)


class Cycle(NamedTuple):
    rounds: int
    turns: Turns

    @property
    def steps(self) -> int:
        """The steps that each chain makes in it."""
        return self.rounds * self.turns.per_chain * self.turns.steps


class Parts(Strategy):
    """A plan is reheated again and again. A small one without times mostly starts afresh, as its zones are a trap."""

    def __init__(self, search: Search, chains: Chains, setup: Setup, start: Solution) -> None:
        super().__init__(search, chains, setup, start)
        self._encoded = search.encoded
        self._jobs = search.encoded.arrays.job_count
        self._restarts = not self._encoded.arrays.timed and self._jobs <= MOST_JOBS_TO_RESTART
        self._temperature = travel_temperature(self._encoded)
        self._rounds = PartRounds(search, chains, start)
        self._pace = pace_for(setup.chains, self._jobs)
        self._cycles = 0
        self._last_steps = 0
        self._overload = job_time(self._encoded) * self._jobs // JOBS_PER_LATE_JOB
        self._preset = self._fitting_preset()

    @property
    def next_effort(self) -> int:
        return self._next_cycle().steps

    def run_cycle(self, leading: Solution) -> None:
        self._choose_start(leading)
        cycle = self._next_cycle()
        last = cycle.rounds - 1
        for index in range(cycle.rounds):
            turns = cycle.turns
            if self._cycles == 0:
                turns = turns._replace(steps=min(turns.steps, self._pace.shortest_turn << 2 * index))
            if not self._rounds.run(self._next_seed(), turns, self._parameters(index, last)):
                return
        self._repair(cycle, self._parameters(last, last))
        self._offer(self._rounds.plan.best)
        self._cycles += 1
        self._last_steps = cycle.steps
        self.effort += cycle.steps
        self._preset = self._fitting_preset()

    def _fitting_preset(self) -> Preset:
        if not self._encoded.arrays.timed:
            return WITH_RESTARTS if self._restarts else WITHOUT_TIMES
        # A first plan may be far later than it has to be.
        overload = self._overload if self._cycles else JOBS_PER_LATE_JOB * self._overload
        return OVERLOADED if self.best.score.lateness > overload else WITH_TIMES

    def _repair(self, cycle: Cycle, coldest: RoundParameters) -> None:
        """Go on for a while with a plan that is still late, since otherwise all its gains in makespan are lost."""
        for _ in range(cycle.rounds // REPAIR_SHARE):
            if not self._rounds.plan.current.score.lateness:
                return
            if not self._rounds.run(self._next_seed(), cycle.turns, coldest):
                return

    def _parameters(self, index: int, last: int) -> RoundParameters:
        """Return the parameters of the round with that index, in a cycle that ends with the `last`."""
        preset = self._preset
        hot = self._temperature * preset.hot // 100
        cold = self._temperature * preset.cold // 100
        temperature = cooled(hot, cold, index, last)
        penalty_bits = preset.first_penalty_bits
        penalty_bits += (preset.last_penalty_bits - preset.first_penalty_bits) * index**3 // last**3
        return RoundParameters(
            preset.shape, preset.energy, temperature, temperature * preset.join // 100, 1 << penalty_bits
        )

    def _choose_start(self, leading: Solution) -> None:
        """Unless it loads another, a cycle goes on with the plan as the last one left it."""
        plan = self._rounds.plan
        # While the plan is late, the jobs that are hard to get done in time stay dear.
        if not plan.current.score.lateness or not self._preset.energy.penalty_growth:
            plan.forget_penalties()
        if self._restarts and self._cycles % 4:
            plan.load(starts.sweep(self._encoded, starts.shaken_zones(self._encoded, self._next_seed(), SHAKE)))
        elif leading.score < self.best.score and self._cycles % 2 == 0:
            plan.load(evaluated(self._encoded.arrays, with_priority(leading.plan, NOBODY)))
        elif self._restarts:
            plan.load(self.best)

    def _next_cycle(self) -> Cycle:
        pace = self._pace
        chains = self._setup.chains
        if pace.opening_rounds and not self._cycles:
            turn = max(pace.opening_turn, pace.opening_turn_per_job * self._jobs)
            return Cycle(pace.opening_rounds, self._turns(self._least_round(turn)))
        first_steps = self._preset.steps_per_job * self._jobs
        if self._restarts:
            steps = first_steps * luby(1 + self._cycles // 4)
        else:
            steps = max(first_steps, 2 * self._last_steps * chains)
        # The first cycles are short, so that a short run finishes one; but not where many chains make rounds long.
        for_few_chains = max(pace.least_round, pace.least_round_per_job * self._jobs)
        for_few_chains = min(for_few_chains, 2 * self.effort * chains // pace.fewest_rounds)
        least = max(for_few_chains, self._least_round(max(pace.least_turn, pace.least_turn_per_job * self._jobs)))
        most = max(least, pace.longest_turn * chains)
        turns = self._turns(max(least, min(steps // pace.rounds, most)))
        return Cycle(max(pace.fewest_rounds, steps // (chains * turns.per_chain * turns.steps)), turns)

    def _least_round(self, turn: int) -> int:
        """Return the steps of a round in which each chain has one turn of about that length."""
        pace = self._pace
        chains = self._setup.chains
        turn = min(turn, pace.longest_turn, pace.ample_turn_per_job * self._jobs)
        return min(turn, pace.ample_turns * turn // chains) * chains

    def _turns(self, round_steps: int) -> Turns:
        """Divide a round of about so many steps. Few chains take several turns each, and so fill a CPU's lanes."""
        pace = self._pace
        chains = self._setup.chains
        capacity = capacity_for(chains)
        filling = -(-WIDEST // chains)
        per_chain = min(round_steps // (chains * pace.usual_turn), capacity.turns // chains)
        per_chain = max(1, per_chain // filling) * filling
        steps = max(pace.shortest_turn, min(round_steps // (chains * per_chain), pace.longest_turn))
        return Turns(chains, per_chain, steps, sharing_bits(chains * per_chain))
