"""One cycle: the population takes its starts, and cools round by round with a sync between rounds."""

from typing import NamedTuple

import numpy as np

from railgpu.backends.base import Chains, Tally
from railgpu.encoding.plans import Solution, cheapest
from railgpu.methods.anneal.presets import WEIGHT, Parameters, Scales
from railgpu.methods.streams import stream_of
from railgpu.search.running import Search
from railgpu_kernels.state.layout import NEVER, Cost
from railgpu_kernels.state.settings import BURST, Round, Weights

ROUNDS = 32
# Per round, or the host's own work would show. More would raise the throughput, but cool in steps too coarse.
LEAST_STEPS_IN_ALL = 16_384
# A round that the clock cuts short is lost, so it is kept short for each chain and over all of them.
MOST_STEPS = 1 << 17
MOST_STEPS_IN_ALL = 1 << 22
STRICT_BLOCK = 4 * BURST
LONGEST_BLOCK_PER_JOB = 32
MOST_LATENESS_WEIGHT = 512 * WEIGHT
TOURNAMENTS = 24  # chains in 256 that meet an opponent between two rounds


class Cycle(NamedTuple):
    parameters: Parameters
    starts: list[Solution]
    steps: int  # per chain
    hot: int  # percent, as in `Parameters`


class CycleResult(NamedTuple):
    best: Solution  # of the cycle's own plans
    effort: int  # per chain, in steps: a dispatch counts as one step for each job


class Annealer:
    """Runs cycles on a population of `count` chains."""

    def __init__(self, search: Search, chains: Chains, count: int, seed: int) -> None:
        self._search, self._chains, self._count, self._seed = search, chains, count, seed
        self._arrays = search.encoded.arrays
        self._scales = Scales.of(search.encoded)
        self._rounds = 0
        self._block = max(STRICT_BLOCK, 2 ** self._arrays.job_count.bit_length() // 2)  # unless a cycle is strict

    def cool(self, cycle: Cycle) -> CycleResult | None:
        """None if the search ended during the cycle."""
        self._chains.set_starts(np.array([start.plan for start in cycle.starts]))
        best = cheapest(cycle.starts)
        rounds, steps = self._divide(cycle.steps)
        settings, effort = self._opening(cycle, best.cost), 0
        hot, cold = (
            self._scales.temperature(cycle.parameters, percent) for percent in (cycle.hot, cycle.parameters.cold)
        )
        for index in range(rounds):
            self._rounds += 1
            settings = settings._replace(
                stream=stream_of(self._seed, self._rounds), temperature=_cooled(hot, cold, index, rounds - 1)
            )
            tally = self._search.run_round(self._chains, self._count, settings, steps, settings.block)
            if tally is None:
                return None
            if index == 0 or tally.best < best.cost:
                best = Solution(tally.best, self._chains.best_plan(tally.best_chain))
            effort += steps + tally.dispatches * self._arrays.job_count // self._count
            settings = self._following(settings, tally, best.cost, rounds)
        return CycleResult(best, effort)

    def _divide(self, steps: int) -> tuple[int, int]:
        """The number of rounds, and the steps of each."""
        # Each round loads and dispatches every plan anew, which a few steps would not repay.
        most = min(MOST_STEPS, max(MOST_STEPS_IN_ALL // self._count, 2 * self._arrays.job_count, 4 * STRICT_BLOCK))
        each = min(most, max(steps // ROUNDS, LEAST_STEPS_IN_ALL // self._count, STRICT_BLOCK))
        return max(4, steps // each), each // STRICT_BLOCK * STRICT_BLOCK

    def _opening(self, cycle: Cycle, best: Cost) -> Round:
        parameters = cycle.parameters
        return Round(
            stream=0,
            temperature=0,
            weights=Weights(
                parameters.busy,
                best.makespan,
                parameters.balance,
                self._target(parameters.excess),
                parameters.excess,
                WEIGHT,
            ),
            mix=parameters.mix,
            block=STRICT_BLOCK if parameters.strict else self._block,
            strict=int(parameters.strict),
            kick=self._scales.temperature(parameters, parameters.kick),
            priority=parameters.priority,
            returns=parameters.returns,
            restart=len(cycle.starts),
            tournaments=TOURNAMENTS,
            best_lateness=NEVER,  # so that a start, too, reaches the search only through a finished round
            best_makespan=NEVER,
        )

    def _following(self, settings: Round, tally: Tally, best: Cost, rounds: int) -> Round:
        """The next round's settings, adapted to what this one found."""
        if not settings.strict:
            self._block = self._adapted_block(tally)
        lateness = _lateness_weight(settings.weights, tally, rounds)
        level = tally.level // self._arrays.crane_count
        return settings._replace(
            weights=settings.weights._replace(
                level=level, target=self._target(settings.weights.excess), lateness=lateness
            ),
            block=settings.block if settings.strict else self._block,
            restart=0,
            best_lateness=best.lateness,
            best_makespan=best.makespan,
        )

    def _target(self, excess: int) -> int:
        """The makespan to get down to; endless where the energy ignores it."""
        return self._search.best.cost.makespan - 1 if excess else NEVER // 2

    def _adapted_block(self, tally: Tally) -> int:
        """Long blocks save dispatches, but more of them are rolled back. Aim at a twelfth to a fifth."""
        if 5 * tally.rollbacks > tally.dispatches:
            return max(BURST, self._block // 2)
        if (
            12 * tally.rollbacks <= tally.dispatches
            and self._block < LONGEST_BLOCK_PER_JOB * self._arrays.job_count // 2
        ):
            return 2 * self._block
        return self._block


def _lateness_weight(weights: Weights, tally: Tally, rounds: int) -> int:
    """While even the leader is late, lateness grows dearer: fast enough to reach its most within any cycle."""
    if tally.lateness and weights.excess:
        return min(MOST_LATENESS_WEIGHT, weights.lateness + max(1, 16 * weights.lateness // min(rounds, 2 * ROUNDS)))
    return max(WEIGHT, weights.lateness * 3 // 4)


def _cooled(hot: int, cold: int, index: int, last: int) -> int:
    """Close to geometric cooling, in integers: the mean of a straight line and of Lundy and Mees's hyperbola."""
    line = (hot * (last - index) + cold * index) // last
    hyperbola = hot * cold * last // max(1, cold * (last - index) + hot * index)
    return (line + 2 * hyperbola) // 3
