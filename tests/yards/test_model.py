"""What is not a valid day with a yard, and which format a day has."""

import pytest

import railgpu
from tests.support.days import EXAMPLE, example
from tests.support.yards import L1, YARD, on_wagon, stored, yard, yard_with

STAY = {"at": "stay"}
ROW = YARD["storage"]["A"]


def stock(bay, tier=None, kind="40ft"):
    return {"kind": kind, "from": stored(bay, tier), "to": STAY}


def arriving(kind, target):
    return {"kind": kind, "from": {"at": "truck"}, "to": target}


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ({"Q": {"kind": None}}, "container 'Q', kind: is missing"),
        ({"Q": {"kind": "40 ft"}}, "did you mean '40ft'?"),
        ({"Q": {"from": stored(1)}}, "tier: 1 of bay 1 of row 'A' is that of 'P' too"),
        ({"Q": {"from": stored(3, 2)}}, "tier: 2 has nothing under it in bay 3"),
        ({"Q": {"from": stored(2)}}, "since 'P' stands in bay 2"),
        ({"Q": {"from": stored(8)}}, "the row has 8 bays, and it covers 2"),
        ({"T": stock(1, 3)}, "the row has only 2 tiers"),
        ({"T": stock(5, kind="trailer"), "U": stock(5, 2, "trailer")}, "does not stack"),
        ({"Q": {"from": {"at": "storage", "row": "A", "x": 7}}}, "from, bay: is missing"),
        ({"Q": {"from": stored(1, 2) | {"x": 30}}}, "30.0 is not where bay 1 puts it, at 7 m"),
        ({"Q": {"from": STAY}}, "'stay' says where a container goes"),
        ({"R": {"to": STAY}}, "only what is in storage can stay"),
        ({"R": {"to": on_wagon(1) | {"after": ["Q"]}}}, "a container that stays has no part in 'after'"),
        ({"R": {"to": on_wagon(1) | {"leaves": 5}}}, "'leaves' goes with a storage"),
        ({"R": {"to": stored(3, 1)}}, "tier: 1 is for the schedule to choose"),
        ({"S": {"to": stored(7)}}, "bay: 7 would put the kind 'trailer' past the end of the row"),
        ({"S": {"to": {"at": "storage", "x": 11}}}, "is not where the kind 'trailer' would stand in any bay"),
        ({"S": {"to": stored(3)}, "T": arriving("20ft", stored(4))}, "has no room for it when the day ends"),
        ({n: arriving("trailer", {"at": "storage"}) for n in "TU"}, "cannot fit into row A"),
        ({"R": {"from": L1 | {"until": 900}}}, "truck 'L1' has another slot for 'R'"),
        ({"R": {"from": L1 | {"until": 200}}}, "slot ends before it begins"),
        ({"R": {"from": {"at": "truck", "until": 200}}}, "'until' ends a slot that begins at 'arrival'"),
        ({"Q": {"from": stored(1, 2) | {"after": ["P"]}, "to": on_wagon(3)}}, "no schedule can deliver it"),
        ({"R": {"from": L1 | {"after": ["S"]}}, "S": {"from": L1}}, "no schedule can deliver it"),
    ],
)
def test_a_container_that_cannot_be(units, words):
    with pytest.raises(railgpu.InputError) as error:
        yard_with(**units)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"storage": {"A": ROW | {"bay_length": 1.9}}}, "storage, A, bay_length: 1.9 is too small; use 2 or more"),
        ({"storage": {"A": ROW | {"tier": 2}}}, "did you mean 'tiers'?"),
        ({"storage": {"A": ROW | {"bays": 15_000}, "B": ROW | {"bays": 15_000}}}, "past the limit of 20,000"),
        ({"storage": {"A": 18}}, "bay: 1 is in a row with no bays"),
        ({"kinds": YARD["kinds"] | {"tank": {"length": 6, "rows": ["B"]}}}, "kinds, 'tank', rows: 'B' is not a"),
        ({"kinds": YARD["kinds"] | {"40FT": {"length": 6}}}, "is the name of another kind too"),
        ({"kinds": {}}, "add it under 'kinds'"),
    ],
)
def test_a_yard_that_cannot_be(fields, words):
    with pytest.raises(railgpu.InputError) as error:
        yard(**fields)
    assert words in str(error.value)


def test_the_opening_stock_may_stand_in_a_row_that_its_kind_may_not_use():
    kinds = YARD["kinds"] | {"40ft": {"length": 12.19, "rows": ["B"]}}
    plan = railgpu.solve(yard(storage={"A": ROW, "B": ROW | {"y": 21}}, kinds=kinds), iterations=500)
    assert [move.target.row for move in plan.moves if move.container == "Q"] == ["B"]


def test_a_day_is_written_in_the_oldest_format_that_holds_it():
    named = [EXAMPLE["containers"][1] | {"from": L1}]
    assert example(format="railgpu-day/2").to_dict() == example().to_dict()
    assert (example().format, railgpu.solve(example(), method="rule").format) == ("railgpu-day/1", "railgpu-schedule/2")
    for changes in (
        {"reserve": 1},
        {"cut_off": 0},
        {"driving": 9},
        {"objective": {"digging": 1}},
        {"containers": named},
    ):
        assert example(**changes).to_dict()["format"] == "railgpu-day/2"


def test_the_generator_makes_the_same_day_without_stock_and_a_yard_that_does_not_depend_on_the_seed():
    one, other = (railgpu.generate_day(trains=4, stock=50, seed=seed) for seed in (1, 2))
    assert (one.storage, one.kinds) == (other.storage, other.kinds)
    assert (one.size_in_words, one.reserve) == ("288 containers to move, 50 in stock, 3 cranes, 4 trains", 900)
    assert any(len(visit) == 2 for visit in one.visits)
    assert railgpu.generate_day(trains=4).format == "railgpu-day/1"


@pytest.mark.slow
def test_the_terms_of_a_yard_do_not_make_a_day_of_the_largest_size_too_long():
    day = railgpu.generate_day(cranes=6, tracks=9, trains=278, containers=20_000)
    assert (len(day.containers), day.weights.reserve) == (20_000, 300)
