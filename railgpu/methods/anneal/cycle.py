"""One cycle: the population takes its starts, and cools round by round with a sync between rounds."""

from typing import NamedTuple

import numpy as np

from railgpu.backends.base import Chains, Tally
from railgpu.encoding.plans import Solution, cheapest
from railgpu.methods.anneal.presets import WEIGHT, Scales, Style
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
RIVALRY = 24  # chains in 256 that meet a rival between two rounds


class Cycle(NamedTuple):
    style: Style
    starts: list[Solution]
    steps: int  # per chain
    hot: int  # percent, as in `Style`


class Outcome(NamedTuple):
    best: Solution  # of the cycle's own plans
    effort: int  # per chain, in steps: a dispatch counts as one step for each job


class Annealer:
    """Runs cycles on a population of `count` chains."""

    def __init__(self, search: Search, chains: Chains, count: int, seed: int) -> None:
        self._search, self._chains, self._count, self._seed = search, chains, count, seed
        self._yard = search.packed.yard
        self._scales = Scales.of(search.packed)
        self._rounds = 0
        self._block = max(STRICT_BLOCK, 2 ** self._yard.job_count.bit_length() // 2)  # of styles that are not strict

    def cool(self, cycle: Cycle) -> Outcome | None:
        """None if the search ended during the cycle."""
        self._chains.set_starts(np.array([start.plan for start in cycle.starts]))
        best = cheapest(cycle.starts)
        rounds, steps = self._divide(cycle.steps)
        rules, effort = self._opening(cycle, best.cost), 0
        hot, cold = (self._scales.temperature(cycle.style, percent) for percent in (cycle.hot, cycle.style.cold))
        for index in range(rounds):
            self._rounds += 1
            rules = rules._replace(
                stream=stream_of(self._seed, self._rounds), temperature=_cooled(hot, cold, index, rounds - 1)
            )
            tally = self._search.run_round(self._chains, self._count, rules, steps, rules.block)
            if tally is None:
                return None
            if index == 0 or tally.best < best.cost:
                best = Solution(tally.best, self._chains.best_plan(tally.best_chain))
            effort += steps + tally.dispatches * self._yard.job_count // self._count
            rules = self._following(rules, tally, best.cost, rounds)
        return Outcome(best, effort)

    def _divide(self, steps: int) -> tuple[int, int]:
        """The number of rounds, and the steps of each."""
        # Each round loads and dispatches every plan anew, which a few steps would not repay.
        most = min(MOST_STEPS, max(MOST_STEPS_IN_ALL // self._count, 2 * self._yard.job_count, 4 * STRICT_BLOCK))
        each = min(most, max(steps // ROUNDS, LEAST_STEPS_IN_ALL // self._count, STRICT_BLOCK))
        return max(4, steps // each), each // STRICT_BLOCK * STRICT_BLOCK

    def _opening(self, cycle: Cycle, best: Cost) -> Round:
        style = cycle.style
        return Round(
            stream=0,
            temperature=0,
            weights=Weights(style.busy, best.makespan, style.balance, self._target(style.excess), style.excess, WEIGHT),
            mix=style.mix,
            block=STRICT_BLOCK if style.strict else self._block,
            strict=int(style.strict),
            kick=self._scales.temperature(style, style.kick),
            courtesy=style.courtesy,
            returns=style.returns,
            restart=len(cycle.starts),
            rivalry=RIVALRY,
            best_lateness=NEVER,  # so that a start, too, reaches the search only through a finished round
            best_makespan=NEVER,
        )

    def _following(self, rules: Round, tally: Tally, best: Cost, rounds: int) -> Round:
        """The next round's rules, adapted to what this one found."""
        if not rules.strict:
            self._block = self._adapted_block(tally)
        lateness = _lateness_weight(rules.weights, tally, rounds)
        level = tally.level // self._yard.crane_count
        return rules._replace(
            weights=rules.weights._replace(level=level, target=self._target(rules.weights.excess), lateness=lateness),
            block=rules.block if rules.strict else self._block,
            restart=0,
            best_lateness=best.lateness,
            best_makespan=best.makespan,
        )

    def _target(self, excess: int) -> int:
        """The makespan to get down to; endless for a style that does not mind it."""
        return self._search.best.cost.makespan - 1 if excess else NEVER // 2

    def _adapted_block(self, tally: Tally) -> int:
        """Long blocks save dispatches, but more of them are rolled back. Aim at a twelfth to a fifth."""
        if 5 * tally.rollbacks > tally.dispatches:
            return max(BURST, self._block // 2)
        if 12 * tally.rollbacks <= tally.dispatches and self._block < LONGEST_BLOCK_PER_JOB * self._yard.job_count // 2:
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
