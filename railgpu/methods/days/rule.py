"""The dispatcher's rule on a day. `railgpu_kernels.days.dispatching` has the rule itself."""

import numpy as np

from railgpu.backends.base import Chains
from railgpu.backends.compiling import DAYS, compile_for_cpu
from railgpu.backends.day_plan import DayPlan
from railgpu.checking.rules import require_valid
from railgpu.encoding.day_schedules import day_schedule_of
from railgpu.encoding.days import EncodedDay, encode_day
from railgpu.encoding.plans import Solution
from railgpu.encoding.remainders.remainder import Remainder
from railgpu.methods.setup import Setup
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.schedule import Schedule
from railgpu.search.running import Search
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.state.layout import NEVER, NONE


def run(search: Search, chains: Chains | None, setup: Setup) -> None:
    search.offer(by_the_rule(DayPlan(search.day)))


def rule_schedule(day: Day, beside: DaySchedule) -> DaySchedule:
    """What the rule gives, for showing beside a valid schedule: from the same facts, if that has any."""
    compile_for_cpu(DAYS)
    state = beside.state
    remainder = state and Remainder(day, [move for move in beside.moves if state.is_fact(move)], state)
    encoded = encode_day(problem := remainder.problem if remainder else day.problem)
    found: Schedule = day_schedule_of(problem, encoded, by_the_rule(DayPlan(encoded)))
    schedule = require_valid(day, remainder.whole(found.moves) if remainder else found)
    assert isinstance(schedule, DaySchedule)
    return schedule


def by_the_rule(plan: DayPlan) -> Solution:
    return plan.dispatch(_borders(plan.day), move_time(plan.day))


def move_time(day: EncodedDay) -> int:
    """The mean duration of a direct move."""
    forms = day.forms[: 3 * len(day.jobs) : 3]
    along = np.where((forms["pick"] == NONE) | (forms["drop"] == NONE), 0, np.abs(forms["pick"] - forms["drop"]))
    durations = np.maximum(along, np.abs(forms["pick_y"] - forms["drop_y"])).astype(np.int64) + forms["handling"]
    return max(1, int(durations.sum()) // max(1, len(forms)))


def _borders(day: EncodedDay) -> Array:
    """Zones with equally many moves."""
    forms, cranes = day.forms[: 3 * len(day.jobs) : 3], day.terms.cranes
    pick, drop = (forms[end].astype(np.int64) for end in ("pick", "drop"))
    homes = np.where(pick == NONE, drop, np.where(drop == NONE, pick, (pick + drop) // 2))
    homes = np.sort(np.append(homes[homes != NONE], 0))
    return np.append(homes[len(homes) * np.arange(1, cranes) // cranes], NEVER)
