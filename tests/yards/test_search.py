"""The rule and the annealer on yards. `solve` and `replan` return only what has passed the checker.

RANDOM_YARDS=5000 runs that many.
"""

import os
import random
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import railgpu
from bench.common import SUITES, read_suite
from bench.yards import days_in_a_row
from railgpu import Objective
from railgpu.backends.base import Extent, Workload
from railgpu.backends.threads import Threads
from railgpu.encoding.days.arrays import encode_day
from railgpu.methods.days.cutting import Cutter
from railgpu.methods.days.rule import NoRoomError, planned_by_rule
from railgpu.methods.days.scales import scales_for
from railgpu.solver.encodings import encoding_of
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.days.chain import WindowRound
from railgpu_kernels.days.program import WINDOWS
from railgpu_kernels.days.window import MOST_LEGS
from tests.support.yards import bay_to_empty, fewest_digs, on_wagon, plan_of, stored, yard, yard_with
from tools.random_yards import random_yard

CASES = Path(__file__).with_name("cases")
SHIFT = railgpu.generate_day(tracks=2, trains=4, containers=200, outage=1, stock=150)
STAY = {"at": "stay"}


def test_random_yards_through_the_rule_the_search_and_replans():
    count = int(os.environ.get("RANDOM_YARDS", 150))
    full = dug = better = 0
    for seed in range(count):
        day, rng = random_yard(seed), random.Random(seed)
        try:
            by_rule = railgpu.solve(day, method="rule")
        except railgpu.InputError as error:
            assert re.search(r"too full: from \d+ s on, no place can be found for '\w+'", str(error)), seed
            assert ("of the kind" in str(error)) == bool(day.kinds), seed
            full += 1
            continue
        plan = railgpu.solve(day, chains=2, iterations=1500, seed=seed)
        assert encoding_of(day.problem).solution_of(plan.moves).score <= tuple(
            round(1000 * each) for each in Objective.of(plan)
        )
        at = round(rng.uniform(0, plan.makespan), 3)
        again = railgpu.replan(day, plan, at, chains=2, iterations=200, freeze=rng.choice([0, 2]))
        # A replan expects the trucks of a slot later, and so may cost more.
        has_slots = any(unit.origin.until or unit.target.until for unit in day.containers)
        assert has_slots or Objective.of(again) <= Objective.of(plan), seed
        assert Objective.of(plan) <= Objective.of(by_rule), seed
        assert railgpu.price(day, again.moves).lateness == again.lateness, seed
        dug += railgpu.figures(day, by_rule).digs > 0
        better += Objective.of(plan) < Objective.of(by_rule)
    assert full < 0.3 * count and dug > 0.25 * count and better > 0.45 * count


def test_a_chains_quick_pricing_equals_pricing_the_whole_plan():
    """Each shakes a window that is all of the plan, where nothing is guessed."""
    exact = compared = 0
    for seed in range(200):
        day = encode_day(random_yard(seed).problem)
        with suppress(NoRoomError):
            plan = planned_by_rule(day)
            before, cutter = plan.solution, Cutter(day.arrays, plan)
            if not day.container_count:
                continue
            scales, cut = scales_for(day, before, 0), cutter.anywhere(cutter.leg_count, 0)
            hot = scales.temperature
            settings = WindowRound(seed, scales.delay_costs, hot, hot, scales.noise, 1, 1, 1, 1, 300, MOST_LEGS, 1)
            with Threads(1).open(day.arrays, Workload((WINDOWS,), 1)) as chains:
                proposals = chains.run_chains(WINDOWS, plan.inputs(*cut), settings, Extent(1, 300, 300), lambda: False)
                after, claimed = plan.join(settings, proposals, np.array([0])), proposals.outcomes["rise"][0]
            lateness, cost = np.subtract(after.score, before.score)
            compared += claimed < NEVER
            exact += cost + scales.delay_costs.lateness * lateness == claimed
    assert compared > 120 and exact >= 0.95 * compared  # it may miss a leg that is far out of the order of time


@pytest.mark.parametrize("seed", range(8))
def test_a_bay_is_emptied_with_the_fewest_digs(seed):
    numbers = random.Random(seed).sample(range(1, 10), 9)
    stacks = [numbers[first : first + 3] for first in (0, 3, 6)]
    plan = railgpu.solve(bay_to_empty(stacks, tiers=5), chains=2, iterations=30_000)
    assert len(plan.moves) - 9 == fewest_digs(stacks, tiers=5)


def test_the_example_is_solved_at_least_as_well_as_by_hand():
    assert railgpu.solve(yard(), iterations=3000).cost <= plan_of().cost


def test_the_rule_digs_ahead_onto_the_nearest_spot_that_buries_nothing():
    sooner = {"kind": "40ft", "from": stored(3), "to": {"at": "truck", "arrival": 2000}}
    later = {"kind": "40ft", "from": stored(5), "to": STAY}
    dig, *_ = railgpu.solve(yard_with(T=sooner, U=later, S=None), method="rule").moves
    assert (dig.container, dig.target.bay, dig.target.tier) == ("Q", 5, 2) and dig.end < 300


