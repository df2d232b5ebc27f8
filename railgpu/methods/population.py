"""The host's side of a population, in which each chain keeps a whole plan from round to round."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from railgpu.backends.base import Chains, Extent
from railgpu.encoding.problems import Solution
from railgpu.search.running import Search
from railgpu_kernels.core.programs import ChainProgram
from railgpu_kernels.core.values import Score
from railgpu_kernels.instances.population import REPORT, Generation, PopulationInputs


class Population:
    """Runs the rounds of one program that uses `railgpu_kernels.instances.population`."""

    def __init__(self, search: Search, chains: Chains, program: ChainProgram, size: int) -> None:
        self._search = search
        self._chains = chains
        self._program = program
        self._size = size
        self._reports = np.zeros(size, REPORT)
        self._starts = np.zeros(0, np.uint16)
        self._start_count = 0
        self._row = 0

    @property
    def leader(self) -> int:
        """The chain that has ended the last round with the least energy. Of equals it is the first."""
        return int(self._reports["energy"].argmin())

    @property
    def generation(self) -> Generation:
        """What the next round is told of the population so far."""
        return Generation(self._start_count, self._row, *self._search.best.score)

    def restart(self, starts: Sequence[Solution]) -> None:
        """Let the chains begin the next round anew, from these plans in turn."""
        self._starts = np.array([start.plan for start in starts])
        self._start_count = len(starts)

    def run_round(self, settings: Any, steps: int, grain: int) -> bool:
        """Run a round and offer its best plan, or return false if the search is over.

        The settings have to hold `generation`. A round that the clock or Ctrl-C cuts short is dropped whole, so that
        the number of steps replays the run.
        """
        search = self._search
        extent = Extent(self._size, search.steps_allowed(steps), grain)
        inputs = PopulationInputs(self._starts, self._reports)
        outputs = search.attempt(
            self._chains, lambda: self._chains.run_chains(self._program, inputs, settings, extent, search.is_over)
        )
        if outputs is None:
            return False
        self._reports = outputs.reports.copy()
        self._start_count = 0
        self._row = 1 - self._row
        best = self._new_best()
        search.count_round(extent.steps, self._size, int(self._reports["evaluated"].sum()))
        if best:
            search.offer(best)
        return True

    def _new_best(self) -> Solution | None:
        reports = self._reports
        chain = int(np.lexsort((reports["best_cost"], reports["best_lateness"]))[0])
        score = Score(int(reports["best_lateness"][chain]), int(reports["best_cost"][chain]))
        if score < self._search.best.score:
            return Solution(score, self._chains.read_row(self._program, "best_plans", chain))
        return None
