"""Days and their schedules in files, and through the commands."""

import csv
import json
from pathlib import Path

import jsonschema
import openpyxl
import pytest
from pypdf import PdfReader

import railgpu
from tests.support.batches import rows_in
from tests.support.days import example, schedule_of
from tests.support.instances import morning, random_instance
from tools.random_days import random_day


@pytest.mark.parametrize("suffix", [".json", ".toml", ".csv", ".xlsx"])
def test_a_day_and_its_work_lists_come_back_whole(suffix, tmp_path, caplog):
    for seed in range(10):
        day = (random_day(seed) if seed else example()).replace(start="2026-03-02 23:50" if seed % 2 else None)
        day.write(tmp_path / f"{seed}{suffix}")
        assert railgpu.read(tmp_path / f"{seed}{suffix}") == day
        schedule, plan = railgpu.solve(day, iterations=50), tmp_path / f"plan{suffix.replace('toml', 'tsv')}"
        schedule.write(plan)
        back = railgpu.read_schedule(plan, day)
        assert (back.moves, back.cost, back.lateness) == (schedule.moves, schedule.cost, schedule.lateness)
    assert "WARNING" not in caplog.text


def test_the_published_schemas_are_current_and_accept_our_files():
    for kind, record in (("day", railgpu.generate_day(trains=1)), ("day", example()), ("day-schedule", schedule_of())):
        schema = json.loads(Path(__file__).parents[2].joinpath("docs", "schema", f"{kind}.schema.json").read_text())
        assert schema == railgpu.json_schema(kind), "run `make schemas`"
        jsonschema.validate(record.to_dict(), schema)


EXPORT = """LE-Nr.;Von;from_wagon;Nach;to_wagon;to_slots;Ankunft;Gewicht
A;41850;2;Straße;;;06:33:20;21,5
B;LKW;;41850;2;1-2;06:00;
"""
DIALECT = """
[columns]
container = "LE-Nr."
from = "Von"
to = "Nach"
truck_arrival = "Ankunft"
[words]
truck = ["LKW", "Straße"]
"""


@pytest.fixture
def read_export(tmp_path):
    example(start="2026-03-02 06:00").write(tmp_path / "list.csv")
    (tmp_path / "own.toml").write_text((tmp_path / "list.toml").read_text() + DIALECT, "utf-8")

    def read(text):
        (tmp_path / "own.csv").write_text(text, "utf-8")
        return railgpu.read(tmp_path / "own.csv")

    return read


def test_a_terminals_own_export_with_notes(read_export):
    a, b = example().containers[:2]
    assert read_export(EXPORT).containers == (
        a.replace(notes={"Gewicht": "21,5"}),
        b.replace(to=b.target.replace(slots=[1, 2])),
    )


@pytest.mark.parametrize(
    ("old", "new", "row", "column"),
    [
        ("A;41850;2", "A;41850;9", 2, "from_wagon"),
        ("A;41850;2", "A;41850;", 2, "from_wagon"),
        ("B;LKW;", "B;LKW;3", 3, "from_wagon"),
        ("B;LKW", "B;Schiff", 3, "from"),
        ("B;LKW", "A;LKW", 3, "container"),
        ("Straße", "storage", 2, "truck_arrival"),
        ("41850;2;1-2", "LKW;;", 3, "to"),
    ],
)
def test_a_lists_fault_is_placed_in_its_cell(old, new, row, column, read_export):
    with pytest.raises(railgpu.InputError) as caught:
        read_export(EXPORT.replace(old, new))
    assert [(problem.row, problem.field) for problem in caught.value.problems] == [(row, column)]


def test_a_work_list_speaks_the_terminals_language_and_a_hand_edit_is_checked(tmp_path):
    day, path = example(start="2026-03-02 06:00"), tmp_path / "plan.csv"
    railgpu.report(day, schedule_of(), path)
    rows = list(csv.reader(path.read_text().splitlines()))
    assert rows[4][2:] == [
        "06:30:00",
        "06:31:48",
        "D",
        "A",
        "",
        "90",
        "41852",
        "4",
        "70",
        "Type: trailer; into slot 1; last move of train 41852",
    ]
    assert rows[-1][2:8] == ["06:05:00", "06:15:00", "", "break", "", "150"]
    path.write_text(path.read_text().replace("06:31:48,D,A,,90,41852,4", ",D,A,,90,41852,5"))
    assert [str(each) for each in railgpu.check(day, path)] == [
        "journey: 'D' is left in '1' at 90 m, but its place is '1' at 70 m"
    ]


def test_a_drivers_sheet_shows_no_milliseconds_and_wraps(tmp_path):
    railgpu.report(example(start="2026-03-02 06:00"), schedule_of(), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Crane 1", "Crane 2", "Trains", "Trucks"]
    assert (book["Crane 2"]["D2"].number_format, book["Crane 2"]["L2"].alignment.wrap_text) == ("hh:mm:ss", True)


def test_an_instance_becomes_a_day(tmp_path, caplog):
    for seed in range(25):
        day = railgpu.convert(random_instance(seed), tmp_path / "day.json", to="day")
        assert len(railgpu.solve(day, iterations=20).moves) >= len(random_instance(seed).containers)
    unpaired = morning(containers=[c.replace(slot=n + 1, after=()) for n, c in enumerate(morning().containers)])
    day = railgpu.convert(unpaired, tmp_path / "day.json", to="day")
    assert railgpu.solve(day, iterations=5000).cost == railgpu.solve(unpaired, iterations=5000).makespan
    assert "may differ" in caplog.text


def test_from_the_template_to_the_drivers_lists(cli):
    assert cli("generate", "day-template", "-o", "day.xlsx").status == 0
    solved = cli("solve", "day.xlsx", "--iterations", 500, "-o", "plan.xlsx", "-o", "plan.pdf", "-o", "plan.json")
    assert (solved.status, "By the rule" in solved.out, "Truck time, 95th percentile" in solved.out) == (0, True, True)
    assert len(PdfReader("plan.pdf").pages) == 3
    assert [cli("check", "day.xlsx", plan).status for plan in ("plan.xlsx", "plan.json")] == [0, 0]
    assert cli("check", "day.xlsx", "plan.json", "--objective", "makespan=1").status == 1
    compared = cli("solve", "day.xlsx", "--iterations", 100, "--cranes", "2,3", "--chains", 2, "--backend", "auto")
    assert "2 cranes  3 cranes" in compared.out and compared.err.count("Using the CPU") == 1


def test_a_batch_of_days_and_instances_has_costs_and_resumes(tmp_path, caplog):
    options = {"methods": ["anneal", "rule"], "iterations": 200, "workers": 1}
    done = railgpu.batch([example(), morning()], tmp_path, **options)
    costs = [railgpu.Objective.of(railgpu.read_schedule(tmp_path / result.schedule)).cost for result in done.results]
    assert [float(row["cost"]) for row in rows_in(tmp_path)] == [result.cost for result in done.results] == costs
    assert costs[0] > 10_000 > costs[2]
    assert railgpu.batch([example(), morning()], tmp_path, **options).results == done.results
