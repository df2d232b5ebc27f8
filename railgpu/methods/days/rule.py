"""The dispatcher's rule on a day. `railgpu_kernels.days.host.rule` has the rule itself."""

from contextlib import suppress
from functools import partial

import numpy as np

from railgpu.backends.base import Chains
from railgpu.checking.judging import require_valid
from railgpu.encoding.days.arrays import EncodedDay, encode_day
from railgpu.encoding.days.schedules import day_schedule_of
from railgpu.encoding.problems import best_of
from railgpu.encoding.remainders.days import DayRemainder
from railgpu.errors import SolverError
from railgpu.methods.algorithm import Algorithm, Setup
from railgpu.methods.days.plan import DayPlan, compile_day_plan
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.search.running import Search
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.host.rule_options import Agenda, Restraint, new_agenda
from railgpu_kernels.days.host.stacks import USUAL_THRIFT, Packing

TIGHT = Packing(thrift=20 * USUAL_THRIFT)
MOST_RANDOM_ATTEMPTS = 48
RANDOM_ATTEMPT_JOBS = 4000  # The random attempts plan at most so many jobs together.


class NoRoomError(Exception):
    """The rule has found no plan, since from that millisecond on the yard had no room for that job's container."""

    def __init__(self, job: int, time: int) -> None:
        super().__init__(job, time)
        self.job = job
        self.time = time


def run(search: Search, chains: Chains, setup: Setup) -> None:
    first_plan(search, setup)


def first_plan(search: Search, setup: Setup) -> DayPlan:
    """Offer the rule's plan. Return that, or the plan to start from if that is better or the rule has none."""
    try:
        plan = planned_by_rule(search.day)
    except NoRoomError:
        if setup.start is None:
            raise
        plan = DayPlan(search.day.arrays, search.day.crane_starts)
    search.offer(plan.solution)
    if setup.start and search.best is setup.start:
        plan.load(setup.start.plan)
    return plan


def planned_by_rule(day: EncodedDay) -> DayPlan:
    """If the yard runs out of room, the rule tries again: more sparingly, and at last with spots chosen at random."""
    plan = DayPlan(day.arrays, day.crane_starts)
    agenda_with = partial(new_agenda, day.arrays, day.crane_starts["end"], borders(day), move_time(day))
    first = agenda_with(Restraint())
    best = plan.make_by_rule(first, Packing())
    if best and not (best.score.lateness and first.notes["was_short"][0]):
        return plan
    restraints = _restraints(int(first.notes["most_passing"][0]))
    for restraint in restraints:
        found = plan.make_by_rule(agenda_with(restraint), TIGHT)
        best = best_of(filter(None, (best, found))) if found else best
        if best and not best.score.lateness:
            break
    for seed in range(1, 1 + min(MOST_RANDOM_ATTEMPTS, RANDOM_ATTEMPT_JOBS // day.arrays.job_count)):
        best = best or plan.make_by_rule(agenda_with(restraints[seed % len(restraints)]), TIGHT._replace(seed=seed))
    if best is None:
        raise _shortage_in(first)
    plan.load(best.plan)
    return plan


def _restraints(most_passing: int) -> list[Restraint]:
    """Return them from none to the strictest. So many containers have waited on spots at once with none."""
    limits = dict.fromkeys([NEVER, *(most_passing * quarters // 4 for quarters in (3, 2, 1, 0))])
    return [*map(Restraint, limits), Restraint(NEVER, fills_last=True), Restraint(0, fills_last=True)]


def _shortage_in(agenda: Agenda) -> Exception:
    """Return the error for the first shortage of room that the rule has not got over."""
    first = agenda.shortages[agenda.shortages["time"].argmin()]
    if first["time"] == NEVER:
        return SolverError("the dispatcher's rule has come to a halt; please report this with the day")
    return NoRoomError(int(first["homeless"]), int(first["time"]))


def rule_schedule(day: Day, beside: DaySchedule) -> DaySchedule | None:
    """Return what the rule gives, to be shown beside a valid schedule. It starts from the same facts, if any.

    It is None if the yard is too full for the rule.
    """
    RULE_ON_DAY.compile()
    remainder = None
    problem = day.problem
    if state := beside.state:
        remainder = DayRemainder(day, [move for move in beside.moves if state.is_fact(move)], state)
        problem = remainder.problem
    encoded = encode_day(problem)
    with suppress(NoRoomError):
        schedule = day_schedule_of(problem, encoded, planned_by_rule(encoded).solution)
        return require_valid(day, remainder.whole(schedule.moves) if remainder else schedule)
    return None


def move_time(day: EncodedDay) -> int:
    """Return the mean duration of a direct move, with each truck standing where that is shortest."""
    moves = day.direct_moves
    has_free_place = (moves["pick"] == NONE) | (moves["drop"] == NONE)
    along = np.where(has_free_place, 0, np.abs(moves["pick"] - moves["drop"]))
    across = np.abs(moves["pick_y"] - moves["drop_y"])
    durations = np.maximum(along, across).astype(np.int64) + moves["handling"]
    return max(1, int(durations.sum()) // max(1, len(moves)))


def borders(day: EncodedDay) -> Array:
    """Return the highest place of each crane's zone. The zones have equally many moves."""
    moves = day.direct_moves
    picks = moves["pick"].astype(np.int64)
    drops = moves["drop"].astype(np.int64)
    middles = np.where((picks == NONE) | (drops == NONE), np.maximum(picks, drops), (picks + drops) // 2)
    middles = np.sort(np.append(middles[middles != NONE], 0))
    crane_count = day.arrays.crane_count
    return np.append(middles[len(middles) * np.arange(1, crane_count) // crane_count], NEVER)


RULE_ON_DAY = Algorithm(run, (compile_day_plan,))
