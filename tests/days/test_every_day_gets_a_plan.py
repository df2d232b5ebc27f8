"""A day that can be delivered gets a plan, however awkward it is. `solve` returns only what has passed the checker.

AWKWARD_DAYS=20000 runs that many.
"""

import os
import random
from pathlib import Path

import railgpu
from tests.support.days import awkward_day

CASES = Path(__file__).with_name("cases") / "rule-halts"


def test_a_job_that_two_cranes_leave_to_each_other():
    assert railgpu.solve(CASES / "day.json", method="rule").moves[-1].target == railgpu.Point(row="1", x=10)
    day = railgpu.read(CASES / "replan-day.json")
    assert railgpu.check(day, railgpu.replan(day, CASES / "replan-plan.json", 3359.617, method="rule")) == []


def test_awkward_days_and_their_replans():
    for seed in range(int(os.environ.get("AWKWARD_DAYS", 300))):
        day = awkward_day(seed)
        plan = railgpu.solve(day, method="rule")
        at = round(random.Random(seed).uniform(0, plan.makespan), 3)
        again = railgpu.replan(day, plan, at, method="rule", start_from=plan.replace(moves=[]))
        assert {move.container for move in again.moves} == {unit.id for unit in day.containers}, seed
