"""The dispatcher's rule and the annealer on days."""

import json

import numpy as np
import pytest

import railgpu
from bench.common import SUITES, read_suite
from railgpu.backends.base import Extent, Workload
from railgpu.backends.threads import Threads
from railgpu.encoding.days.arrays import encode_day
from railgpu.encoding.days.schedules import day_schedule_of
from railgpu.methods.days.cutting import Cutter
from railgpu.methods.days.rule import move_time, planned_by_rule
from railgpu.methods.days.scales import scales_for
from railgpu.model.objective import Objective
from railgpu.solver.encodings import encoding_of
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.days.chain import WindowRound
from railgpu_kernels.days.program import WINDOWS
from railgpu_kernels.days.window import MOST_LEGS
from railgpu_kernels.targets import cpu
from tests.support import optima
from tests.support.days import example, schedule_of
from tests.support.instances import random_instance
from tests.support.marks import first_and_slow
from tools.random_days import random_day

SHIFT = railgpu.generate_day(tracks=2, trains=4, containers=200, outage=1)


@pytest.mark.parametrize("seed", first_and_slow(range(12), quick=3))
def test_the_annealer_reaches_the_brute_force_optimum(seed):
    """It may do better only by storing more containers than the brute force has tried."""
    day = optima.tiny_day(seed)
    found = railgpu.solve(day, chains=2, iterations=20_000)
    stored = len(found.moves) - len(day.containers)
    assert Objective.of(found) == optima.optimum(day, most_stored=max(1, stored))


def test_every_valid_day_gets_a_schedule_swaps_and_relays_included():
    """`solve` returns only what has passed the checker, whose totals must equal the kernels'."""
    longest, better = 0, 0
    for seed in range(300):
        day = random_day(seed)
        by_rule, annealed = railgpu.solve(day, method="rule"), railgpu.solve(day, iterations=400, chains=2, seed=seed)
        assert Objective.of(annealed) <= Objective.of(by_rule)
        longest = max([longest, *(len(day.problem.relay(t.origin.x, t.target.x)) for t in day.problem.transfers)])
        better += Objective.of(annealed) < Objective.of(by_rule)
    assert (longest, better > 200) == (4, True)


def test_following_a_plan_that_nothing_has_disturbed_gives_that_plan():
    for seed in range(100):
        plan = planned_by_rule(day := encode_day(random_day(seed, containers=12).problem))
        before = plan.solution
        assert plan.follow(before.plan, move_time(day)).score == before.score, seed


