"""A round on parts: cut them out of one plan, let the chains improve them, and join all that they have gained."""

from typing import NamedTuple

from railgpu.backends.base import MOST_PARTS, MOST_TURNS_OF_FEW_CHAINS, Chains, Workload
from railgpu.backends.workshop import Workshop
from railgpu.methods.anneal.strategy import WEIGHT, job_time, travel_temperature
from railgpu.search.running import Search
from railgpu_kernels.parts.choosing import Outline
from railgpu_kernels.parts.cutting import Cut
from railgpu_kernels.parts.joining import Join
from railgpu_kernels.parts.pricing import RATE_BITS, Adaptation
from railgpu_kernels.state.parts import MOST_NODES, TIME_BITS, PartRound, PartWeights

LATE_HEAT = 3  # a part at a late job may make it later by so many typical trips

# Percent, for each time that the parts cover the plan; but a round counts as three times at most.
PENALTY_GROWTH, PENALTY_DECAY = 10, 2
MOST_COVERAGE = 3

# More chains than parts of that size would cover the plan four times over rather share the parts.
LEAST_TURNS_PER_PART, LEAST_JOBS_PER_PART = 4, 6
MOST_CRANES_JOINED_WHOLE = 8  # with more, two dispatches of a few cranes take less time than one of all


class Aim(NamedTuple):
    """The weights of the energy, and how soon a crane's floor follows its finish."""

    busy: int
    balance: int
    excess: int
    handicap_gain: int  # percent, like PENALTY_GROWTH


class Climate(NamedTuple):
    """What a cycle sets for one of its rounds."""

    outline: Outline
    aim: Aim
    temperature: int  # of the chains
    join_temperature: int
    least_penalty: int


class PartRounds:
    def __init__(self, search: Search, chains: Chains, count: int) -> None:
        self._search, self._chains, self._count = search, chains, count
        self._arrays, moves = search.encoded.arrays, search.encoded.arrays.moves
        self.workshop = Workshop(self._arrays, Workload("anneal", count))
        trolley, gantry = max(moves["pick"].max(), moves["drop"].max()), moves["wagon"].max()
        self._longest_job = int(moves["duration"].max()) + max(int(trolley), int(gantry) * self._arrays.wagon_time)
        self._tolerance = 1 << (2 * job_time(search.encoded)).bit_length()
        self._late_heat = LATE_HEAT * travel_temperature(search.encoded) // WEIGHT

    def run(self, stream: int, turns: int, turn_steps: int, climate: Climate) -> bool:
        """False if the search is over."""
        search, workshop = self._search, self.workshop
        steps = search.steps_allowed(turns * turn_steps)
        # No time in a part can pass this: each of its nodes may come after the present end.
        horizon = 2 * workshop.cost.makespan + MOST_NODES * self._longest_job
        bits = max(0, horizon.bit_length() - TIME_BITS)
        settings = self._settings(stream, -(-steps // turn_steps), turn_steps, climate, bits)
        join = Join(
            settings, climate.join_temperature >> bits, bits, int(self._arrays.crane_count > MOST_CRANES_JOINED_WHOLE)
        )

        def run_round() -> int | None:
            cut = Cut(stream, settings.parts, climate.outline, bits)
            tables = workshop.cut(self._adaptation(settings.parts, climate), cut)
            proposals = self._chains.propose(tables, settings, steps, search.is_over)
            return None if proposals is None else workshop.join(join, proposals)

        if (evaluated := search.attempt(self._chains, run_round)) is None:
            return False
        search.count_round(steps, self._count, evaluated)
        if workshop.best_cost < search.best.cost:
            search.offer(workshop.best)
        return True

    def _settings(self, stream: int, turns: int, turn_steps: int, climate: Climate, bits: int) -> PartRound:
        all_turns, target = turns * self._count, (self.workshop.best_cost.makespan - 1) >> bits
        shared = min(all_turns // LEAST_TURNS_PER_PART, self._arrays.job_count // LEAST_JOBS_PER_PART, MOST_PARTS)
        aim, spread = climate.aim, max(1, self._tolerance.bit_length() - bits)
        return PartRound(
            stream=stream,
            temperature=climate.temperature >> bits,
            late_heat=self._late_heat >> bits,
            weights=PartWeights(aim.busy, aim.balance, spread, aim.excess, min(target, 1 << TIME_BITS)),
            parts=max(shared, min(all_turns, MOST_TURNS_OF_FEW_CHAINS)),
            chains=self._count,
            turns=turns,
            turn_steps=turn_steps,
        )

    def _adaptation(self, parts: int, climate: Climate) -> Adaptation:
        coverage = min(
            MOST_COVERAGE << RATE_BITS, (parts * climate.outline.jobs << RATE_BITS) // self._arrays.job_count
        )
        rates = (coverage * percent // 100 for percent in (PENALTY_GROWTH, PENALTY_DECAY, climate.aim.handicap_gain))
        return Adaptation(climate.least_penalty, self._tolerance, *rates)
