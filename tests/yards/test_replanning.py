"""Replans in a yard: a container is where it was set down, whatever was planned."""

import random
import re

import pytest

import railgpu
from tests.support.yards import plan_of, stored, yard, yard_with
from tools.random_yards import random_yard

DIG = {"container": "Q", "crane": 1, "start": 6.5, "end": 73}


def replanned(day, *rows, at=100, **options):
    return railgpu.replan(day, plan_of(), at, done=list(rows), iterations=500, **options)


def test_a_container_that_was_set_down_in_another_bay_is_there():
    new = replanned(yard(), DIG | {"to_bay": 6})
    assert new.moves[0].target == railgpu.Point(row="A", x=39, bay=6, tier=1)
    assert new.moves[-1].container == "S" and new.moves[-1].target.bay <= 3


def test_one_that_was_set_down_on_another_that_leaves_is_dug_again():
    day = yard_with(T={"kind": "40ft", "from": stored(5), "to": {"at": "truck", "arrival": 900}})
    new = replanned(day, DIG | {"to": "A", "to_bay": 5})
    first, second = (move for move in new.moves if move.container == "Q")
    assert (first.target.tier, second.origin) == (2, first.target)
    assert railgpu.changes(plan_of(), new).added == ("T",)


def test_a_dig_that_has_not_happened_is_planned_again_and_is_no_change_of_containers():
    new = replanned(yard(), at=400)
    assert [move.container for move in new.moves].index("Q") < [move.container for move in new.moves].index("P")
    gone = railgpu.replan(yard_with(P={"to": {"at": "stay"}}), plan_of(), 0, iterations=100)
    assert railgpu.changes(plan_of(), gone).cancelled == ()


def test_a_trucks_next_errand_waits_for_the_one_that_was_done():
    new = replanned(yard(), DIG, {"container": "R", "crane": 1, "start": 400, "end": 480}, at=500)
    assert next(move.start for move in new.moves if move.container == "P") == 600


def test_stock_that_was_put_on_a_wagon_is_fetched_back():
    new = replanned(yard(), DIG | {"to": "41850", "to_wagon": 3})
    assert [move.target.row for move in new.moves if move.container == "Q"] == ["1", "A"]


def test_an_x_stands_for_the_nearest_bay_with_a_warning(caplog):
    assert replanned(yard(), DIG | {"to": "A", "to_x": 41}).moves[0].target.bay == 6
    assert "is taken to mean bay 6" in caplog.text


def test_a_lift_from_under_another_stands_with_a_warning(caplog):
    new = replanned(yard(), {"container": "P", "crane": 1, "start": 492, "end": 558}, at=600)
    assert "while 'Q' is still in its way" in caplog.text
    assert railgpu.closing_stock(yard(), new)[0].origin == railgpu.Place(**stored(1, 1))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (DIG | {"to_bay": 2}, "'Q' is set down in bay 2 of row 'A', but 'P' stands in bay 2; give its to_bay"),
        (DIG | {"to_bay": 8}, "to_bay: 8 is off row 'A' for this container; use 1 to 7"),
        (DIG | {"to": "truck", "to_bay": 3}, "the move is not to a row of bays"),
        ({"container": "R", "crane": 1, "start": 50, "end": 99, "to": "A"}, "to_bay: the bay is not known"),
    ],
)
def test_a_place_that_cannot_be_is_refused(row, words):
    with pytest.raises(railgpu.InputError) as error:
        replanned(yard(), row)
    assert words in str(error.value)


def test_any_past_gets_a_plan_or_a_message(tmp_path):
    planned = 0
    for seed in range(120):
        day, rng = random_yard(seed), random.Random(seed)
        try:
            plan = railgpu.solve(day, method="rule")
            at = round(rng.uniform(0, plan.makespan), 3)
            skipped = {unit.id for unit in day.containers if rng.random() < 0.15}
            done = [
                move.to_dict()
                | ({"to": rng.choice([*day.yard.rows]), "to_bay": rng.randint(1, 3)} if rng.random() < 0.15 else {})
                for move in plan.moves
                if move.start < at and move.container not in skipped
            ]
            new = railgpu.replan(day, plan, at, done=done, freeze=rng.choice([0, 2]), chains=2, iterations=200)
        except railgpu.InputError as error:
            assert re.search("too full|is set down in bay|is off row|no cranes can take it on", str(error)), seed
            continue
        new.write(tmp_path / "plan.csv")
        assert railgpu.check(day, tmp_path / "plan.csv") == [], seed
        planned += 1
    assert planned > 50