def test_following_a_plan_that_cannot_be_kept_to_keeps_every_rule():
    for seed in range(100):
        day, rng = random_day(seed, containers=12), np.random.default_rng(seed)
        plan = planned_by_rule(encoded := encode_day(day.problem))
        legs = plan.legs.copy()
        legs["start"] //= rng.integers(2, 9)  # so that nearly all is overdue
        followed = day_schedule_of(day.problem, encoded, plan.follow(legs, move_time(encoded) // 8))
        assert railgpu.check(day, followed) == [], seed


def test_two_units_change_places_by_way_of_storage():
    ends = [{"at": "train", "train": "41850", "wagon": 1}, {"at": "train", "train": "50112", "wagon": 1}]
    day = example(containers=[{"id": "X", "from": ends[0], "to": ends[1]}, {"id": "Y", "from": ends[1], "to": ends[0]}])
    by_rule, found = railgpu.solve(day, method="rule"), railgpu.solve(day, iterations=2000)
    assert [plan.moves[0].target.row for plan in (by_rule, found)] == ["A", "A"]
    assert found.cost == pytest.approx(railgpu.solve(day, iterations=20_000, seed=1).cost, rel=1e-3)
    assert found.cost < by_rule.cost


def test_the_example_is_solved_better_than_by_hand_whatever_the_seed():
    (found,) = {Objective.of(railgpu.solve(example(), iterations=20_000, seed=seed)) for seed in range(4)}
    assert found < Objective.of(schedule_of())


def test_a_chains_quick_timing_equals_timing_the_whole_plan():
    """Each shakes a window that is all of the plan, where nothing is guessed."""
    exact = compared = 0
    for seed in range(200):
        day = encode_day(random_day(seed, containers=12).problem)
        plan = planned_by_rule(day)
        before, cutter = plan.solution, Cutter(day.arrays, plan)
        scales, cut = scales_for(day, before, 0), cutter.anywhere(cutter.leg_count, 0)
        settings = WindowRound(
            seed, scales.delay_costs, scales.temperature, scales.temperature, 0, 1, 1, 1, 1, 300, MOST_LEGS, 1
        )
        with Threads(1).open(day.arrays, Workload((WINDOWS,), 1)) as chains:
            proposals = chains.run_chains(WINDOWS, plan.inputs(*cut), settings, Extent(1, 300, 300), lambda: False)
            after, claimed = plan.join(settings, proposals, np.array([0])), proposals.outcomes["rise"][0]
        lateness, cost = np.subtract(after.score, before.score)
        compared += claimed < NEVER
        exact += cost + scales.delay_costs.lateness * lateness == claimed
    assert compared == 200 and exact >= 185  # it may miss a leg that is far out of the order of time


@pytest.mark.parametrize("chains", [3, 200])
def test_back_ends_and_workers_do_not_change_the_moves_and_a_timed_run_is_replayed(chains):
    timed = railgpu.solve(SHIFT, chains=chains, time_limit=0.3, workers=1)
    for backend in ("threads", "processes"):
        assert (
            railgpu.solve(SHIFT, chains=chains, iterations=timed.run.iterations, backend=backend).moves == timed.moves
        )


def test_a_chain_is_not_swayed_by_what_its_scratch_space_held(monkeypatch):
    clean, new_work = railgpu.solve(SHIFT, chains=300, iterations=300, workers=1), cpu.new_work

    def dirty(*arguments):
        work = new_work(*arguments)
        for array in work:
            array.view(np.uint8)[:] = 1
        return work

    monkeypatch.setattr(cpu, "new_work", dirty)
    assert railgpu.solve(SHIFT, chains=300, iterations=300, workers=2).moves == clean.moves


@pytest.mark.parametrize(
    ("day", "most"),
    [
        (SHIFT, 2_340_000),
        (railgpu.generate_day(seed=5), 10_130_000),
        (railgpu.generate_day(cranes=2, outage=1, seed=5), 22_730_000),
    ],
    ids=["a shift", "a day", "a busy day"],
)
def test_quality_at_a_realistic_size(day, most):
    """Each limit is 1.5% above what these steps gave when it was set. A tenth of the steps does not reach it."""
    brief, full = (railgpu.solve(day, chains=2, iterations=steps) for steps in (15_000, 150_000))
    assert Objective.of(full) <= (0, most) < Objective.of(brief)


def test_the_rule_is_well_ahead_of_a_crude_one():
    rows = [json.loads(line) for line in (SUITES / "days.jsonl").read_text().splitlines()]
    ratios = []
    for case, row in zip(read_suite(SUITES / "days.jsonl"), rows, strict=True):
        found = railgpu.solve(case.instance, method="rule")
        assert found.lateness == 0 and found.cost <= row["rule"]["cost"], case.instance.name
        ratios.append(found.cost / row["rule"]["cost"])
    assert np.mean(ratios) < 0.67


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
    assert encoding_of(SHIFT.problem).solution_of(good.moves).score == (0, round(1000 * good.cost))
    fewer = SHIFT.replace(containers=SHIFT.containers[5:])
    assert railgpu.solve(fewer, start_from=good, iterations=0).cost < railgpu.solve(fewer, iterations=0).cost
    for seed in range(40):
        hint = railgpu.solve(random_day(seed + 1), method="rule")
        by_rule = railgpu.solve(random_day(seed), method="rule")
        assert Objective.of(railgpu.solve(random_day(seed), start_from=hint, iterations=50)) <= Objective.of(by_rule)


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
