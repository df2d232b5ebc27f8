"""Facts that cannot be true, and what one replan hands on to the next."""

import json
from pathlib import Path

import pytest

import railgpu
from tests.support.days import example, schedule_of
from tests.support.instances import morning, morning_schedule

CASES = Path(__file__).parents[1] / "days" / "cases"
TWICE = CASES / "logged-twice"


def replanned(rows, at="06:05"):
    done = [dict(zip(("container", "crane", "start", "end", "to"), row.split(","), strict=False)) for row in rows]
    return railgpu.replan(TWICE / "day.csv", TWICE / "plan.json", at, done=done, iterations=10)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["RGPU2000060,2,06:00:07,06:01:18", "RGPU2000060,2,06:00:09,06:01:18"], "before its move in row 1 has ended"),
        (["RGPU2000060,2,06:00:07", "RGPU2000060,1,06:00:09"], "before its move in row 1 has ended"),
        (["RGPU2000060,2,06:00:07,06:01:18", "RGPU2000060,2,06:01:20,06:02:30"], "long before train '41852' comes"),
        (["RGPU2000090,2,06:01,06:02,41850", "RGPU2000090,2,06:03,06:04,41850"], "has reached its place"),
        (["RGPU2000010,1,06:01,06:02,truck", "RGPU2000010,1,06:03,06:04"], "has reached its place"),
    ],
)
def test_a_lift_that_is_logged_twice_is_refused(rows, words):
    with pytest.raises(railgpu.InputError, match=f"done: row 2, .*{words}"):
        replanned(rows)


def test_the_same_in_an_instance():
    done = [{"container": "A", "crane": 1, "start": start, "end": 50} for start in (0, 2)]
    with pytest.raises(railgpu.InputError, match="before its move in row 1 has ended"):
        railgpu.replan(morning(), morning_schedule(), 60, done=done)


def test_check_and_the_next_replan_do_not_believe_it_either():
    plan = railgpu.replan(example(), schedule_of(), 300, iterations=0)
    parked, loaded = (move for move in plan.moves if move.container == "B")
    edited = plan.replace(
        moves=[move.replace(start=parked.start + 2) if move == loaded else move for move in plan.moves]
    )
    assert "before it is put down" in str(railgpu.check(example(), edited)[0])
    with pytest.raises(railgpu.InputError, match="is lifted again before"):
        railgpu.replan(example(), edited, 400)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["RGPU2000060,2,06:00,06:02", "RGPU2000010,2,06:00:30,06:02"], "while crane 2 is at the move in row 1"),
        (["RGPU2000040,1,06:00,06:02,truck"], "is before its truck comes, at 07:20:00"),
        (["RGPU2000150,1,06:00,06:02"], "is before train '50112' comes"),
        (["RGPU2000070,1,06:02,06:03"], "while 'RGPU2000010' is still in its way"),
        (["RGPU2000060,2,06:00,15:00"], "last many hours"),
    ],
)
def test_an_unlikely_fact_stands_with_a_warning_and_no_figure_is_negative(rows, words, caplog):
    plan = replanned(rows)
    figures = railgpu.figures(TWICE / "day.csv", plan)
    assert (words in caplog.text, sum(map(plan.state.is_fact, plan.moves))) == (True, len(rows))
    assert min(*figures.terms.values(), *(truck.time or 0 for truck in figures.trucks)) >= 0


def test_a_replan_in_which_release_0_2_let_an_early_truck_lower_the_cost_stays_valid():
    plan = replanned(["RGPU2000010,1,06:02:00,06:03:00,truck"])  # The truck is booked for 06:05.
    stored = plan.replace(cost=plan.cost - 100 * 120)
    assert [violation.rule for violation in railgpu.check(TWICE / "day.csv", stored)] == ["cost"]
    assert railgpu.check(TWICE / "day.csv", stored.replace(run=plan.run.replace(version="0.2.0"))) == []


def test_a_position_is_handed_on():
    day = railgpu.read(CASES / "position/day.json")
    first = railgpu.replan(day, CASES / "position/p0.json", 72, positions=[20], iterations=10)
    second = railgpu.replan(day, first, 80, iterations=10)
    assert (second.state.cranes[0].x, second.cost) == (36, first.cost)


def test_so_is_that_of_a_crane_in_a_move():
    first = railgpu.replan(example(), schedule_of(), 70, positions=[20, 55], iterations=10)  # C goes from 77 to 160 m.
    assert railgpu.replan(example(), first, 71, iterations=10).state.cranes[1].x == 55


def test_a_breakdown_and_a_booked_break_are_one_stand():
    folder = CASES / "overlapping-breaks"
    day = railgpu.read(folder / "day.csv", folder / "broken.toml")
    plan = railgpu.replan(day, folder / "plan.json", "06:10", iterations=100)
    assert [move for move in plan.moves if move.crane == 2 and 600 <= move.start < 3600] == []


@pytest.mark.parametrize(
    ("crane", "alike"),
    [
        (
            {"breaks": [{"start": 300, "end": 700}, {"start": 500, "end": 900}]},
            {"breaks": [{"start": 300, "end": 900}]},
        ),
        ({"ready": 500, "breaks": [{"start": 300, "end": 900}]}, {"ready": 900}),
    ],
)
def test_breaks_that_overlap_give_the_plan_of_one(crane, alike):
    plans = (railgpu.solve(example(cranes=[{"x": 20}, {"x": 150} | each]), iterations=100) for each in (crane, alike))
    assert len({json.dumps(plan.replace(run=None).to_dict()) for plan in plans}) == 1


def test_a_crane_that_breaks_down_in_its_booked_break_is_where_that_is():
    booked = {"start": 300, "end": 900}
    broken = example(cranes=[{"x": 20}, {"x": 150, "breaks": [booked, {"start": 600, "end": 2500}]}])
    assert railgpu.replan(broken, schedule_of(), 650, iterations=10).state.cranes[1].x == 150
