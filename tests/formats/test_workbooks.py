"""A cell is more than its value. The files in workbooks/ are two sheets, as LibreOffice saves each in three formats."""

import io
import zipfile
from datetime import date, time
from pathlib import Path

import openpyxl
import pytest

import railgpu
from railgpu.formats.tables import xlsx

WORKBOOKS = Path(__file__).parent / "workbooks"
TERMINAL = Path(__file__).parent / "cases" / "zones" / "d1904_over.toml"  # starts at 22:00
HEADER = ["container", "direction", "train", "wagon", "release", "due"]


def saved(path, rows, change=lambda sheet: None, edits=()):
    """`edits` are replacements in the XML."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(content)
    with zipfile.ZipFile(content) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode().replace(" />", "/>").replace("<v></v>", "<v/>")
            for old, new in edits:
                text = text.replace(old, new)
            target.writestr(name, text)
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_formats_merged_cells_and_hidden_parts(suffix, caplog):
    containers = railgpu.read(WORKBOOKS / f"rich.{suffix}", TERMINAL).containers
    assert [(c.id, c.train, c.wagon, c.handling, c.release, c.due, c.after) for c in containers] == [
        ("007", 1, 1, 90, 3600, 11400, ()),
        ("a  b", 1, 2, 120, 3600, 14400, ("007",)),
        ("1.2E+10", 2, 3, 90, 5400, None, ()),
    ]
    words = ["hidden sheet 'Old'", "1 hidden row is included", "hidden columns are included: after"]
    assert [each in message for each, message in zip(words, caplog.messages, strict=True)] == [True] * 3


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_cells_that_do_not_hold_what_they_show(suffix):
    with pytest.raises(railgpu.InputError) as caught:
        railgpu.read(WORKBOOKS / f"faulty.{suffix}", TERMINAL)
    expected = [
        (2, "handling", "90 minutes or 90 seconds"),
        (2, "release", "seconds or a clock time"),
        (2, "due", "a formula's error"),
        (3, "handling", "hours that its format hides"),
        (3, "release", "the number 600, formatted as a time"),
        (3, "due", "lost its format"),
        (4, "handling", "the number 90, formatted as a time"),
    ]
    for problem, (row, field, words) in zip(caught.value.problems, expected, strict=True):
        assert (problem.sheet, problem.row, problem.field, words in problem.message) == ("List", row, field, True)


def test_a_file_is_read_by_its_content_whatever_its_name(tmp_path):
    (tmp_path / "rich.xls").write_bytes((WORKBOOKS / "rich.ods").read_bytes())
    (tmp_path / "text.xls").write_text("container\tdirection\ttrain\twagon\nA\tload\t1\t1\n")
    assert [len(railgpu.read(tmp_path / name, TERMINAL).containers) for name in ("rich.xls", "text.xls")] == [3, 1]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_workbook_that_is_cut_short_is_refused(suffix, tmp_path):
    content = (WORKBOOKS / f"rich.{suffix}").read_bytes()
    (path := tmp_path / f"cut.{suffix}").write_bytes(content[: len(content) // 2])
    with pytest.raises(railgpu.InputError, match="damaged"):
        railgpu.read(path, TERMINAL)


@pytest.mark.parametrize(
    ("cells", "change", "release", "words"),
    [
        ([time(23)], lambda sheet: sheet.merge_cells("E2:F2"), 3600, "is merged into this column"),
        ([date(2026, 3, 3)], lambda sheet: None, 7200, "date without a time"),
        ([time(0, 6, 30)], lambda sheet: setattr(sheet["E2"], "number_format", "mm:ss"), 7590, "minutes and seconds"),
    ],
)
def test_a_reading_that_may_be_right_is_kept_with_a_warning(cells, change, release, words, tmp_path, caplog):
    path = saved(tmp_path / "list.xlsx", [HEADER, ["A", "load", 1, 1, *cells]], change)
    assert (railgpu.read(path, TERMINAL).containers[0].release, words in caplog.text) == (release, True)


def test_a_formulas_zero_is_believed_only_where_formulas_were_calculated(tmp_path, caplog):
    rows, results = [HEADER, ["A", "load", 1, "=1", "=0"]], [("1</f><v/>", "1</f><v>1</v>"), ("<v/>", "<v>0</v>")]
    railgpu.read(saved(tmp_path / "a.xlsx", rows, edits=[*results, (' fullCalcOnLoad="1"', "")]), TERMINAL)
    assert caplog.messages == []
    railgpu.read(saved(tmp_path / "b.xlsx", rows, edits=results), TERMINAL)
    assert "may never have been calculated" in caplog.text


def test_a_strict_files_times_may_be_text(tmp_path):
    path = saved(
        tmp_path / "list.xlsx",
        [HEADER, ["A", "load", 1, 1, time(23), time(1)]],
        lambda s: setattr(s.parent, "iso_dates", True),
    )
    assert b't="d"' in path.read_bytes()
    assert [(c.release, c.due) for c in railgpu.read(path, TERMINAL).containers] == [(3600, 10800)]


def test_empty_rows_are_dropped_unparsed_and_nothing_among_them_is_lost(tmp_path, monkeypatch):
    def row(number):
        if number % 7001:
            return f'<row r="{number}"><c r="A{number}" s="0"/></row>'
        texts = (f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in (f"C{number}", "load", 1, 1, number))
        return f'<row r="{number}">{"".join(texts)}</row>'

    filler = ("</sheetData>", "".join(map(row, range(2, 30_000))) + "</sheetData>")
    path = saved(tmp_path / "list.xlsx", [[*HEADER[:4], "slot"]], edits=[filler])
    content = zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
    chunks = [content[start : start + 5000] for start in range(0, len(content), 5000)]
    assert sum(map(len, xlsx._without_empty_rows(chunks))) < len(content) / 20
    quick = railgpu.read(path, TERMINAL)
    monkeypatch.setattr(xlsx, "_without_empty_rows", iter)
    assert (len(quick.containers), quick) == (4, railgpu.read(path, TERMINAL))


def test_a_workbook_is_written_without_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    railgpu.example().write(tmp_path / "list.xlsx")
    assert openpyxl.load_workbook(tmp_path / "list.xlsx").active.max_row == len(railgpu.example().containers) + 1
