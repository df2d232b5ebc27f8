"""Finds the tables in a file's sheets, and reads each as a person sees it."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any

from railgpu.errors import InputError
from railgpu.formats.tables.columns import Columns, Heading
from railgpu.formats.tables.opening import read_sheets
from railgpu.formats.tables.rows import Row, is_blank
from railgpu.formats.tables.sheet import HEADER_ROWS, Sheet, Text, is_filled
from railgpu.formats.tables.writing import undefused
from railgpu.model.limits import MAX_CONTAINERS
from railgpu.support.faults import Doubt, Faults, error_for, notice
from railgpu.support.numbers import decimal_mark_in
from railgpu.support.text import counted, shown
from railgpu.times.clock import Clock
from railgpu.times.reader import TimeReader
from railgpu.times.spelling import unit_named

NOTE = "note: "


def read_tables(content: bytes, columns: Columns, encoding: str | None) -> list["Table"]:
    """The table of each visible sheet that has the required columns; at least one."""
    found = [(sheet, _likeliest_header(sheet, columns)) for sheet in read_sheets(content, columns.fit, encoding)]
    headed = [(sheet, number, columns.missing(sheet.rows[number])) for sheet, number in found if number]
    tables = [Table(sheet, number, columns) for sheet, number, missing in headed if not (missing or sheet.is_hidden)]
    if not tables:
        if not headed:
            raise InputError(f"no row names the columns; add a header with {', '.join(columns.required)}")
        sheet, number, missing = min(headed, key=lambda each: (len(each[2]), -columns.fit(each[0].rows[each[1]])))
        hidden = sheet.place(number).problem("the only such table is on a hidden sheet; unhide it")
        raise error_for(columns.problems_of(sheet.rows[number], sheet.place(number)) or [hidden])
    for sheet, number, missing in headed:
        if sheet.is_hidden and not missing:
            notice(f"the hidden sheet {shown(sheet.name)} is left out")
        elif missing and not sheet.is_hidden and sum(meant is None for meant in missing.values()) <= 1:
            for problem in columns.problems_of(sheet.rows[number], sheet.place(number)):
                notice(f"a sheet is left out: {problem.message}")
    return tables


def _likeliest_header(sheet: Sheet, columns: Columns) -> int | None:
    """The first row that has the required columns, or else the one with the most that are known."""
    best = None
    most = 0
    for number, cells in islice(sheet.rows.items(), HEADER_ROWS):
        if (present := columns.among(cells)) >= set(columns.required):
            return number
        if len(present) > most:
            best = number
            most = len(present)
    return best


class Table:
    """The rows below a header."""

    def __init__(self, sheet: Sheet, header: int, columns: Columns) -> None:
        if sheet.is_overfull:
            raise InputError(f"the rows are past the limit of {MAX_CONTAINERS:,} containers; split the list")
        self.name = sheet.name
        self._sheet = sheet
        self._columns = columns
        self._header = list(sheet.rows[header])
        self._rows = {number: cells for number, cells in sheet.rows.items() if number > header}
        self._drop_covered()
        self._repeats = [sheet.rows[header]]  # on each printed page
        self._locate(header)
        for number, cells in list(islice(self._rows.items(), 2)):
            if not self._extends_header(number, cells):
                break
            self._repeats.append(self._rows.pop(number))
        self.columns = set(self._index)
        self.others = {
            index: str(self._cleaned(cell))
            for index, cell in enumerate(self._header)
            if is_filled(cell) and index not in self._index.values()
        }

    def _drop_covered(self) -> None:
        """A file may keep values under a merged cell. Nobody sees them, so they do not count."""
        numbers = sorted(self._rows)
        for down, across in self._sheet.merged:
            for number in numbers[bisect_left(numbers, down.start) : bisect_left(numbers, down.stop)]:
                covered = across[1:] if number == down.start else across
                cells = self._rows[number]
                self._rows[number] = [None if index in covered else cell for index, cell in enumerate(cells)]

    def keep_notes(self) -> None:
        """Let the rows have the other columns too, each under `NOTE` and its heading."""
        for index, heading in self.others.items():
            while NOTE + heading in self._index:
                heading += "'"
            self._index[NOTE + heading] = index

    def _locate(self, number: int) -> None:
        found = [(heading, i) for i, cell in enumerate(self._header) if (heading := self._columns.heading(cell))]
        chosen: dict[str, tuple[Heading, int]] = {}
        for heading, index in sorted(found, key=lambda each: each[0].rank):
            rival, first = chosen.setdefault(heading.column, (heading, index))
            if first != index and rival.rank == heading.rank:
                both = f"{shown(self._header[first])} and {shown(self._header[index])}"
                place = self._sheet.place(number)._replace(field=heading.column)
                raise error_for([place.problem(f"{both} both mean {heading.column}; keep one", self._header[index])])
        self._index = {column: index for column, (_, index) in chosen.items()}
        self._units = {column: heading.unit for column, (heading, _) in chosen.items()}

    def _extends_header(self, number: int, cells: list[Any]) -> bool:
        """Take in a second row of headings, as under a merged 'Times', or a row of units."""
        own = self._picked(cells)
        named = {index: cell for index, cell in enumerate(cells) if self._columns.heading(cell)}
        if named and all(self._index[column] in named for column in own):
            self._header += [None] * (len(cells) - len(self._header))
            for index, cell in named.items():
                self._header[index] = cell
            self._locate(number)
            return True
        labels = {column: str(cell) for column, cell in own.items() if not is_blank(cell)}
        units = {column: unit_named(label) for column, label in labels.items() if column in self._columns.times}
        if any(letter.isdigit() for label in labels.values() for letter in label):
            return False
        if not any(units.values()) and not (own and all(label[0] in "([" for label in labels.values())):
            return False
        for column in (column for column, unit in units.items() if not unit):
            cure = "is not a unit that railgpu knows; write s, min or hh:mm"
            raise error_for([self._sheet.place(number, column).complaint(labels[column], cure)])
        self._units |= units
        return True

    def _picked(self, cells: list[Any]) -> dict[str, Any]:
        picked = ((column, cells[index]) for column, index in self._index.items() if index < len(cells))
        return {column: self._cleaned(cell) for column, cell in picked if is_filled(cell)}

    def _cleaned(self, cell: object) -> object:
        if not isinstance(cell, str):
            return cell
        text = cell.strip().strip("\u200b\ufeff\x1a")
        return undefused(text) if self._sheet.separator else Text(text)

    def rows(self, faults: Faults) -> list[Row]:
        rows = {row.number: row for row in self._filled_rows(faults)}
        self._spread_merged(rows)
        if hidden := sorted(self._sheet.hidden_rows & rows.keys()):
            are = "is" if len(hidden) == 1 else "are"
            first = self._sheet.place(hidden[0]).words
            notice(f"{counted(len(hidden), 'hidden row')} {are} included, from {first}; delete those that do not count")
        if unseen := [column for column, index in self._index.items() if index in self._sheet.hidden_columns]:
            notice(f"hidden columns are included: {', '.join(unseen)}")
        return list(rows.values())

    def _filled_rows(self, faults: Faults) -> Iterator[Row]:
        sheet = self._sheet
        for number, cells in self._rows.items():
            if cells in self._repeats:
                continue
            if sheet.separator and any(map(is_filled, cells[len(self._header) :])):
                cure = f"put quotation marks around any value that holds {shown(sheet.separator)}"
                faults.problems.append(sheet.place(number).problem(f"has more cells than the header; {cure}"))
            elif filled := self._picked(cells):
                yield Row(sheet, number, filled, faults)

    def _spread_merged(self, rows: dict[int, Row]) -> None:
        """A merged cell holds for each row beside it. Across columns it is not clear which of them it is for."""
        numbers = sorted(rows)
        by_index = {index: column for column, index in self._index.items()}
        for down, across in self._sheet.merged:
            cells = self._rows.get(down.start, [])
            column = by_index.get(across.start)
            if not (across.start < len(cells) and is_filled(cells[across.start])):
                continue
            covered = [name for index, name in by_index.items() if index in across[1:]]
            for number in numbers[bisect_left(numbers, down.start) : bisect_left(numbers, down.stop)]:
                row = rows[number]
                if column:
                    row.cells[column] = self._cleaned(cells[across.start])
                for name in (name for name in covered if name not in self._columns.required):
                    doubt = Doubt(None, "is merged into this column, which counts as empty; unmerge it", "merged")
                    if name not in row.cells and row.cells.keys() >= set(self._columns.required):
                        row.faults.note(row.place(name), cells[across.start], doubt)

    def time_readers(self, clock: Clock, is_own_file: bool = False) -> dict[str, TimeReader]:
        """For each column that holds times."""
        return {
            column: TimeReader(clock, self.decimal_mark, self._units.get(column), is_own_file=is_own_file)
            for column in self._columns.times
        }

    @cached_property
    def decimal_mark(self) -> str | None:
        """What the numbers, or else the separator, show the decimal mark to be."""
        indexes = [
            index for column, index in self._index.items() if column in (*self._columns.times, *self._columns.numbers)
        ]
        cells = (cells[index] for cells in self._rows.values() for index in indexes if index < len(cells))
        marks = {decimal_mark_in(cell) for cell in cells if isinstance(cell, str)} - {None}
        if len(marks) == 1:
            return marks.pop()
        return "." if not marks and self._sheet.separator in (",", "\t") else None
