"""The checker of a day's rules, and the key figures."""

import random

import numpy as np
import pytest

import railgpu
from railgpu.timeline.kinds import timeline_of
from railgpu.timeline.paths import crane_paths
from tests.support.days import EXAMPLE, MOVES, cranes_clash, example, schedule_of
from tools.random_days import random_day

A, B, C, D = EXAMPLE["containers"]
FIRST, SECOND, THIRD = EXAMPLE["trains"]


def rules_broken(day, schedule):
    return {violation.rule for violation in railgpu.check(day, schedule)} - {"cost", "makespan", "lateness"}


def test_the_example_and_its_figures():
    assert railgpu.check(example(), schedule_of()) == []
    key = railgpu.figures(example(), schedule_of())
    assert (key.truck_mean, key.truck_longest, key.lifts, key.direct_share) == (66, 66, 6, 0.5)
    assert [(train.done, train.margin) for train in key.trains] == [(240, 960), (161.5, None), (1908, 3492)]
    assert [(truck.container, truck.x, truck.brings) for truck in key.trucks] == [("B", 20, True), ("A", 20, False)]
    assert [(crane.metres, crane.loaded_metres) for crane in key.cranes] == [(194, 74), (166, 83)]
    assert [violation.rule for violation in railgpu.check(example(), schedule_of(cost=52474))] == ["cost"]


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("arrival", {"containers": [A | {"to": {"at": "truck", "arrival": 2001}}, B, C, D]}),
        ("arrival", {"trains": [FIRST, SECOND | {"arrival": 61}, THIRD]}),
        ("track", {"shunting": 601}),
        ("precedence", {"containers": [A, B, C | {"to": C["to"] | {"after": ["B"]}}, D]}),
        ("precedence", {"containers": [A, B | {"from": B["from"] | {"after": ["A"]}}, C, D]}),
        ("wagon", {"containers": [A, B, C, D, C | {"id": "E", "from": C["to"], "to": C["to"]}]}),
        ("travel", {"cranes": [{"x": 20, "ready": 1}, {"x": 150}]}),
        ("travel", {"cranes": [{"x": 20}, {"x": 150, "breaks": [{"start": 165, "end": 200}]}]}),
        ("reach", {"cranes": [{"x": 20}, {"x": 150, "range": [78, 200]}]}),
        ("interference", {"gap": 43, "rails": [0, 300]}),
        ("interference", {"cranes": [{"x": 20}, {"x": 150, "breaks": [{"start": 1800, "end": 1801, "x": 119}]}]}),
        ("duration", {"trolley_speed": 61}),
        ("journey", {"containers": [A, B, C, D | {"from": D["from"] | {"x": 91}}]}),
    ],
)
def test_each_rule_is_held_to(rule, changes):
    day = example(**changes)
    extra = [("E", 2, 1000, 1060, ("2", 160), ("2", 160))] * (len(day.containers) - 4)
    assert rules_broken(day, schedule_of(MOVES + extra)) == {rule}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (MOVES[:4], "'D' is never moved"),
        ([*MOVES, ("B", 3, 0, 1, ("A", 1), ("Z", 1))], "crane 3"),
        ([*MOVES[:5], ("A", 1, 2000, 2066, ("A", 21), ("road", 20))], "but taken on from 'A' at 21 m"),
        ([*MOVES, ("A", 1, 1000, 1060, ("A", 20), ("A", 20))], "put back where it was"),
    ],
)
def test_a_broken_journey_is_named(rows, words):
    assert words in "\n".join(map(str, railgpu.check(example(), schedule_of(rows))))


def test_interference_equals_its_plain_twin():
    rng, verdicts = random.Random(0), []
    for _ in range(400):
        homes, rows = (5, 20, 35), []
        for crane, x in enumerate(homes):
            time = 0
            for _ in range(rng.randint(0, 2)):
                pick, drop = (rng.randint(4 * crane, 32 + 4 * crane) for _ in range(2))
                start = time + abs(pick - x) + rng.randint(0, 40)
                time, x = start + 6 + abs(drop - pick), drop
                rows.append((f"U{len(rows)}", crane + 1, start, time, ("A", pick), ("A", drop)))
        units = [
            {"id": row[0], "from": {"at": "storage", "row": "A", "x": row[4][1]}, "to": {"at": "storage"}}
            for row in rows
        ]
        cranes = [{"x": x} for x in homes]
        day = example(gantry_speed=60, handling=6, gap=4, rails=[0, 40], road=18, cranes=cranes, containers=units)
        verdicts.append(cranes_clash(day, schedule_of(rows)))
        assert rules_broken(day, schedule_of(rows)) == ({"interference"} if verdicts[-1] else set()), rows
    assert 100 < sum(verdicts) < 300


def test_a_checked_schedule_can_be_driven():
    for seed in range(80):
        day = random_day(seed)
        schedule = railgpu.solve(day, iterations=300, chains=2)
        paths, pace = crane_paths(timeline_of(day, schedule)), day.problem.gantry_time / 1000
        times = np.unique(np.concatenate([path.times for path in paths]))
        places = np.array([path.at(times) for path in paths])
        assert (np.diff(places, axis=0) >= day.gap - 1e-6).all(), seed
        assert (abs(np.diff(places)) * pace <= np.diff(times) + 1e-6).all(), seed
        for move in schedule.moves:
            assert paths[move.crane - 1].at([move.start, move.end]) == pytest.approx([move.origin.x, move.target.x])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"containers": [B | {"from": {"at": "truck", "arrival": 1300}}]},
            "B waits for its truck, which comes at 1300 s",
        ),
        ({"containers": [B], "cranes": [{"x": 20, "ready": 1250}]}, "crane 1, which stands until 1250 s"),
        ({"containers": [A, C], "handling": 700, "cranes": [{"x": 20}]}, "too much to do"),
    ],
)
def test_a_late_train_is_told_why(changes, cause):
    day = example(**changes)
    (sentence,) = railgpu.figures(day, railgpu.solve(day, iterations=500)).delays(day)
    assert sentence.startswith("train 41850 is held") and cause in sentence
