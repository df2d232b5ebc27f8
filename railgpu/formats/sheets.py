"""CSV, TSV and xlsx files as sheets of raw cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from railgpu.errors import InputError
from railgpu.model.limits import MAX_CONTAINERS
from railgpu.support.files import MAX_FILE_BYTES, read_bytes, read_text

SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")
SEPARATORS = ",;\t|"
MOST_ROWS = MAX_CONTAINERS + 1000  # that are not empty
MOST_COLUMNS = 256
HEADER_ROWS = 50  # the header is looked for among so many


class Unreadable(NamedTuple):
    """A cell that has no value. `reason` completes a sentence that starts with the cell."""

    text: str
    reason: str


class Sheet(NamedTuple):
    name: str  # empty for a text file
    rows: list[tuple[int, list[Any]]]  # those that are not empty, numbered as a spreadsheet shows them
    separator: str = ""


def read_sheets(path: Path, header_fit: Callable[[Sequence[Any]], int]) -> list[Sheet]:
    """`header_fit` counts the known columns in a row; a text file is split at the separator that gives the most."""
    if path.suffix.lower() in (".xlsx", ".xlsm") or read_bytes(path).startswith(b"PK\3\4"):
        return _read_workbook(read_bytes(path))
    text = read_text(path)
    if stated := re.match(r'"?sep=(.)"?[^\n]*(?=\n)', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        top = text[:200_000].split("\n")[: 4 * HEADER_ROWS]
        separator = max(SEPARATORS, key=lambda mark: max(header_fit(line.replace('"', "").split(mark)) for line in top))
    return [Sheet("", _filled(_text_rows(text, separator)), separator)]


def _text_rows(text: str, separator: str) -> Iterator[list[Any]]:
    # A space may follow a closing quote, as people type it; a quote that is never closed would swallow rows.
    tidy = re.sub(f'(?<=[^"{re.escape(separator)}\n]") +(?={re.escape(separator)}|\n|$)', "", text)
    reader = csv.reader(io.StringIO(tidy), delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, row in enumerate(reader, 1):  # noqa: B007
            yield row
    except csv.Error as error:
        raise InputError(f"row {number + 1}: a quotation mark is out of place ({error}); close or remove it") from None


def _filled(rows: Iterable[list[Any]]) -> list[tuple[int, list[Any]]]:
    numbered = ((number, row) for number, row in enumerate(rows, 1) if any(map(is_filled, row)))
    kept = list(islice(numbered, MOST_ROWS + 1))
    if len(kept) > MOST_ROWS:
        raise InputError(f"the rows are past the limit of {MAX_CONTAINERS:,} containers; split the list")
    return kept


def is_filled(cell: object) -> bool:
    return cell is not None and (not isinstance(cell, str) or bool(cell.strip()))


def _read_workbook(content: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 4 * MAX_FILE_BYTES:
            raise InputError(f"unpacked, it is past the limit of {4 * MAX_FILE_BYTES >> 20} MB; keep only the list")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that openpyxl drops
            values, formulas = (load_workbook(io.BytesIO(content), True, data_only=only) for only in (True, False))
            return [
                Sheet(sheet.title, _filled(_workbook_rows(sheet, formulas[sheet.title])))
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception:  # openpyxl lets the errors of zipfile and of its XML parser through, and has more of its own
        raise InputError(
            "this is not an xlsx workbook, or it is damaged or has a password; save it again as .xlsx"
        ) from None


def _workbook_rows(values: Any, formulas: Any) -> Iterator[list[Any]]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state them wrongly
    for cells, twins in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        yield [_value(cell, twin) for cell, twin in zip(cells[:MOST_COLUMNS], twins, strict=False)]


def _value(cell: Any, formula: Any) -> object:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(str(value), "is a formula's error; correct the formula")
    if value is None and formula.data_type == "f" and cell.data_type == "n":
        return Unreadable(str(formula.value), "is a formula with no result; open the file in a spreadsheet and save it")
    if type(value) is int and re.fullmatch("0{2,}", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # leading zeros that only the format shows
    if isinstance(value, str) and "_x" in value:
        from openpyxl.utils.escape import unescape

        return unescape(value)
    return value
