"""A strategy is one line of search: it keeps its own best plan, and runs a cycle whenever it is asked to."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from railgpu.backends.base import MOST_SUBPROBLEMS, Chains
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.problems import Solution, best_of
from railgpu.methods.algorithm import Setup
from railgpu.search.running import Search
from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.core.programs import LaneProgram

WEIGHT = 16  # About the energy of one tick by which the last crane finishes later.


class Strategy(ABC):
    """One line of search. Its `effort` counts each chain's work so far, in units as long as a step on a part."""

    def __init__(self, search: Search, chains: Chains, setup: Setup, start: Solution) -> None:
        self._search = search
        self._chains = chains
        self._setup = setup
        self.best = start
        self.effort = 0

    @property
    @abstractmethod
    def next_effort(self) -> int:
        """An estimate of the effort that the next cycle will take."""

    @abstractmethod
    def run_cycle(self, leading: Solution) -> None:
        """Run one cycle, during which the search may end. `leading` is the best plan of all strategies."""

    def _next_seed(self) -> int:
        """Return the next round's seed. The number of steps so far tells that round from every other."""
        return self._setup.seed_for(self._search.iterations)

    def _offer(self, solution: Solution) -> None:
        self.best = best_of([solution, self.best])  # Of equals it is the newer, to keep moving.
        self._search.offer(solution)


class FinishedRound(NamedTuple):
    """A round in lanes that has run to its end."""

    outputs: Any
    steps: int  # How many each chain has made.


def run_turns(search: Search, chains: Chains, program: LaneProgram, inputs: Any, settings: Any) -> FinishedRound | None:
    """Run a round in lanes, or return None if the search ends before it. Call it within `Search.attempt`.

    Where fewer steps are left than the round has, its turns are made shorter. They all stay equally long, since they
    run in lockstep.
    """
    turns = settings.turns
    steps = search.steps_allowed(turns.per_chain * turns.steps)
    if steps < turns.per_chain * turns.steps:
        per_chain = max(1, -(-steps // turns.steps))
        settings = settings._replace(turns=turns._replace(per_chain=per_chain, steps=steps // per_chain))
    outputs = chains.run_turns(program, inputs, settings, search.is_over)
    return None if outputs is None else FinishedRound(outputs, steps)


def sharing_bits(turns: int) -> int:
    """Return the fewest `Turns.sharing_bits` for a round of so many turns. Each subproblem costs the host some work."""
    return ((turns - 1) // MOST_SUBPROBLEMS).bit_length()


def luby(index: int) -> int:
    """Return that term of 1, 1, 2, 1, 1, 2, 4, and so on, counting from 1.

    These are the lengths for restarts when the right length is unknown (Luby, Sinclair and Zuckerman 1993).
    """
    while index != (1 << index.bit_length()) - 1:
        index -= (1 << (index.bit_length() - 1)) - 1
    return (index + 1) // 2


def cooled(hot: int, cold: int, index: int, last: int) -> int:
    """Return the temperature of a round, in a cycle that ends with the `last`.

    It is close to geometric cooling, but in integers: a mean of a straight line and of Lundy and Mees's hyperbola.
    """
    line = (hot * (last - index) + cold * index) // last
    hyperbola = hot * cold * last // max(1, cold * (last - index) + hot * index)
    return (line + 2 * hyperbola) // 3


def job_time(encoded: Encoded) -> int:
    """Return the mean duration of a job."""
    return int(encoded.plain_moves["duration"].sum()) // max(1, encoded.arrays.job_count)


def travel_temperature(encoded: Encoded) -> int:
    """Return the temperature at which a typical rise in empty travel is often accepted."""
    travel = DEGREE * WEIGHT * (encoded.arrays.wagon_time + 2 * encoded.track_time) // 4
    return max(travel, DEGREE * WEIGHT * job_time(encoded) // 40)