def test_the_rule_makes_room_by_restacking():
    scattered = {f"T{bay}": {"kind": "20ft", "from": stored(bay), "to": STAY} for bay in (4, 6, 8)}
    day = yard_with(**scattered, P={"to": STAY})
    plan = railgpu.solve(day, method="rule")
    assert railgpu.figures(day, plan).digs == 1 and plan.moves[-1].container == "S"


def test_a_yard_that_is_too_full_says_when_and_for_which_kind(cli):
    parked = {f"T{bay}": {"kind": "trailer", "from": stored(bay), "to": STAY} for bay in (3, 6)}
    yard_with(**parked, S=None).replace(start="2026-03-02 06:00").write("day.json")
    printed = cli("solve", "day.json", "-o", "plan.json")
    assert printed.status == 2 and not Path("plan.json").exists()
    assert "too full: from 06:08:12 on, no place can be found for 'Q', of the kind '40ft'" in printed.err


def test_cranes_that_stand_closer_than_a_container_is_long_take_turns_on_its_bays():
    row = {"y": 18, "bays": 30, "bay_length": 3, "tiers": 2}
    for seed in range(4):
        day = railgpu.generate_day(cranes=4, tracks=1, trains=1, containers=24, stock=4, seed=seed)
        opening = [unit for unit in day.containers if unit.origin.at != "storage"]
        kinds = {name: kind.replace(rows=None) for name, kind in day.kinds.items()}
        narrow = day.replace(gap=1, storage={"A": row}, kinds=kinds, containers=opening, handling=600)
        assert (arrays := encode_day(narrow.problem).arrays).overhang > arrays.gap
        assert railgpu.check(narrow, railgpu.solve(narrow, chains=2, iterations=3000)) == []


@pytest.mark.parametrize("seed", [1260, 3613])
def test_no_move_sets_off_for_a_spot_before_the_move_that_clears_it(seed):
    day = random_yard(seed)
    plan = railgpu.solve(day, chains=2, iterations=600, seed=seed)
    for move in plan.moves:
        assert Objective.of(railgpu.replan(day, plan, move.start + 0.001, method="rule")) <= Objective.of(plan)


def test_what_lies_on_a_trains_load_is_lifted_aside_in_time():
    assert railgpu.solve(CASES / "dig/day.csv", method="rule").lateness == 0
    day = railgpu.read(CASES / "dig-24/day.csv")
    trains = railgpu.figures(day, railgpu.solve(day, chains=2, iterations=20_000)).trains
    assert next(train for train in trains if train.name == "69271").margin >= 0


@pytest.mark.parametrize("chains", [3, 200])
def test_back_ends_do_not_change_the_moves(chains):
    plans = [railgpu.solve(SHIFT, chains=chains, iterations=900, backend=name) for name in ("threads", "processes")]
    assert plans[0].moves == plans[1].moves


def test_quality_on_the_suite():
    """`best` there is that of placing the containers after planning."""
    for case in read_suite(SUITES / "yards.jsonl", every=5):
        by_rule = railgpu.solve(case.instance, method="rule")
        plan = railgpu.solve(case.instance, chains=2, iterations=30_000)
        assert by_rule.cost < 2 * case.best and plan.cost < 0.9 * case.best
        assert (plan.lateness, railgpu.figures(case.instance, plan).terms["reserve"]) == (0, 0)


def test_a_plan_for_other_stock_is_mended_and_its_needless_digs_are_dropped():
    good = railgpu.solve(SHIFT, chains=2, iterations=20_000)
    other = railgpu.generate_day(tracks=2, trains=4, containers=200, outage=1, stock=170)
    assert railgpu.solve(other, start_from=good, iterations=0).cost < railgpu.solve(other, iterations=0).cost
    cancelled = yard_with(P={"to": STAY})
    assert [move.container for move in railgpu.solve(cancelled, start_from=plan_of(), iterations=0).moves] == ["R", "S"]


def test_the_search_keeps_tomorrows_containers_on_top_if_that_pays():
    arriving = {"kind": "40ft", "from": on_wagon(1), "to": {"at": "storage", "leaves": 99_000}}
    day = yard_with(P=None, R=None, S=None, Q={"from": stored(1)}, T=arriving)
    for weight, tier in ((0, 2), (30, 1)):
        objective = {"crane_time": 30, "digging": weight}
        slow = day.replace(objective=objective, gantry_speed=30, reserve=0, cranes=[{"x": 10}], trolley_speed=600)
        assert railgpu.solve(slow, iterations=500).moves[0].target.tier == tier


def test_digs_do_not_grow_over_seven_days_in_a_row(tmp_path):
    shape = {"cranes": 2, "tracks": 2, "trains": 3, "containers": 200, "stock": 120}
    digs = [key.digs for key in days_in_a_row(7, tmp_path, shape, chains=2, iterations=6000)]
    assert len(digs) == 7 and max(digs[1:]) <= digs[0] and sum(digs[-2:]) <= sum(digs[1:3]) + 2
