"""The dispatcher's rule on a day. `railgpu_kernels.days.host.rule` has the rule itself."""

import numpy as np

from railgpu.backends.base import Chains
from railgpu.checking.judging import require_valid
from railgpu.encoding.days.arrays import EncodedDay, encode_day
from railgpu.encoding.days.schedules import day_schedule_of
from railgpu.encoding.remainders.days import DayRemainder
from railgpu.methods.algorithm import Algorithm, Setup
from railgpu.methods.days.plan import DayPlan, compile_day_plan
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.search.running import Search
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.layout import DIRECT


def run(search: Search, chains: Chains, setup: Setup) -> None:
    search.offer(planned_by_rule(search.day).solution)


def planned_by_rule(day: EncodedDay) -> DayPlan:
    plan = DayPlan(day.arrays, day.crane_starts)
    plan.make_by_rule(_borders(day), move_time(day))
    return plan


def rule_schedule(day: Day, beside: DaySchedule) -> DaySchedule:
    """Return what the rule gives, to be shown beside a valid schedule. It starts from the same facts, if any."""
    RULE_ON_DAY.compile()
    remainder = None
    problem = day.problem
    if state := beside.state:
        remainder = DayRemainder(day, [move for move in beside.moves if state.is_fact(move)], state)
        problem = remainder.problem
    encoded = encode_day(problem)
    schedule = day_schedule_of(problem, encoded, planned_by_rule(encoded).solution)
    return require_valid(day, remainder.whole(schedule.moves) if remainder else schedule)


def move_time(day: EncodedDay) -> int:
    """Return the mean duration of a direct move, with each truck standing where that is shortest."""
    moves = day.moves_in_mode(DIRECT)
    has_free_place = (moves["pick"] == NONE) | (moves["drop"] == NONE)
    along = np.where(has_free_place, 0, np.abs(moves["pick"] - moves["drop"]))
    across = np.abs(moves["pick_y"] - moves["drop_y"])
    durations = np.maximum(along, across).astype(np.int64) + moves["handling"]
    return max(1, int(durations.sum()) // max(1, len(moves)))


def _borders(day: EncodedDay) -> Array:
    """Return the highest place of each crane's zone. The zones have equally many moves."""
    moves = day.moves_in_mode(DIRECT)
    picks = moves["pick"].astype(np.int64)
    drops = moves["drop"].astype(np.int64)
    middles = np.where((picks == NONE) | (drops == NONE), np.maximum(picks, drops), (picks + drops) // 2)
    middles = np.sort(np.append(middles[middles != NONE], 0))
    crane_count = day.arrays.crane_count
    return np.append(middles[len(middles) * np.arange(1, crane_count) // crane_count], NEVER)


RULE_ON_DAY = Algorithm(run, (compile_day_plan,))
