"""The host's share of a round on parts, which is the same for every back end."""

import numpy as np

from railgpu.encoding.plans import dispatched, new_work
from railgpu.encoding.problems import Solution
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.programs import Capacity, all_zeros
from railgpu_kernels.core.values import NEVER, Score
from railgpu_kernels.instances.dispatch.layout import NOBODY, Arrays, plan_length, sample_arrays
from railgpu_kernels.instances.parts.joining import Join, Joined, join
from railgpu_kernels.instances.parts.ledger import new_ledger
from railgpu_kernels.instances.parts.part import PartProposals, PartRound
from railgpu_kernels.instances.parts.penalties import Adaptation, Multipliers, prepare_plan
from railgpu_kernels.instances.parts.plan import allocate_plan
from railgpu_kernels.instances.parts.program import PARTS
from railgpu_kernels.targets import cpu

# A round tries so many proposals that promise no gain, and one more for every so many jobs.
WITHOUT_GAIN = 24
JOBS_PER_ONE_WITHOUT_GAIN = 64

# A join times at most so many jobs anew, and so many more for each job, so that its work grows in step with the plan.
MOST_RETIMED = 25_000
RETIMED_PER_JOB = 6
MOST_JOBS_TO_DISPATCH_TWICE = 2000


class PartPlan:
    """The plan that the chains work on.

    `current` is that plan with its true cost, and `best` the best that it has been since it was loaded. `timed` is the
    form in which a back end is given it.
    """

    def __init__(self, arrays: Arrays, start: Solution) -> None:
        size = len(arrays.jobs)
        self._arrays = arrays
        self._work = new_work(arrays)
        self._ledger = new_ledger(arrays)
        self._multipliers = Multipliers(np.zeros(size, np.int32), np.zeros(arrays.crane_count, np.int64))
        self._joined = Joined(np.full(2 * size, NOBODY, np.uint16), np.full(2 * size, NOBODY, np.uint16))
        self.timed = allocate_plan(arrays, np.zeros)
        self.load(start)

    def load(self, solution: Solution) -> None:
        """Go on from another plan, in which no job has a priority."""
        self.current = self.best = self._dispatched(solution.plan)

    def forget_penalties(self) -> None:
        self._multipliers.penalties[:] = 0

    def prepare(self, adaptation: Adaptation) -> int:
        """Bring `timed` up to date for the next round, and return how many jobs are late."""
        return cpu.on_host(prepare_plan)(
            self._arrays, self._work, adaptation, self._multipliers, self.timed, self._ledger
        )

    def join(self, settings: PartRound, temperature: int, found: PartProposals) -> None:
        """Take in what the round has found. The join only estimates, so what it arrives at is dispatched."""
        ranking = found.proposals["rise"].argsort(kind="stable")
        jobs = self._arrays.job_count
        terms = Join(
            temperature=temperature,
            lateness=self.current.score.lateness,
            best_lateness=self.best.score.lateness,
            best_makespan=self.best.score.cost,
            most_without_gain=WITHOUT_GAIN + jobs // JOBS_PER_ONE_WITHOUT_GAIN,
            most_retimed=MOST_RETIMED + RETIMED_PER_JOB * jobs,
        )
        outcome = cpu.on_host(join)(
            self._arrays, self.timed, self._ledger, settings, terms, found, ranking, self._joined
        )
        if outcome.kept == 0:
            return
        # In a large plan that is still late, what the last few proposals have lost is not worth another dispatch.
        is_worth_it = outcome.best_lateness == 0 or jobs <= MOST_JOBS_TO_DISPATCH_TWICE
        if 0 < outcome.best_after < outcome.kept and is_worth_it:
            self._note(self._dispatched(self._joined.best))
        last = self._dispatched(self._joined.last)
        self._note(last)
        self.current = last if last.score < Score(NEVER, NEVER) else self._dispatched(self.current.plan)

    def _dispatched(self, plan: Array) -> Solution:
        """Return a copy of the plan with its cost, and leave its times in `_work`."""
        return Solution(dispatched(self._arrays, self._work, plan), plan.copy())

    def _note(self, solution: Solution) -> None:
        if solution.score < self.best.score:
            self.best = solution


def compile_part_plan() -> None:
    """Compile the host's kernels, or load them from the cache, by running them on nothing."""
    arrays = sample_arrays()
    plan = PartPlan(arrays, Solution(Score(0, 0), np.zeros(plan_length(arrays), np.uint16)))
    plan.prepare(all_zeros(Adaptation))
    plan.join(PARTS.sample_settings, 0, PARTS.allocate(arrays, Capacity(0, 0), np.zeros).outputs)
