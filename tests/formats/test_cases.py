"""Small files as planners have saved them, each with the right result."""

import shutil
from pathlib import Path

import openpyxl
import pytest

import railgpu

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize(
    ("file", "field", "values", "warning"),
    [
        ("merged/merged_due.xlsx", "release", [3600] * 3, None),
        ("merged/merged_due.xlsx", "due", [5400] * 3, None),
        ("durations/pd_td2.csv", "handling", [90, 120], None),
        (
            "clock-like/hhmm.csv",
            "release",
            [1030],
            "1030 s after the start (10:17:10), but could be a clock time (10:30)",
        ),
        ("hidden/hidden.xlsx", "id", ["A", "B", "C"], "1 hidden row is included"),
        ("zones/z.csv", "release", [1800], None),
        ("zones/d1904_over.xlsx", "due", [11400], None),
        ("workbooks/sheets.xlsx", "id", ["A"], "rename 'waggon'"),
        ("workbooks/style.xlsx", "handling", [90], None),
        ("workbooks/fill.xlsx", "id", ["A"], None),
        ("workbooks/strict.xlsx", "id", ["A"], None),
        ("workbooks/mmss.xls", "handling", [90], None),
        ("workbooks/mmss.ods", "handling", [90], None),
        ("workbooks/covered.ods", "due", [None], "is merged into this column"),
        ("workbooks/1904-time.ods", "release", [3600], None),
        ("workbooks/surrogates.xlsx", "id", ["A𠮷"], None),
        ("text/cp1250.csv", "id", ["£ódŸ-1"], "read as Windows-1252"),
        ("text/pd_after.csv", "after", [(), ("101",)], None),
        ("meaning/early.csv", "release", [70200], "rolled over to the next day"),
        ("meaning/inbound.csv", "direction", ["inbound"], "'inbound' means onto the train"),
        ("quay/stale.txt", "handling", [5, 6, 7, 8], "the header says 3 tasks"),
        ("quay/mixed.txt", "after", [(), ("T1",), ("T2",), ("T3",), (), ("T5",), ()], "counted from 1"),
    ],
)
def test_read(file, field, values, warning, caplog):
    assert [getattr(container, field) for container in railgpu.read(CASES / file).containers] == values
    assert warning in caplog.text if warning else not caplog.text


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("durations/hmm.xlsx", "90 minutes or 90 seconds"),
        ("clock-like/dot_num.xlsx", "6.3 could be seconds or a clock time"),
        ("clock-like/de_comma.csv", "'6,30' could be seconds or a clock time"),
        ("clock-like/serial_mid.xlsx", "46084 could be seconds or a date"),
        ("formulas/formula_zero.xlsx", "'=60+30' is a formula with no result"),
        ("workbooks/error-zero.ods", "'#N/A' is a formula's error"),
        ("workbooks/str-formula.xlsx", "'=E2+1/24' is a formula with no result"),
        ("quay/triple.txt", "[1,2,0]"),
    ],
)
def test_refused(file, words):
    with pytest.raises(railgpu.InputError) as caught:
        railgpu.read(CASES / file)
    assert words in str(caught.value)


def test_a_value_under_a_merged_cell_of_xlsx_is_not_used(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["container", "direction", "train", "wagon", "release", "due"])
    book.active.append(["A", "load", 1, 1, "07:00", "08:00"])
    book.active.merged_cells.add("E2:F2")  # Unlike `merge_cells`, this leaves the value.
    book.save(tmp_path / "list.xlsx")
    assert railgpu.read(tmp_path / "list.xlsx", CASES / "workbooks/covered.toml").containers[0].due is None


def test_offsets_in_a_terminal_file():
    assert railgpu.read(CASES / "zones/tz_toml.csv").timetable == (
        railgpu.TrainTimes(train=1, arrival=1800, departure=7200),
    )


def test_a_named_encoding(tmp_path, cli):
    (tmp_path / "yard.toml").write_text('encoding = "cp1250"\n' + (CASES / "text/cp1250.toml").read_text())
    assert railgpu.read(CASES / "text/cp1250.csv", "yard.toml").containers[0].id == "Łódź-1"
    printed = cli("convert", CASES / "text/cp1250.csv", "list.json", "--encoding", "cp1250")
    assert ("Warning" in printed.err, railgpu.read("list.json").containers[0].id) == (False, "Łódź-1")
    assert "'klingon' is not known" in cli("check", CASES / "text/cp1250.csv", "--encoding", "klingon").err


def test_trains_that_are_named_by_numbers(tmp_path, caplog):
    instance = railgpu.read(CASES / "meaning/numbered.csv")
    assert [instance.train_name(times.train) for times in instance.timetable] == ["2"]
    stored = (CASES / "meaning/numbered.toml").read_text().replace("trains =", "trains = 3\ntrain_names =")
    (tmp_path / "yard.toml").write_text(stored)
    assert railgpu.read(CASES / "meaning/numbered.csv", tmp_path / "yard.toml").timetable[0].train == 2
    assert "is read as a position, '3'" in caplog.text


@pytest.mark.parametrize(
    ("name", "held", "warning"),
    [
        (
            "missed",
            "A is held 1900 s (0:31:40) past its departure at 06:30:00, until 07:01:40, for X1\n",
            "'X1' cannot",
        ),
        ("latepark", "until 06:43:20, for IN1, OUT1\n", "train A departs at 06:30:00"),
        ("deadcrane", "X1 is 60410 s late", "'X1' is due at 06:15:00, but its move cannot end before 23:01:50"),
    ],
)
def test_what_a_planner_must_know_is_said(name, held, warning, cli):
    solved = cli("solve", CASES / f"meaning/{name}.csv", "--iterations", 100, "-o", "plan.html")
    assert (held in solved.out, "above optimal" in solved.out) == (True, False)
    assert ('class="held"' in Path("plan.html").read_text("utf-8")) == (name != "deadcrane")
    checked = cli("check", CASES / f"meaning/{name}.csv")
    assert (checked.status, warning in checked.err) == (0, True)


@pytest.mark.parametrize(
    "command",
    [
        "convert missed.csv missed.toml",
        "convert missed.csv ./missed.csv",
        "convert whole.toml whole.csv",
        "solve missed.csv -o missed.csv",
        "solve missed.csv --start-from plan.json -o link.json",
        "replan missed.csv plan.json --at 0 -o plan.json",
        "report missed.csv plan.json -o plan.json",
    ],
)
def test_no_command_overwrites_a_file_that_it_reads(command, cli, tmp_path):
    for path in CASES.glob("meaning/missed.*"):
        shutil.copy(path, tmp_path)
    railgpu.solve("missed.csv", iterations=1).write("plan.json")
    railgpu.convert("missed.csv", "whole.toml")
    Path("link.json").symlink_to("plan.json")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    printed = cli(*command.split())
    assert (printed.status, "choose another name" in printed.err) == (2, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
