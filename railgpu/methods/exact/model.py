"""The model of the paper's §3, extended to all the rules, for CP-SAT. docs/proofs.md has it in symbols."""

from collections.abc import Callable
from itertools import combinations, product

import numpy as np
from ortools.sat.python import cp_model

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import build_plans, evaluated, job_times
from railgpu.encoding.problems import Solution
from railgpu_kernels.core.values import NEVER, NONE, Score

MOST_CONSTRAINTS = 600_000
LARGEST_SUM = 2**60


def fits(encoded: Encoded) -> bool:
    """Say whether the model can be built in seconds, and whether its sums stay within CP-SAT's integers."""
    jobs = encoded.arrays.job_count
    constraints = (jobs * encoded.arrays.crane_count) ** 2
    return constraints <= MOST_CONSTRAINTS and jobs**2 * horizon(encoded) < LARGEST_SUM


def horizon(encoded: Encoded) -> int:
    """Return a time after which no move ends, if each starts as early as its order allows."""
    arrays = encoded.arrays
    moves = encoded.arrays.moves
    length = int(np.ptp(moves["wagon"])) + arrays.crane_count * arrays.spacing
    gap = max(length * arrays.wagon_time, int(moves["pick"].max()), int(moves["drop"].max()))
    return int(arrays.jobs["release"].max()) + int(moves["duration"].sum()) + gap * arrays.job_count


