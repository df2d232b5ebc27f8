"""The host's share of a round on parts, which is the same for every back end: cutting the plan, and joining it."""

from typing import Any

import numpy as np

from railgpu.backends.base import Workload
from railgpu.encoding.plans import Solution
from railgpu_kernels.parts.choosing import Chosen, Outline
from railgpu_kernels.parts.cutting import Cut
from railgpu_kernels.parts.joining import Join, Joined
from railgpu_kernels.parts.pricing import Adaptation
from railgpu_kernels.programs.registry import PARTS, PROGRAMS
from railgpu_kernels.state.layout import NEVER, Arrays, Cost
from railgpu_kernels.state.parts import MOST_NODES, PartTables, Prices
from railgpu_kernels.state.settings import REPORT, Proposals
from railgpu_kernels.targets import cpu


class Workshop:
    """Holds the plan that the chains work on, with its `cost`, and the best that it has been since it was loaded."""

    def __init__(self, arrays: Arrays, workload: Workload) -> None:
        size, self._arrays, self.work = len(arrays.jobs), arrays, cpu.new_work(arrays)
        self._tables = workload.allocate_parts(arrays, np.zeros)
        self.prices = Prices(np.zeros(size, np.int32), *np.zeros((2, arrays.crane_count), np.int64))
        self._chosen = Chosen(*(np.zeros(max(size, MOST_NODES), np.int32) for _ in Chosen._fields))
        self._joined = Joined(
            report=np.zeros(1, REPORT),
            best_plan=np.zeros(2 * size, np.uint16),
            ranking=np.zeros(len(self._tables.parts), np.int64),
            following=np.zeros(size, np.uint16),
            ends=np.zeros(size, np.int64),
        )
        self.report: Any = self._joined.report[0]  # counts since the plan was loaded
        self.cost = Cost(NEVER, NEVER)

    def load(self, solution: Solution) -> None:
        self.cost = cpu.dispatch_plan(self._arrays, self.work, solution.plan)
        self._joined.report[:] = 0
        self._joined.best_plan[:], self.report["best_lateness"], self.report["best_makespan"] = (
            solution.plan,
            *self.cost,
        )

    @property
    def best_cost(self) -> Cost:
        return Cost(int(self.report["best_lateness"]), int(self.report["best_makespan"]))

    @property
    def best(self) -> Solution:
        return Solution(self.best_cost, self._joined.best_plan.copy())

    def cut(self, adaptation: Adaptation, cut: Cut) -> PartTables:
        tables = self._tables
        nodes = cpu.cut_plan(self._arrays, self.work, self.prices, adaptation, cut, self._chosen, tables)
        return PartTables(tables.parts[: cut.parts], tables.nodes[:nodes], tables.moves[: 2 * nodes], *tables[3:])

    def join(self, settings: Join, proposals: Proposals) -> int:
        """Returns how many places the chains have priced."""
        before = int(self.report["evaluated"])
        self.cost = cpu.join_proposals(
            self._arrays, self.work, self.prices, settings, self._tables, proposals, self._joined
        )
        if self.cost.lateness == NEVER:  # a circle of precedences, through cranes that were judged apart
            self.cost = cpu.dispatch_plan(self._arrays, self.work, self._joined.best_plan)
        return int(self.report["evaluated"]) - before

    def compile(self, proposals: Proposals) -> None:
        """Compile the cut and the join, or load them from the cache, by doing nothing with them."""
        self.cut(Adaptation(0, 0, 0, 0, 0), Cut(0, 0, Outline._make(0 for _ in Outline._fields), 0))
        self.join(Join(PROGRAMS[PARTS].sample_settings, 0, 0, 0), proposals)
