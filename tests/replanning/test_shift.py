"""A shift that goes wrong: amendments, assumed moves that did not happen, slots, and trucks that are waiting."""

import random
import re
from pathlib import Path

import pytest

import railgpu
from tests.support.days import EXAMPLE, example, schedule_of
from tests.support.instances import MORNING, morning, morning_schedule
from tests.support.yards import plan_of, stored, yard, yard_with
from tools.random_yards import random_yard

A, B, C, D = EXAMPLE["containers"]


def replanned(day, old, at, **arguments):
    return railgpu.replan(day, old, at, chains=1, iterations=500, **arguments)


def facts_in(schedule):
    return [(move.container, move.start) for move in schedule.moves if schedule.state.is_fact(move)]


def with_late_b(arrival, **changes):
    return example(containers=[A, B | {"from": {"at": "truck", "arrival": arrival}}, C, D], **changes)


def test_a_no_show_was_not_served_and_the_rest_went_as_planned(caplog):
    new = replanned(with_late_b(900), schedule_of(), 300)
    assert facts_in(new) == [("C", 60), ("A", 84)]
    assert "2 moves of the old plan did not happen: 'B' at 0 s (its truck or train comes at 900 s), 'B'" in caplog.text
    assert railgpu.figures(with_late_b(900), new).truck_mean > 0


def test_with_a_cut_off_the_train_leaves_without_it_and_the_next_train_has_come():
    assert facts_in(replanned(with_late_b(5000), schedule_of(), 1900)) == [("C", 60), ("A", 84)]
    new = replanned(with_late_b(5000, cut_off=60), schedule_of(), 1900)
    assert (facts_in(new)[-1], new.lateness) == (("D", 1800), 0)


def test_a_cancelled_container_and_one_found_elsewhere_were_not_moved_nor_was_what_needed_them(caplog):
    assert facts_in(replanned(example(containers=[A, B, D]), schedule_of(), 300)) == [("B", 0), ("A", 84), ("B", 162)]
    elsewhere = A | {"from": A["from"] | {"x": 40}}
    new = replanned(example(containers=[elsewhere, B, C, D]), schedule_of(), 300)
    assert facts_in(new) == [("B", 0), ("C", 60)]
    assert "(its 'from' has changed), 'B' at 162 s (it waits for 'A')" in caplog.text
    assert next(move.origin.x for move in new.moves if move.container == "A") == 40


def test_a_cancelled_container_of_an_instance_was_not_moved(caplog):
    new = replanned(morning(containers=MORNING["containers"][1:]), morning_schedule(), 80)
    assert "A" not in dict(facts_in(new)) and "(it is not in the list)" in caplog.text


def test_one_row_says_that_a_container_has_not_been_moved(cli):
    example().write("day.json")
    schedule_of().write("old.json")
    Path("amend.csv").write_text("Container\nA\n")
    printed = cli(
        "replan", "day.json", "old.json", "--at", 300, "--amend", "amend.csv", "--iterations", 9, "-onew.json"
    )
    assert facts_in(railgpu.read_schedule("new.json")) == [("B", 0), ("C", 60)]
    assert "--amend amend.csv" in printed.out and "'B' at 162 s (it waits for 'A')" in printed.err


def test_an_amendment_replaces_only_its_containers_moves():
    new = replanned(example(), schedule_of(), 300, amend=[{"container": "C", "crane": 2, "start": 70, "end": 190}])
    assert facts_in(new) == [("B", 0), ("C", 70), ("A", 84), ("B", 162)]
    stuck = replanned(example(), schedule_of(), 300, amend=[{"container": "A", "crane": 1, "start": 84}])
    assert facts_in(stuck) == [("B", 0), ("C", 60), ("A", 84)]


def test_what_lay_under_a_container_that_was_not_dug_was_not_lifted(caplog):
    assert facts_in(replanned(yard(), plan_of(), 600, amend=[{"container": "Q"}])) == [("R", 300)]
    assert "('Q' is still in its way)" in caplog.text
    assert facts_in(replanned(yard(), plan_of(), 600, amend=[{"container": "R"}])) == [("Q", 6.5)]
    taken = yard_with(T={"kind": "20ft", "from": stored(4), "to": {"at": "stay"}})
    assert facts_in(replanned(taken, plan_of(), 600)) == [("R", 300)]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"amend": [{"container": "Z"}]}, "amend: row 1, column container: 'Z' is not in the day"),
        ({"amend": [{"container": "A", "crane": 1}]}, "column start"),
        ({"amend": [{"container": "A"}, {"container": "A", "crane": 1, "start": 5}]}, "has not been moved, says row 1"),
        ({"amend": [], "done": []}, "give only one of them"),
        ({"done": [{"container": "A"}]}, "use --amend to say that it was not moved"),
    ],
)
def test_an_amendment_that_makes_no_sense_is_named(arguments, words):
    with pytest.raises(railgpu.InputError, match=words):
        replanned(example(), schedule_of(), 300, **arguments)


def test_a_table_of_what_was_done_that_leaves_out_much_points_to_amend(caplog):
    moves = schedule_of().moves
    replanned(example(), schedule_of(), 300, done=moves[:3])
    assert "--amend" not in caplog.text
    replanned(example(), schedule_of(), 300, done=moves[:1])
    assert "3 of the 4 moves that were planned by now are not in this table" in caplog.text


