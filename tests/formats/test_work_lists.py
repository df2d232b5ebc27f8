"""Work lists: what a driver reads, and what `check` reads back."""

import csv

import openpyxl
import pytest

import railgpu
from tests.support.instances import MORNING, morning, morning_schedule, random_instance

CLOCKED = morning(start="2026-03-02 23:58", train_names=["North", "South"])


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_it_speaks_plainly(tmp_path):
    railgpu.report(CLOCKED, morning_schedule(), tmp_path / "plan.csv")
    parked, fetched, _, _ = rows_of(tmp_path / "plan.csv")
    assert list(parked.values())[:9] == ["1", "1", "A", "load", "2", "truck", "storage", "23:58:07", "23:58:50"]
    assert parked["re-handling"] == "park it in storage: B is still in the slot"
    assert (fetched["from"], fetched["re-handling"]) == ("train North, slot 1", "then load A from storage")
    assert fetched["note"] == "truck served at 00:01:18; train North done at 00:01:18"


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_it_reads_back_as_the_same_schedule(suffix, tmp_path):
    for seed in range(12):
        instance = random_instance(seed, start="2026-03-02 23:59" if seed % 2 else None)
        schedule = railgpu.solve(instance, iterations=64)
        schedule.write(tmp_path / f"plan{suffix}")
        back = railgpu.read_schedule(tmp_path / f"plan{suffix}", instance)
        assert (back.moves, back.makespan, back.lateness) == (schedule.moves, schedule.makespan, schedule.lateness)


def test_a_hand_edit_is_checked(tmp_path):
    path = tmp_path / "plan.csv"
    railgpu.report(CLOCKED, morning_schedule(), path)
    path.write_text(path.read_text().replace("00:01:27,00:02:13", "00:01:20,"))
    violations = railgpu.check(CLOCKED, railgpu.read_schedule(path, CLOCKED))
    assert [(violation.rule, violation.containers) for violation in violations] == [("travel", ("D",))]


def test_ids_never_become_formulas(tmp_path):
    names = ["=1+1", "+1", "-1", "@x"]
    containers = [c | {"id": name, "after": []} for c, name in zip(MORNING["containers"], names, strict=True)]
    schedule = railgpu.solve(morning(containers=containers), iterations=64)
    schedule.write(tmp_path / "plan.csv")
    schedule.write(tmp_path / "plan.xlsx")
    assert {row["container"] for row in rows_of(tmp_path / "plan.csv")} == {f"'{name}" for name in names}
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Crane 1", "Crane 2", "Trains", "Trucks"]
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value in names]
    assert (len(cells), {cell.data_type for cell in cells}) == (8, {"s"})


def test_an_invalid_schedule_is_not_handed_to_the_drivers(tmp_path):
    with pytest.raises(railgpu.InputError, match="not valid"):
        railgpu.report(morning(handling=41), morning_schedule(), tmp_path / "plan.csv")
    with pytest.raises(railgpu.OutputError, match="needs the instance"):
        morning_schedule().write(tmp_path / "plan.csv")
    assert list(tmp_path.iterdir()) == []
