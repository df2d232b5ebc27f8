"""Finds a table in a sheet, reads its cells, and collects all that is wrong with them."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from railgpu.errors import InputError
from railgpu.formats.numbers import decimal_mark_in
from railgpu.formats.sheets import HEADER_ROWS, Sheet, Unreadable, is_filled, read_sheets
from railgpu.formats.spreadsheets import undefused
from railgpu.support.text import counted, shown, suggestion

Value = TypeVar("Value")

MOST_FAULTS_SHOWN = 100
BLANKS = {"-", "–", "—", "n/a", "na", "null", "none", "nan"}  # what people and programs write for 'nothing'


@dataclass(frozen=True)
class Columns:
    """The columns that a kind of table has."""

    names: Mapping[str, str]  # by each spelling, as `_plain` leaves it
    required: Sequence[str]

    def of(self, heading: object) -> str | None:
        return self.names.get(_plain(heading))

    def fit(self, row: Sequence[Any]) -> int:
        return len({self.of(heading) for heading in row} - {None})


def _plain(heading: object) -> str:
    """Letters and digits only, and without the unit if that is seconds."""
    text = unicodedata.normalize("NFKC", str(heading)).casefold()
    return re.sub(r"[\W_]+", "", re.sub(r"[(\[_ ]\s*(s|secs?|seconds)\s*[)\]]?\s*$", "", text))


class Faults:
    """All that is wrong with a file, so that one round of corrections is enough."""

    def __init__(self) -> None:
        self._messages: list[str] = []

    def add(self, place: str, message: str) -> None:
        self._messages.append(f"{place}: {message}")

    def raise_any(self) -> None:
        if len(self._messages) == 1:
            raise InputError(self._messages[0])
        if self._messages:
            lines, more = self._messages[:MOST_FAULTS_SHOWN], len(self._messages) - MOST_FAULTS_SHOWN
            lines += [f"and {more:,} more"] if more > 0 else []
            raise InputError("\n  ".join([f"{counted(len(self._messages), 'fault')}:", *lines]))


@dataclass
class Row:
    place: str
    cells: dict[str, Any]  # those that are not empty
    faults: Faults
    is_sound: bool = True

    def fault(self, column: str, message: str) -> None:
        self.is_sound = False
        self.faults.add(f"{self.place}, column {column}", message)

    def read(self, column: str, convert: Callable[[Any], Value], required: bool = False) -> Value | None:
        """The converted cell; None if it is empty or faulty."""
        cell = self.cells.get(column)
        if cell is None or (not required and isinstance(cell, str) and cell.casefold() in BLANKS):
            if required:
                self.fault(column, "is empty; fill it in, or delete the row")
        elif isinstance(cell, Unreadable):
            self.fault(column, f"{shown(cell.text)} {cell.reason}")
        else:
            try:
                return convert(cell)
            except ValueError as error:
                self.fault(column, f"{shown(cell if isinstance(cell, int | float) else str(cell))} {error}")
        return None


class Table:
    """The rows below a header."""

    def __init__(self, sheet: Sheet, header: int, columns: Columns) -> None:
        self.name, self._sheet, self._rows = sheet.name, sheet, sheet.rows[header + 1 :]
        number, self._header = sheet.rows[header]
        self._index: dict[str, int] = {}
        for index, heading in enumerate(self._header):
            if (column := columns.of(heading)) and self._index.setdefault(column, index) != index:
                first = self._header[self._index[column]]
                raise InputError(
                    f"{self._place(number)}: {shown(first)} and {shown(heading)} both mean {column}; keep one"
                )
        self.ignored = [
            str(heading).strip() for heading in self._header if is_filled(heading) and not columns.of(heading)
        ]
        self.columns = set(self._index)

    def _place(self, number: int) -> str:
        return f"sheet {shown(self.name)}, row {number}" if self.name else f"row {number}"

    def rows(self, faults: Faults) -> Iterator[Row]:
        for number, cells in self._rows:
            if cells == self._header:  # repeated on each printed page
                continue
            picked = {column: cells[index] for column, index in self._index.items() if index < len(cells)}
            filled = {column: _cleaned(cell, self._sheet) for column, cell in picked.items() if is_filled(cell)}
            if self._sheet.separator and any(map(is_filled, cells[len(self._header) :])):
                cure = f"put quotation marks around any value that holds {shown(self._sheet.separator)}"
                faults.add(self._place(number), f"has more cells than the header; {cure}")
            elif filled:
                yield Row(self._place(number), filled, faults)

    def decimal_mark(self, columns: Sequence[str]) -> str | None:
        """What the numbers in these columns, or else the separator, show the decimal mark to be."""
        indexes = [index for column, index in self._index.items() if column in columns]
        cells = (cells[index] for _, cells in self._rows for index in indexes if index < len(cells))
        marks = {decimal_mark_in(cell) for cell in cells if isinstance(cell, str)} - {None}
        if len(marks) == 1:
            return marks.pop()
        return "." if not marks and self._sheet.separator in (",", "\t") else None


def _cleaned(cell: object, sheet: Sheet) -> object:
    if not isinstance(cell, str):
        return cell
    text = cell.strip().strip("\u200b\ufeff\x1a")
    return undefused(text) if sheet.separator else text


def read_tables(path: Path, columns: Columns) -> list[Table]:
    """The table of each sheet that has the required columns; at least one."""
    tables, nearest = [], (0, "", list[Any]())
    for sheet in read_sheets(path, columns.fit):
        for index, (number, row) in enumerate(sheet.rows[:HEADER_ROWS]):
            if set(columns.required) <= set(map(columns.of, row)):
                tables.append(Table(sheet, index, columns))
                break
            if (fit := columns.fit(row)) > nearest[0]:
                nearest = fit, f"sheet {shown(sheet.name)}, row {number}" if sheet.name else f"row {number}", row
    if not tables:
        raise InputError(_missing_columns(columns, *nearest[1:]))
    return tables


def _missing_columns(columns: Columns, place: str, header: list[Any]) -> str:
    if not header:
        return f"no row names the columns; add a header with {', '.join(columns.required)}"
    missing = next(column for column in columns.required if column not in map(columns.of, header))
    match = suggestion(missing, [str(heading) for heading in header if is_filled(heading) and not columns.of(heading)])
    return f"{place}: the header has no column '{missing}'; " + (f"rename {shown(match)} to it" if match else "add it")


def read_id(cell: object) -> str:
    """Text as it is; a spreadsheet's number as it was typed."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        cell = int(cell)
    if (
        isinstance(cell, bool)
        or not isinstance(cell, str | int | float)
        or re.fullmatch(r"\d[.,]\d+[eE]\+\d+", str(cell))
    ):
        raise ValueError("is what a spreadsheet has made of an id; format the column as text, and type the id again")
    return str(cell)
