"""Random pasts and changes, on instances and days. `replan` returns only what has passed the checker."""

import random
import re
from contextlib import suppress

import numpy as np
import pytest

import railgpu
from railgpu.model.objective import Objective
from railgpu.timeline.kinds import timeline_of
from railgpu.timeline.paths import crane_paths
from tests.support.instances import random_instance
from tests.support.marks import EVERY_TEST
from tools.random_days import random_day

SEEDS = range(100 if EVERY_TEST else 50)
KINDS = pytest.mark.parametrize("make", [random_instance, lambda seed: random_day(seed, seed % 12 + 1)], ids=["i", "d"])


def planned(make, seed):
    scenario, rng = make(seed), random.Random(seed)
    plan = railgpu.solve(scenario, chains=2, iterations=rng.choice([0, 200]))
    return scenario, plan, rng, moment_in(plan, rng)


def moment_in(plan, rng, since=0):
    move = rng.choice(plan.moves)
    return max(since, rng.choice([move.start, move.end, round(rng.uniform(since, max(since, plan.makespan)), 3)]))


def facts(schedule):
    return [move for move in schedule.moves if schedule.state.is_fact(move)]


def routes_after(schedule, at, count):
    moves = sorted((move for move in schedule.moves if move.start >= at), key=lambda move: move.start)
    return {k: [move.container for move in moves if move.crane == k][:count] for k in {move.crane for move in moves}}


def assert_can_be_driven(scenario, schedule):
    """From the recorded positions, no faster than the gantry goes, and never too near each other."""
    problem, state = scenario.problem, schedule.state
    if not problem.gantry_time or schedule.makespan <= state.at:
        return
    paths = crane_paths(timeline_of(scenario, schedule))
    times = np.unique(np.concatenate([[state.at], *(path.times[path.times > state.at] for path in paths)]))
    places = np.array([path.at(times) for path in paths])
    assert places[:, 0] == pytest.approx([crane.x for crane in state.cranes], abs=0.01)
    assert (np.abs(np.diff(places)) * problem.gantry_time <= np.diff(times) * 1000 + 1).all()
    assert not problem.physical or (np.diff(places, axis=0) >= problem.spacing - 0.01).all()
    for move in (move for move in schedule.moves if not state.is_fact(move)):
        x = move.origin.x if problem.kind == "day" else problem.jobs[problem.index_of[move.container]].wagon
        assert paths[move.crane - 1].at(move.start) == pytest.approx(x, abs=0.01)


@KINDS
def test_with_nothing_changed_it_is_never_worse_again_and_again(make):
    for seed in SEEDS:
        scenario, old, rng, at = planned(make, seed)
        for _ in range(3):
            freeze = rng.choice([0, 0, 1, 3])
            new = railgpu.replan(scenario, old, at, freeze=freeze, chains=2, iterations=rng.choice([0, 100]))
            assert set(facts(new)) == {move for move in old.moves if move.start < at}, seed
            assert Objective.of(new) <= Objective.of(old), seed
            kept = routes_after(new, at, freeze)
            assert all(kept.get(k, [])[: len(own)] == own for k, own in routes_after(old, at, freeze).items()), seed
            assert_can_be_driven(scenario, new)
            old, at = new, moment_in(new, rng, at)


def changed(scenario, rng, at, begun):
    """Some containers are cancelled or late, and a crane may be out."""
    containers = [each.to_dict() for each in scenario.containers if each.id in begun or rng.random() < 0.8]
    ids, fields = {each["id"] for each in containers}, scenario.to_dict()
    for each in containers:
        for place in (each["from"], each["to"]) if "from" in each else (each,):
            place["after"] = [name for name in place["after"] if name in ids]
            if rng.random() < 0.3 and place.get("at", "truck") == "truck":
                place["arrival" if "at" in place else "release"] = round(at + rng.uniform(0, 300))
        if "to" in each and each["to"]["at"] == "train" and rng.random() < 0.2:
            each["to"] |= {"wagon": rng.randint(1, 3), "x": None}
    if not isinstance(fields["cranes"], int) and rng.random() < 0.5:
        crane = rng.choice(fields["cranes"])
        crane |= {"breaks": [{"start": at, "end": at + 400}]} if "x" in crane else {"ready": at + 400}
    with suppress(railgpu.InputError):
        return type(scenario)(**fields | {"containers": containers})
    return scenario


def as_it_happened(scenario, plan, rng, at):
    """Rows that break every rule, but for a container that is lifted twice at once."""
    rows, moves = [], sorted(plan.moves, key=lambda move: move.start)
    skipped = {move.container for move in moves if rng.random() < 0.2}
    for move in (move for move in moves if move.start < at and move.container not in skipped):
        earlier = [row["end"] or row["start"] + 50 for row in rows if row["container"] == move.container]
        start = min(at, max(0, round(move.start + rng.uniform(-20, 20), 3)))
        if start <= max(earlier, default=-1):
            skipped.add(move.container)
            continue
        end = rng.choice([None, start, min(at, start + rng.uniform(0, 2) * (move.end - move.start))])
        crane = rng.choice([move.crane] * 4 + [rng.randint(1, len(scenario.problem.cranes))])
        rows.append({"container": move.container, "crane": crane, "start": start, "end": end})
        if rng.random() < 0.2:
            rows[-1] |= {"to": "storage", "to_x": rng.randint(40, 80)}
    return rows


@KINDS
def test_any_past_and_any_change_get_a_plan_that_its_files_hold(make, tmp_path):
    refused = 0
    for seed in SEEDS:
        scenario, plan, rng, at = planned(make, seed)
        for _ in range(3):
            done = as_it_happened(scenario, plan, rng, at) if rng.random() < 0.7 else None
            scenario = changed(scenario, rng, at, {move.container for move in plan.moves if move.start <= at})
            xs = sorted(rng.sample(range(1, 1 + getattr(scenario, "wagons", 119) + 1), 1)) * len(
                scenario.problem.cranes
            )
            options = {"freeze": rng.choice([0, 2]), "method": rng.choice(["anneal", "rule"]), "iterations": 50}
            try:
                plan = railgpu.replan(scenario, plan, at, done=done, positions=rng.choice([None, None, xs]), **options)
            except railgpu.InputError as error:
                assert re.search("has reached its place|is long before train", str(error)), seed
                refused += 1
                break
            if done is not None:
                assert sorted((m.container, m.start) for m in facts(plan)) == sorted(
                    (r["container"], r["start"]) for r in done
                )
            for name in ("plan.json", "plan.csv"):
                plan.write(tmp_path / name)
                read = railgpu.read_schedule(tmp_path / name, scenario)
                assert (railgpu.check(scenario, read), read.state, Objective.of(read)) == (
                    [],
                    plan.state,
                    Objective.of(plan),
                ), seed
            assert all((np.diff(path.times) >= 0).all() for path in crane_paths(timeline_of(scenario, plan)))
            if not plan.moves:
                break
            at = moment_in(plan, rng, at)
    assert refused < len(SEEDS) / 10
