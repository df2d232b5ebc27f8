"""What goes wrong in a terminal, one thing at a time."""

import gc
import json
from pathlib import Path

import pandas as pd
import pytest

import railgpu
from railgpu.solver.replanning.retiming import Retimer
from railgpu.solver.replanning.steadying import steadied
from tests.support.days import EXAMPLE, example, schedule_of
from tests.support.instances import MORNING, morning, morning_schedule

CASES = Path(__file__).with_name("cases")
A, B, C, D = EXAMPLE["containers"]


def rows(schedule):
    return [(move.container, move.crane, move.start, move.end) for move in schedule.moves]


def journey(schedule, name):
    return [(m.origin.row, m.origin.x, m.target.row, m.target.x) for m in schedule.moves if m.container == name]


def row_of_unloads(wagons, **changes):
    containers = [{"id": f"W{wagon}", "direction": "unload", "train": 1, "wagon": wagon} for wagon in wagons]
    fields = {"trains": 1, "wagons": 100, "wagon_time": 7, "track_time": 0, "handling": 60, "cranes": 1}
    return railgpu.Instance(**fields | {"containers": containers} | changes)


@pytest.mark.parametrize(
    ("name", "plan", "at", "expected"),
    [
        ("overrun", "overrun", "06:05", [("X1", 1, 10, 290), ("X2", 1, 310, 410)]),
        ("overrun", "overrun1s", "06:05", [("X1", 1, 10, 109), ("X2", 1, 310, 410)]),
        ("cancelparked", "cancelparked", "06:10", [("OUT1", 1, 0, 95), ("OUT1", 1, 600, 695)]),
        ("breakdown", "breakdown", "06:05", [("X1", 2, 10, 110), ("X2", 2, 3610, 3710)]),
        ("noshow", "noshow", "06:05", [("X2", 1, 310, 410), ("X1", 1, 1800, 1900)]),
    ],
)
def test_the_past_stands_and_every_output_is_accepted(cli, name, plan, at, expected):
    day, outputs = CASES / f"{name}.csv", ["new.json", "new.csv", "new.xlsx", "new.html", "new.svg"]
    options = ["--at", at, "--iterations", 100, *(f"-o{output}" for output in outputs)]
    printed = cli("replan", day, CASES / f"{plan}.plan.csv", *options)
    assert (printed.status, "did not happen" in printed.err) == (0, name == "noshow")
    assert json.loads(Path("new.json").read_text())["format"] == f"railgpu-schedule/{1 + (name == 'cancelparked')}"
    for output in outputs[:3]:
        assert (rows(railgpu.read_schedule(output, day)), cli("check", day, output).status) == (expected, 0)
    assert rows(railgpu.replan(day, "new.xlsx", at, iterations=100)) == expected


def test_an_idle_crane_sets_off_now_and_check_holds_it_to_that():
    old = railgpu.solve(row_of_unloads([1]), iterations=0)
    new = railgpu.replan(row_of_unloads([1, 100]), old, 1000, iterations=100)
    assert rows(new)[-1] == ("W100", 1, 1693, 1753)
    assert rows(railgpu.replan(row_of_unloads([1, 100]), old, 1000, positions=[90], iterations=9))[-1][2] == 1070
    hasty = new.replace(moves=[new.moves[0], new.moves[1].replace(start=1692, end=1752)], makespan=1752)
    assert [violation.rule for violation in railgpu.check(row_of_unloads([1, 100]), hasty)] == ["travel"]


def test_a_crane_on_its_way_is_between_two_wagons():
    instance = row_of_unloads([1, 100])
    new = railgpu.replan(instance, railgpu.solve(instance, iterations=100), 60 + 10.5, iterations=100)
    assert (new.state.cranes[0].x, rows(new)[-1]) == (2.5, ("W100", 1, 753, 813))