def test_a_later_replan_keeps_what_was_reported_but_not_what_was_only_assumed(caplog, tmp_path):
    day = with_late_b(900)
    assumed = replanned(example(), schedule_of(), 70)
    assert "B" not in dict(facts_in(replanned(day, assumed, 80)))
    for arguments in ({"done": schedule_of().moves[:2]}, {"amend": schedule_of().moves[:1]}):
        reported = replanned(day, schedule_of(), 70, **arguments)
        assert ("B", 0) in facts_in(replanned(day, replanned(day, reported, 80), 90))
    assert "stands as a fact" not in caplog.text
    assumed.write(tmp_path / "plan.csv")  # A work list does not say which is which.
    assert ("B", 0) in facts_in(replanned(day, tmp_path / "plan.csv", 80)) and "--amend" in caplog.text


def trucks_for_storage(place, count, **changes):
    units = [{"id": f"X{n}", "from": {"at": "truck"} | place, "to": {"at": "storage"}} for n in range(count)]
    return example(**{"containers": units, "cranes": [{"x": 20}, {"x": 150}]} | changes)


@pytest.mark.parametrize(("at", "starts"), [(0, [900, 2700]), (2000, [2400, 3200]), (4000, [4300, 4300])])
def test_a_slots_trucks_are_spread_over_what_is_left_of_it_and_overdue_ones_come_in_five_minutes(at, starts):
    day = trucks_for_storage({"arrival": 0, "until": 3600}, 2)
    new = replanned(day, railgpu.solve(day, method="rule"), at, done=[])
    assert [move.start for move in new.moves] == starts


def test_a_waiting_truck_keeps_its_stand_or_gets_time_to_drive_and_the_gate_is_told(cli):
    day = trucks_for_storage({"arrival": 0}, 4)
    old = railgpu.solve(day, chains=1, iterations=2000)
    (waiting,) = (move for move in old.moves if move.crane == 2 and move.start > 30)
    elsewhere = replanned(day, old, 70, done=[move for move in old.moves if move.start < 30], positions=[20, 190])
    assert [move.origin.x for move in elsewhere.moves if move.container == waiting.container] == [150]
    assert railgpu.changes(old, elsewhere).moved_trucks == {}
    broken = day.replace(cranes=[{"x": 20}, {"x": 150, "breaks": [{"start": 30, "end": 3000}]}])
    broken.write("day.json")
    old.write("old.json")
    printed = cli("replan", "day.json", "old.json", "--at", 30, "--iterations", 500, "-o", "new.json")
    for new in (railgpu.read_schedule("new.json"), replanned(broken, "new.json", 100)):
        (move,) = (move for move in new.moves if move.container == waiting.container)
        assert 150 <= move.start < 300 and move.origin.x <= 120
    assert re.search(f"Tell the gate +the truck for {waiting.container} drives from 150 m to", printed.out)


def test_a_late_train_that_runs_into_the_next_is_a_warning(caplog):
    first, second, third = EXAMPLE["trains"]
    new = replanned(example(trains=[first | {"departure": 2000}, second, third]), schedule_of(), 300)
    assert next(move.start for move in new.moves if move.container == "D") >= 2600
    assert "Train '41852' comes at 1800 s, but train '41850' is on track '1' until 2000 s" in caplog.text


@pytest.mark.parametrize(
    ("day", "cause"),
    [
        (trucks_for_storage({"arrival": 0}, 1, cranes=[{"x": 20, "ready": 600}]), "waits for crane 1, which stands"),
        (trucks_for_storage({"arrival": 0}, 3, cranes=[{"x": 20}]), "crane 1 makes 2 other moves first, 2 of them"),
        (example(containers=[D | {"from": D["to"], "to": {"at": "truck", "arrival": 0}}]), "waits for train 41852"),
        (yard_with(R=None, P={"to": {"at": "truck", "arrival": 0}}, Q={"handling": 200}), "P was under Q"),
    ],
)
def test_a_long_wait_has_its_cause(day, cause):
    (sentence,) = railgpu.figures(day, railgpu.solve(day, method="rule")).long_waits(day)
    assert cause in sentence


def test_whatever_was_not_moved_the_facts_that_are_left_keep_the_rules():
    """The rule checker excuses facts. So they are timed again with the rest, as a plan with no past."""
    planned = 0
    for seed in range(150):
        day, rng = random_yard(seed), random.Random(seed)
        try:
            old = railgpu.solve(day, method="rule")
            at = round(rng.uniform(0, old.makespan), 3)
            unmoved = [{"container": unit.id} for unit in day.containers if rng.random() < 0.2]
            new = railgpu.replan(day, old, at, amend=unmoved, freeze=rng.choice([0, 2]), chains=1, iterations=100)
        except railgpu.InputError as error:
            assert "too full" in str(error), seed
            continue
        broken = {violation.rule for violation in railgpu.check(day, new.replace(state=None))}
        assert broken <= {"travel", "interference", "duration", "cost"}, seed
        assert not {name for name, _ in facts_in(new)} & {row["container"] for row in unmoved}
        planned += 1
    assert planned > 90
