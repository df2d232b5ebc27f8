"""The dispatcher's rule and the annealer on days."""

import json

import numpy as np
import pytest

import railgpu
from bench.common import SUITES, read_suite
from railgpu.backends.base import Workload
from railgpu.backends.day_plan import DayPlan
from railgpu.backends.threads import Threads
from railgpu.encoding.day_schedules import day_schedule_of
from railgpu.encoding.days import encode_day
from railgpu.methods.days.rule import by_the_rule, move_time
from railgpu.methods.days.scales import Scales
from railgpu.methods.days.windows import Cutter
from railgpu.model.objective import Objective
from railgpu.solver.encodings import encoding_of
from railgpu_kernels.programs.registry import PROGRAMS, WINDOWS
from railgpu_kernels.state.layout import NEVER
from railgpu_kernels.targets import cpu_days
from tests.support.days import example, schedule_of
from tests.support.instances import random_instance
from tools.random_days import random_day

SHIFT = railgpu.generate_day(tracks=2, trains=4, containers=200, outage=1)


def test_every_valid_day_gets_a_schedule_swaps_and_relays_included():
    """`solve` returns only what has passed the checker, whose totals must equal the kernels'."""
    longest, better = 0, 0
    for seed in range(300):
        day = random_day(seed)
        by_rule, annealed = railgpu.solve(day, method="rule"), railgpu.solve(day, iterations=400, chains=2, seed=seed)
        assert Objective.of(annealed) <= Objective.of(by_rule)
        longest = max([longest, *(len(day.problem.relay(t.origin.x, t.target.x)) for t in day.problem.day.transfers)])
        better += Objective.of(annealed) < Objective.of(by_rule)
    assert (longest, better > 200) == (4, True)


def test_following_a_plan_that_nothing_has_disturbed_gives_that_plan():
    for seed in range(100):
        plan = DayPlan(day := encode_day(random_day(seed, containers=12).problem))
        before = by_the_rule(plan)
        assert plan.follow(before.plan, move_time(day)).cost == before.cost, seed


