"""The rules and the terms of a yard, as the checker applies them."""

import pytest

import railgpu
from tests.support.days import example
from tests.support.yards import L1, YARD, on_wagon, plan_of, stored, yard, yard_with


def test_the_example_is_valid_and_has_the_cost_that_was_worked_out_by_hand():
    plan = plan_of()
    key = railgpu.figures(yard(), plan)
    assert (railgpu.check(yard(), plan), plan.cost, plan.format) == ([], 76893, "railgpu-schedule/3")
    assert (key.digs, key.left_behind, key.truck_mean) == (1, ("S",), (258 + 96) / 2)
    assert key.fullest == railgpu.YardFill(time=3096, containers=2, share=0.5)


def blocker(kind, bay, tier=None):
    return {"kind": kind, "from": stored(bay, tier), "to": {"at": "stay"}}


TRAILERS_IN_B = {
    "storage": YARD["storage"] | {"B": YARD["storage"]["A"]},
    "kinds": YARD["kinds"] | {"trailer": YARD["kinds"]["trailer"] | {"rows": ["B"]}},
}


@pytest.mark.parametrize(
    ("day", "moves", "rule", "words"),
    [
        (yard(), {"Q": None}, "top", "'P' is lifted from bay 1 of row 'A' at 492 s, but 'Q' stands on it"),
        (yard(), {"Q": (6.5, 69.5, ("A", 7, 1, 2), ("A", 13, 2, 1))}, "room", "'P' stands in bay 2"),
        (yard(), {"Q": (6.5, 89, ("A", 7, 1, 2), ("A", 52, 8, 1))}, "room", "the row has 8 bays, and it covers 2"),
        (yard(), {"Q": (6.5, 73, ("A", 7, 1, 2), ("A", 20, 3, 2))}, "room", "its tier is 1, and not 2"),
        (yard(), {"Q": (6.5, 73.5, ("A", 7, 1, 2), ("A", 21, 3, 1))}, "room", "its x is 20 m, and not 21 m"),
        (yard(), {"Q": (6.5, 73, ("A", 7, 1, 2), ("A", 20))}, "row", "but in no bay"),
        (yard(), {"R": (300, 372, ("road", 10, 1, 1), ("1", 10))}, "row", "which has none"),
        (yard(), {"Q": (6.5, 72.5, ("A", 7, 1, 2), ("road", 7))}, "journey", "but its place is storage"),
        (yard(), {"P": (491, 557, ("A", 7, 1, 1), ("road", 7))}, "visit", "cannot come from 'R' before 492 s"),
        (yard_with(T=blocker("40ft", 3), U=blocker("40ft", 3, 2)), {}, "room", "the row has only 2 tiers"),
        (yard_with(T=blocker("trailer", 5)), {}, "room", "the kind 'trailer' does not stack"),
        (yard_with(T=blocker("20ft", 4)), {}, "room", "'T' stands in bay 4"),
        (yard(**TRAILERS_IN_B), {}, "room", "that is no row for the kind 'trailer'"),
        (yard_with(S={"to": stored(6)}), {}, "journey", "but its place is 'A' at 42 m, in bay 6"),
    ],
)
def test_each_broken_rule_is_named(day, moves, rule, words):
    (violation,) = railgpu.check(day, plan_of(day, **moves))
    assert violation.rule == rule and words in violation.message


def test_only_one_kind_stands_in_a_stack_even_if_another_covers_the_same_bays():
    day = yard_with(T=blocker("40ft", 3)).replace(kinds=YARD["kinds"] | {"45ft": {"length": 13}})
    day = day.replace(containers=[unit.replace(kind="45ft") if unit.id == "T" else unit for unit in day.containers])
    assert "is of another kind" in railgpu.check(day, plan_of(day))[0].message


def test_a_container_may_come_back_to_where_it_was_in_a_row_of_bays():
    day = yard_with(P=None, R=None, S=None, Q={"from": stored(1), "to": {"at": "storage"}})
    moves = [
        {"container": "Q", "crane": 1, "start": start, "end": start + 60, "from": point, "to": point}
        for start in (10, 70)
        for point in [{"row": "A", "x": 7, "bay": 1, "tier": 1}]
    ]
    assert railgpu.price(day, moves).violations == []


@pytest.mark.parametrize(("departure", "seconds"), [(972, 0), (900, 72), (372, 600), (300, 600)])
def test_the_reserve_counts_up_to_its_length(departure, seconds):
    day = yard(trains=[YARD["trains"][0] | {"departure": departure}], cut_off=0)
    assert railgpu.figures(day, plan_of(day)).terms["reserve"] == seconds


@pytest.mark.parametrize(("leaves", "seconds"), [(None, 0), (90000, 0), (89999, 60), (-5, 60)])
def test_digging_is_the_handling_of_what_closes_the_day_on_one_that_leaves_sooner(leaves, seconds):
    day = yard_with(T={"kind": "40ft", "from": stored(3), "to": {"at": "stay", "leaves": leaves}})
    plan = plan_of(day, Q=(6.5, 73, ("A", 7, 1, 2), ("A", 20, 3, 2)))
    assert (railgpu.check(day, plan), railgpu.figures(day, plan).terms["digging"]) == ([], seconds)


def test_the_visits_of_a_slot_are_spread_over_it_in_the_order_of_the_list():
    slot = {"at": "truck", "arrival": 0, "until": 1000}
    day = yard_with(
        P={"to": slot | {"truck": "L1"}}, R={"from": slot | {"truck": "L1"}}, S={"from": slot}, T=extra(slot)
    )
    assert [unit.origin.arrival or unit.target.arrival for unit in day.units] == [166.666, None, 166.666, 500, 833.333]


def extra(origin, **target):
    return {"kind": "20ft", "from": origin, "to": on_wagon(3) | target}


@pytest.mark.parametrize(("arrival", "behind"), [(2700, ()), (2700.001, ("S",))])
def test_the_cut_off_and_what_waited_for_a_container_that_is_left_behind(arrival, behind):
    day = yard_with(S={"from": {"at": "truck", "arrival": arrival}}, T=extra(L1, after=["S"]))
    assert (day.left_behind, day.units[-1].target.after) == (behind, () if behind else ("S",))
    assert yard(cut_off=9000).left_behind == ("R", "S")
    assert yard_with(R={"from": {"at": "truck", "arrival": 0}}).replace(cut_off=9000).left_behind == ("S",)


def test_an_objective_without_the_reserve_gets_a_warning(caplog):
    railgpu.solve(yard(), method="rule")
    assert not caplog.text
    railgpu.solve(yard(), method="rule", objective="makespan=1")
    assert caplog.text.count("leaves out the reserve") == 1


def test_a_late_train_names_the_container_that_was_on_its_load():
    day = yard_with(P={"to": on_wagon(1)}, R=None, S=None).replace(trains=[YARD["trains"][0] | {"departure": 100}])
    (train,) = railgpu.figures(day, railgpu.solve(day, method="rule")).trains
    assert train.cause.startswith("P was under Q until")


def test_a_row_with_no_limit_of_room_says_how_high_its_pile_would_be(cli):
    piled = [
        {"id": n, "from": {"at": "storage", "row": "A", "x": x}, "to": {"at": "stay"}}
        for n, x in enumerate([50, 55, 61, 73])
    ]
    example(containers=piled).write("day.json")
    assert railgpu.figures("day.json", railgpu.solve("day.json")).tallest_pile == railgpu.Pile(3, "A", 61, 0)
    summary = cli("solve", "day.json").out
    assert "would be 3 high" in summary and "A = { y = 18, bays = " in summary
