"""A round on parts: the back end cuts them out of one plan and improves them, and the host joins what was gained."""

from typing import NamedTuple

from railgpu.backends.base import Chains
from railgpu.encoding.problems import Solution
from railgpu.methods.anneal.part_plan import PartPlan
from railgpu.methods.anneal.strategy import WEIGHT, job_time, run_turns, travel_temperature
from railgpu.search.running import Search
from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.core.random import LOW_31_BITS
from railgpu_kernels.core.turns import Turns, subproblem_count
from railgpu_kernels.instances.parts.part import (
    JOB_TIME_BITS,
    MOST_POSITIONS,
    MOST_ROUTES,
    TIME_BITS,
    EnergyWeights,
    PartRound,
    PartShape,
)
from railgpu_kernels.instances.parts.penalties import RATE_BITS, Adaptation
from railgpu_kernels.instances.parts.program import PARTS
from railgpu_kernels.instances.parts.ruin import LONGEST_RUIN

LATE_HEAT = 3  # A part at a late job may make it later by so many typical trips.
PARTS_PER_LATE_JOB = 8  # More would only get in each other's way.

MOST_COVERAGE = 8  # However often a round's parts cover the plan, it adapts the energy as for so many times at most.
FREE_PERCENT = 75  # About so many of a part's positions hold free jobs.


class Energy(NamedTuple):
    """The weights of the energy, and how they adapt: in percent, for each time that a round's parts cover the plan."""

    busy: int
    excess: int
    handicap_gain: int  # Of a crane's distance from the mean finish, by which its floor moves.
    penalty_growth: int = 10  # While a job is late,
    penalty_decay: int = 2  # and while it is not.


class RoundParameters(NamedTuple):
    """What a cycle sets for one of its rounds. Temperatures are in DEGREEs."""

    shape: PartShape
    energy: Energy
    temperature: int  # Of the chains.
    join_temperature: int
    least_penalty: int


class PartRounds:
    """Runs rounds on `plan`."""

    def __init__(self, search: Search, chains: Chains, start: Solution) -> None:
        encoded = search.encoded
        moves = encoded.arrays.moves
        trolley_time = int(max(moves["pick"].max(), moves["drop"].max()))
        gantry_time = int(moves["wagon"].max()) * encoded.arrays.wagon_time
        self._search = search
        self._chains = chains
        self._arrays = encoded.arrays
        self._job_time = job_time(encoded)
        self._longest_job = int(moves["duration"].max()) + max(trolley_time, gantry_time)
        self._latest_release = int(encoded.arrays.jobs["release"].max())
        self._tolerance = 1 << (2 * self._job_time).bit_length()
        self._late_heat = LATE_HEAT * travel_temperature(encoded) // WEIGHT
        self.plan = PartPlan(encoded.arrays, start)

    def run(self, seed: int, turns: Turns, parameters: RoundParameters) -> bool:
        """Run one round. Returns false if the search is over."""
        return bool(self._search.attempt(self._chains, lambda: self._run(seed, turns, parameters)))

    def _run(self, seed: int, turns: Turns, parameters: RoundParameters) -> bool:
        search = self._search
        settings = self.prepare(seed, turns, parameters)
        finished = run_turns(search, self._chains, PARTS, self.plan.timed, settings)
        if finished is None:
            return False
        found = finished.outputs
        self.plan.join(settings, parameters.join_temperature, found)
        search.count_round(finished.steps, turns.chains, int(found.proposals["places"].sum()))
        search.offer(self.plan.best)
        return True

    def _coarsening(self) -> int:
        """Return how many bits to drop from each time, so that all of a part's figures fit 32 bits."""
        # No time in a part can pass this: each of its nodes may come after the present end.
        end = max(self.plan.current.score.cost, self._latest_release)
        horizon = 2 * end + MOST_POSITIONS * self._longest_job
        return max(0, horizon.bit_length() - TIME_BITS, self._job_time.bit_length() - JOB_TIME_BITS)

    def prepare(self, seed: int, turns: Turns, parameters: RoundParameters) -> PartRound:
        """Make the plan ready for a round, and return that round's settings."""
        late_count = self.plan.prepare(self._adaptation(subproblem_count(turns), parameters))
        jobs = self._arrays.job_count
        coarsening = self._coarsening()
        all_of_plan = jobs + 2 * min(self._arrays.crane_count, MOST_ROUTES) + 1
        enough_at_late_jobs = 256 * PARTS_PER_LATE_JOB * late_count // subproblem_count(turns)
        shape = parameters.shape._replace(
            positions=min(parameters.shape.positions, all_of_plan),
            at_late_job=min(parameters.shape.at_late_job, 1 + enough_at_late_jobs),
        )
        weights = EnergyWeights(
            busy=parameters.energy.busy,
            balance_bits=max(1, self._tolerance.bit_length() - coarsening - 2),
            excess=parameters.energy.excess,
            target=min((self.plan.best.score.cost - 1) >> coarsening, 1 << TIME_BITS),
        )
        return PartRound(
            seed=seed & LOW_31_BITS,
            turns=turns,
            shape=shape,
            weights=weights,
            coarsening=coarsening,
            longest_ruin=max(1, min(LONGEST_RUIN, jobs // 2)),
            temperature=(parameters.temperature >> coarsening) // DEGREE,
            late_heat=self._late_heat >> coarsening,
            late_count=late_count,
        )

    def _adaptation(self, parts: int, parameters: RoundParameters) -> Adaptation:
        free_jobs = parts * parameters.shape.positions * FREE_PERCENT // 100
        coverage = min(MOST_COVERAGE << RATE_BITS, (free_jobs << RATE_BITS) // self._arrays.job_count)
        return Adaptation(
            least_penalty=parameters.least_penalty,
            tolerance=self._tolerance,
            growth=coverage * parameters.energy.penalty_growth // 100,
            decay=coverage * parameters.energy.penalty_decay // 100,
            gain=coverage * parameters.energy.handicap_gain // 100,
        )