def test_following_a_plan_that_cannot_be_kept_to_keeps_every_rule():
    for seed in range(100):
        day, rng = random_day(seed, containers=12), np.random.default_rng(seed)
        plan = DayPlan(encoded := encode_day(day.problem))
        legs = by_the_rule(plan).plan.copy()
        legs["start"] //= rng.integers(2, 9)  # so that nearly all is overdue
        followed = day_schedule_of(day.problem, encoded, plan.follow(legs, move_time(encoded) // 8))
        assert railgpu.check(day, followed) == [], seed


def test_two_units_change_places_by_way_of_storage():
    ends = [{"at": "train", "train": "41850", "wagon": 1}, {"at": "train", "train": "50112", "wagon": 1}]
    day = example(containers=[{"id": "X", "from": ends[0], "to": ends[1]}, {"id": "Y", "from": ends[1], "to": ends[0]}])
    assert len(railgpu.solve(day, method="rule").moves) >= len(railgpu.solve(day, iterations=2000).moves) >= 3


def test_the_example_is_solved_as_well_as_by_hand():
    assert Objective.of(railgpu.solve(example(), iterations=5000)) <= Objective.of(schedule_of())


def test_a_chains_quick_timing_equals_timing_the_whole_plan():
    """Each wanders for a while in a window that is all of the plan, where nothing is guessed."""
    exact = compared = 0
    for seed in range(60):
        day = encode_day(random_day(seed, containers=12).problem)
        before = by_the_rule(plan := DayPlan(day))
        scales, cut = Scales.of(day, before, 0), Cutter(plan).anywhere(len(before.plan) - day.terms.cranes, 0)
        outlook = scales.outlook
        settings = (
            PROGRAMS[WINDOWS]
            .sample_settings._replace(
                stream=seed,
                terms=day.terms,
                outlook=outlook,
                hot=scales.temperature,
                cold=scales.temperature,
                wanders=1,
            )
            ._replace(edits=100, windows=1, chains=1, turns=1, turn_steps=300)
        )
        with Threads(1).open(day.arrays, Workload(WINDOWS, 1, day=day.size)) as chains:
            proposals = chains.propose(plan.tables(*cut), settings, 300, lambda: False)
            after, claimed = plan.join(settings, proposals, np.array([0])), proposals.outcomes["value"][0]
        lateness, cost = np.subtract(after.cost, before.cost)
        compared, exact = compared + (claimed < NEVER), exact + (cost + outlook.lateness * lateness == claimed)
    assert compared == 60 and exact >= 57  # it may miss a leg that is far out of the order of time


@pytest.mark.parametrize("chains", [3, 200])
def test_back_ends_and_workers_do_not_change_the_moves_and_a_timed_run_is_replayed(chains):
    timed = railgpu.solve(SHIFT, chains=chains, time_limit=0.3, workers=1)
    for backend in ("threads", "processes"):
        assert (
            railgpu.solve(SHIFT, chains=chains, iterations=timed.run.iterations, backend=backend).moves == timed.moves
        )


def test_a_chain_is_not_swayed_by_what_its_scratch_space_held(monkeypatch):
    clean, new_work = railgpu.solve(SHIFT, chains=300, iterations=300, workers=1), cpu_days.new_window_work

    def dirty(*sizes):
        work = new_work(*sizes)
        for array in () if sizes else work:
            array.view(np.uint8)[:] = 1
        return work

    monkeypatch.setattr(cpu_days, "new_window_work", dirty)
    assert railgpu.solve(SHIFT, chains=300, iterations=300, workers=2).moves == clean.moves


def test_it_beats_the_rule_by_far():
    assert railgpu.solve(SHIFT, chains=2, iterations=100_000).cost < 0.8 * railgpu.solve(SHIFT, method="rule").cost


def test_the_rule_is_no_worse_than_a_crude_one():
    rows = [json.loads(line) for line in (SUITES / "days.jsonl").read_text().splitlines()]
    for case, row in zip(read_suite(SUITES / "days.jsonl"), rows, strict=True):
        found = railgpu.solve(case.instance, method="rule")
        assert found.lateness <= row["rule"]["lateness"] and found.cost <= row["rule"]["cost"], case.instance.name


def test_the_rule_serves_trucks_in_order_of_arrival_on_days_and_instances():
    day = railgpu.generate_day(cranes=1, tracks=1, trains=1, containers=60)
    served = railgpu.figures(day, railgpu.solve(day, method="rule")).trucks
    brought = [truck.start for truck in served if truck.brings]
    assert brought == sorted(brought)
    loads = [
        {"id": n, "direction": "load", "train": 1, "wagon": w, "release": 1 + n} for n, w in enumerate([9, 1, 8, 2])
    ]
    instance = railgpu.Instance(trains=1, wagons=9, wagon_time=5, track_time=5, cranes=1, containers=loads)
    assert [move.container for move in railgpu.solve(instance, method="rule").moves] == ["0", "1", "2", "3"]
    for seed in range(30):
        assert railgpu.check(random_instance(seed), railgpu.solve(random_instance(seed), method="rule")) == []


def test_a_warm_start_is_never_worse_and_one_from_another_day_is_a_hint():
    good = railgpu.solve(SHIFT, chains=2, iterations=20_000)
    assert Objective.of(railgpu.solve(SHIFT, start_from=good, iterations=0)) <= Objective.of(good)
    assert encoding_of(SHIFT.problem).solution_of(good).cost == (0, round(1000 * good.cost))
    fewer = SHIFT.replace(containers=SHIFT.containers[5:])
    assert railgpu.solve(fewer, start_from=good, iterations=0).cost < railgpu.solve(fewer, iterations=0).cost
    for seed in range(40):
        hint = railgpu.solve(random_day(seed + 1), method="rule")
        railgpu.solve(random_day(seed), start_from=hint, iterations=50)


@pytest.mark.parametrize("method", ["exact", "sa", "psa", "grasp", "dabc"])
def test_the_other_methods_say_that_they_do_not_take_a_day(method):
    with pytest.raises(railgpu.InputError, match="not on a day; use anneal or rule"):
        railgpu.solve(example(), method=method)


def test_a_solver_announces_checked_schedules_and_the_objective_can_be_replaced():
    seen = []
    with railgpu.Solver(iterations=2000, objective="makespan=2") as solver:
        schedule = solver.solve(example(), on_best=seen.append)
    assert (schedule.cost, schedule.lower_bound, seen[-1].cost) == (2 * schedule.makespan, None, schedule.cost)
    assert railgpu.Options(objective={"makespan": 2}) == railgpu.Options(objective=" makespan = 2 ")