def test_two_moves_in_the_other_order_and_one_under_way():
    done = [{"container": "B", "crane": 1, "start": 5, "end": 45}, {"container": "A", "crane": 1, "start": 50}]
    new = railgpu.replan(morning(), morning_schedule(), 60, done=pd.DataFrame(done), iterations=100)
    assert rows(new)[:2] == [("B", 1, 5, 45), ("A", 1, 50, 99)]
    assert not any(move.rehandled for move in new.moves)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Z,1,5,9", "container: 'Z' is not in the instance"),
        ("C,3,5,9", "crane: '3' is not one of the 2 cranes"),
        ("C,2,9,5", "end: '5' is before its start"),
        ("C,2,90,", "start: '90' is after the replan's time"),
        ("B,1,60,70", "container: 'B' has reached its place"),
        ("B,1,5,70", "container: 'B' starts at the same time"),
    ],
)
def test_a_row_that_makes_no_sense_is_named(tmp_path, row, words):
    (tmp_path / "done.csv").write_text(f"container,crane,start,end\nB,1,5,45\n{row}\n")
    with pytest.raises(railgpu.InputError, match=f"done.csv: row 3, column {words}"):
        railgpu.replan(morning(), morning_schedule(), 80, done=tmp_path / "done.csv")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"positions": "20"}, "has 1 position; give one for each of the 2 cranes"),
        ({"positions": "20,far"}, "'far' is not a number"),
        ({"positions": [20, 900]}, "900 is off the rails"),
        ({"positions": [150, 20]}, "passed each other"),
        ({"freeze": -1}, "freeze"),
        ({"done": [{"container": "B", "crane": 1, "start": 0, "to": "A", "to_x": 999}]}, "999 m is off the rails"),
        ({"done": 3}, "is not a table"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(railgpu.InputError, match=words):
        railgpu.replan(example(), schedule_of(), 100, **arguments)


def test_a_solve_that_starts_from_a_replan_takes_none_of_its_facts():
    done = [{"container": "W1", "crane": 1, "start": 0, "end": 1}]
    quick = railgpu.replan(row_of_unloads([1]), railgpu.solve(row_of_unloads([1])), 5, done=done)
    assert (quick.makespan, railgpu.solve(row_of_unloads([1]), start_from=quick).makespan) == (1, 60)


def test_a_moved_container_cannot_be_cancelled():
    with pytest.raises(railgpu.InputError, match="'A' is not in the instance, but has been moved"):
        done = [move for move in morning_schedule().moves if move.start < 80]
        railgpu.replan(morning(containers=MORNING["containers"][1:]), morning_schedule(), 80, done=done)


def test_a_cancelled_train_does_not_keep_the_old_work_list_from_being_read(tmp_path):
    schedule_of().of(example()).write(tmp_path / "old.csv")
    day = example(trains=EXAMPLE["trains"][:2], containers=[A, B, C])
    changes = railgpu.changes(
        railgpu.read_schedule(tmp_path / "old.csv", day), railgpu.replan(day, tmp_path / "old.csv", 300, iterations=9)
    )
    assert (changes.cancelled, changes.cost, changes.makespan[0]) == (("D",), None, 2066)


def test_a_stored_container_goes_on_from_where_it_really_is():
    done = [{"container": "B", "crane": 1, "start": 0, "end": 100, "to": "storage", "to_x": 77}]
    new = railgpu.replan(example(), schedule_of(), 120, done=done, iterations=500)
    assert journey(new, "B") == [("road", 20, "A", 77), ("A", 77, "1", 47)]


def test_a_container_that_is_sent_to_another_wagon_is_taken_off_again(caplog):
    day = example(containers=[A, B | {"to": B["to"] | {"wagon": 1}}, C, D])
    assert journey(railgpu.replan(day, schedule_of(), 260, iterations=500), "B")[-1] == ("1", 47, "1", 20)
    assert "is moved again" in caplog.text
    assert len(journey(railgpu.replan(day, schedule_of(), 1300, iterations=500), "B")) == 2  # its train has left


def test_a_breakdown_holds_the_crane_where_its_move_ends_and_the_other_keeps_clear():
    cranes = [{"x": 20, "breaks": [{"start": 200, "end": 1000}]}, {"x": 150}]
    day = example(
        cranes=cranes, containers=[A, B, C, D, {"id": "E", "from": {"at": "truck", "x": 60}, "to": {"at": "storage"}}]
    )
    new = railgpu.replan(day, schedule_of(), 210, iterations=500)
    assert ("B", 1, 162, 240) in rows(new)  # which ends at 47 m, too near to 60 m for crane 2
    assert next(move.start for move in new.moves if move.container == "E") >= 1000


def test_a_late_train_is_named_as_at_risk_and_the_drivers_are_told(cli):
    trains = [EXAMPLE["trains"][0], EXAMPLE["trains"][1], EXAMPLE["trains"][2] | {"arrival": 5000}]
    example(trains=trains).write("day.json")
    schedule_of().write("old.json")
    printed = cli(
        "replan", "day.json", "old.json", "--at", 1000, "--iterations", 500, "-o", "new.json", "-o", "new.pdf"
    )
    changes = railgpu.changes("old.json", railgpu.read_schedule("new.json", "day.json"))
    assert (list(changes.at_risk), changes.next_moves[1][0]) == (["41852"], ("D", "A"))
    assert "At risk      train 41852" in printed.out and "By the rule" in printed.out


def next_moves(schedule, at, count=3):
    moves = sorted((move for move in schedule.moves if move.start >= at), key=lambda move: move.start)
    return [[move.container for move in moves if move.crane == crane][:count] for crane in (1, 2, 3)]


def test_frozen_moves_stay_though_one_waits_for_its_truck_but_not_for_hours():
    day = railgpu.generate_day(trains=3)
    old, at = railgpu.solve(day, chains=2, iterations=5000), 7200
    first = next(m for m in old.moves if m.start >= at and m.target.row == "road")
    unit = next(unit for unit in day.containers if unit.id == first.container)
    assert unit.id in next_moves(old, at, 6)[first.crane - 1]
    for delay, is_kept in ((600, True), (7200, False)):
        late = unit.replace(target=unit.target.replace(arrival=first.start + delay))
        changed = day.replace(containers=[late if each is unit else each for each in day.containers])
        new = railgpu.replan(changed, old, at, freeze=6, chains=2, iterations=5000)
        assert (next_moves(new, at, 6) == next_moves(old, at, 6)) == is_kept


@pytest.mark.parametrize("freeze", [0, 3])
def test_after_a_breakdown_the_old_plan_is_followed_and_the_evening_stays_as_it_was(freeze):
    """With no search at all. In the old order, every crane would stand still for the hour."""
    day, at = railgpu.generate_day(trains=8), 4 * 3600
    old, cranes = railgpu.solve(day, chains=2, iterations=100_000), list(day.cranes)
    cranes[1] = cranes[1].replace(
        breaks=[{"start": at, "end": at + 3600}, *(b for b in cranes[1].breaks if b.start > 2 * at)]
    )
    new = railgpu.replan(day.replace(cranes=cranes), old, at, freeze=freeze, chains=2, iterations=0)
    assert (
        new.cost
        < railgpu.replan(day.replace(cranes=cranes), old, at, method="rule", start_from=old.replace(moves=[])).cost
    )
    assert sum(at + 600 < move.start < at + 3000 for move in new.moves) > 10
    evening = {row for row in rows(old) if row[2] > at + 4 * 3600}
    assert len(evening & set(rows(new))) > 0.9 * len(evening) > 100


def test_a_replan_leaves_the_garbage_collector_as_it_was():
    before = gc.get_threshold()
    with pytest.raises(railgpu.InputError):
        railgpu.replan(example(), schedule_of(), -1)
    assert gc.get_threshold() == before


def test_of_equally_good_plans_the_old_one_is_preferred():
    """A truck at the very end decides the makespan, so all else is a tie."""
    base = railgpu.generate_terminal(cranes=3, containers=60)
    last = base.containers[0].replace(id="last", slot=9, release=9000)
    instance = base.replace(containers=[*base.containers, last])
    old = railgpu.solve(instance, chains=2, iterations=2000)
    name = [move.container for move in old.moves if move.start >= 300][20]
    late = [each.replace(release=5000) if each.id == name else each for each in instance.containers]
    new = railgpu.replan(instance.replace(containers=late), old, 300, chains=2, iterations=20_000, seed=5)
    assert next_moves(new, 300) == next_moves(old, 300)


def test_steadying_takes_back_what_gains_nothing():
    instance = row_of_unloads([1, 2, 3, 4], wagon_time=0)
    old = list(railgpu.solve(instance, iterations=0).moves)
    other = [move.replace(start=like.start, end=like.end) for move, like in zip(old, reversed(old), strict=True)]
    assert steadied(Retimer(instance.problem), old, other) == old