class ExactModel:
    """A model of all schedules that are no later in all than `most`, and end by the time `latest`.

    `on[job][crane]` is true if that crane does the job. `rehandled` has a variable for each job of a pair.
    """

    def __init__(self, encoded: Encoded, most: Score, latest: int) -> None:
        self.encoded = encoded
        self.cp = cp_model.CpModel()
        self._wagon = encoded.plain_moves["wagon"].tolist()
        self._modes = [encoded.plain_moves, encoded.rehandled_moves]
        self._jobs = range(encoded.arrays.job_count)
        self.makespan = self.cp.new_int_var(0, latest, "makespan")
        self.lateness = self.cp.new_int_var(0, most.lateness, "lateness")
        self.start = [self.cp.new_int_var(int(job["release"]), latest, "") for job in encoded.jobs]
        self.end = [self.cp.new_int_var(0, latest, "") for _ in self._jobs]
        self.on = [
            {crane: self.cp.new_bool_var("") for crane in range(job["lowest_crane"], job["highest_crane"] + 1)}
            for job in encoded.jobs
        ]
        self.rehandled: dict[int, cp_model.IntVar] = {}
        self._first: dict[tuple[int, int], cp_model.IntVar] = {}
        self._add_pairs()
        self._add_moves()
        self._add_lateness(latest)
        self._add_crane_starts()

    def _add_pairs(self) -> None:
        for load, job in enumerate(self.encoded.jobs):
            if job["partner"] != NONE and job["inbound"]:
                unload = int(job["partner"])
                rehandled = self.cp.new_bool_var("")
                self.rehandled[load] = rehandled
                self.rehandled[unload] = rehandled
                self.cp.add(self.end[load] <= self.start[unload]).only_enforce_if(rehandled)
                self.cp.add(self.end[unload] <= self.start[load]).only_enforce_if(~rehandled)

    def by_mode(self, job: int, plain: int, rehandled: int) -> cp_model.LinearExpr | int:
        """Return an expression that has one of two values, by whether the job is re-handled."""
        if plain == rehandled:
            return int(plain)
        return int(plain) + int(rehandled - plain) * self.rehandled[job]

    def duration(self, job: int) -> cp_model.LinearExpr | int:
        return self.by_mode(job, *(mode[job]["duration"] for mode in self._modes))

    def _add_moves(self) -> None:
        for job in self._jobs:
            self.cp.add_exactly_one(self.on[job].values())
            self.cp.add(self.end[job] == self.start[job] + self.duration(job))
            self.cp.add(self.end[job] <= self.makespan)
            for predecessor in self.encoded.after[job]:
                self.cp.add(self.end[predecessor] <= self.start[job])

    def _add_lateness(self, latest: int) -> None:
        late = []
        for job, due in enumerate(self.encoded.jobs["due"].tolist()):
            if due < NEVER:
                late.append(self.cp.new_int_var(0, latest, ""))
                self.cp.add(late[-1] >= self.end[job] - due)
        self.cp.add(self.lateness == sum(late))

    def _add_crane_starts(self) -> None:
        """A move waits for its own crane to come, and for the others to leave their starts."""
        encoded = self.encoded
        for job in self._jobs:
            for crane, chosen in self.on[job].items():
                place = encoded.depot_moves[crane]
                times = [encoded.depots[crane]["release"] + self._travel(place["wagon"], place["drop"], job)]
                for other, (depot, stand) in enumerate(zip(encoded.depots, encoded.depot_moves, strict=True)):
                    wait = self._clearance(crane, self._wagon[job], other, int(stand["wagon"]))
                    if wait is not None:
                        times.append(depot["blocks_until"] + wait)
                self.cp.add(self.start[job] >= int(max(times))).only_enforce_if(chosen)

    def add_conflicts(self, cancelled: Callable[[], bool]) -> None:
        """Keep two moves apart, in one order or the other, if they share a crane or are in each other's way.

        This takes most of the time of building the model, and so gives up once it is `cancelled`.
        """
        for one, other in combinations(self._jobs, 2):
            if other == one + 1 and cancelled():
                return
            first = self.cp.new_bool_var("")
            self._first[one, other] = first
            for (crane, chosen), (other_crane, also) in product(self.on[one].items(), self.on[other].items()):
                wait = self._clearance(crane, self._wagon[one], other_crane, self._wagon[other])
                if crane != other_crane and wait is None:
                    continue
                for earlier, later, order in ((one, other, first), (other, one, ~first)):
                    gap = self._travel_between(earlier, later) if wait is None else wait
                    self.cp.add(self.end[earlier] + gap <= self.start[later]).only_enforce_if(chosen, also, order)

    def _travel(self, wagon: int, row: int, job: int) -> int:
        gantry = abs(int(wagon) - self._wagon[job]) * self.encoded.arrays.wagon_time
        return max(gantry, abs(int(row) - int(self._modes[0][job]["pick"])))

    def _travel_between(self, one: int, other: int) -> cp_model.LinearExpr | int:
        return self.by_mode(one, *(self._travel(self._wagon[one], mode[one]["drop"], other) for mode in self._modes))

    def _clearance(self, crane: int, wagon: int, other_crane: int, other_wagon: int) -> int | None:
        """Return the wait between moves of two cranes at those wagons, or None if they can be made at once."""
        side = (other_crane > crane) - (other_crane < crane)
        arrays = self.encoded.arrays
        depth = side * (wagon - other_wagon + (other_crane - crane) * arrays.spacing)
        return depth * arrays.clearing_time if depth > 0 else None

    def hint(self, solution: Solution) -> None:
        """Give CP-SAT that solution to start from."""
        times = job_times(self.encoded.arrays, solution.plan)
        crane = times.crane.tolist()
        start = times.start.tolist()
        end = times.end.tolist()
        rehandled = times.rehandled.tolist()
        self.cp.clear_hints()  # type: ignore[no-untyped-call]
        for job in self._jobs:
            self.cp.add_hint(self.start[job], start[job])
            self.cp.add_hint(self.end[job], end[job])
            for candidate, chosen in self.on[job].items():
                self.cp.add_hint(chosen, candidate == crane[job])
            if job in self.rehandled and self.encoded.jobs[job]["inbound"]:
                self.cp.add_hint(self.rehandled[job], rehandled[job])
        for (one, other), first in self._first.items():
            self.cp.add_hint(first, start[one] <= start[other])

    def solution(self, value: Callable[[cp_model.IntVar], int]) -> Solution:
        """Dispatch the jobs with CP-SAT's cranes and in its order. No move is then later than CP-SAT had it."""
        order = np.argsort([value(start) for start in self.start], kind="stable")
        cranes = [next(crane for crane, chosen in choice.items() if value(chosen)) for choice in self.on]
        return evaluated(self.encoded.arrays, build_plans(self.encoded.arrays, [order], [cranes], None)[0])
