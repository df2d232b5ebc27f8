"""A row of a table, whose cells are read one by one."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from railgpu.formats.tables.sheet import Flawed, Sheet, Text
from railgpu.support.faults import Doubt, Faults, InputPlace
from railgpu.support.names import name_of
from railgpu.times.cells import Dressed

Value = TypeVar("Value")

BLANKS = {"-", "–", "—", "n/a", "na", "null", "none", "nan", "nat", "<na>"}  # how people and programs write 'nothing'
SCIENTIFIC = re.compile(r"\d[.,]\d+[eE]\+\d+")


@dataclass
class Row:
    sheet: Sheet
    number: int
    cells: dict[str, Any]  # those that are not empty
    faults: Faults
    is_sound: bool = True

    def place(self, column: str | None = None) -> InputPlace:
        return self.sheet.place(self.number, column)

    def fault(self, column: str, message: str) -> None:
        self.is_sound = False
        self.faults.problems.append(self.place(column).problem(message, self.cells.get(column)))

    def note(self, column: str, error: ValueError) -> Any:
        """A complaint about a cell. Returns the reading of a `Doubt`."""
        self.is_sound &= isinstance(error, Doubt)
        return self.faults.note(self.place(column), self.cells.get(column), error)

    def read(self, column: str, convert: Callable[[Any], Value], required: bool = False) -> Value | None:
        """The converted cell; None if it is empty or faulty."""
        if isinstance(cell := self.cells.get(column), Flawed):
            if cell.reading is None:
                return self.note(column, ValueError(cell.complaint))
            cell = self.note(column, Doubt(cell.reading, cell.complaint, "formula"))
        if cell is None and required:
            self.fault(column, "is empty; fill it in, or delete the row")
        if cell is None or (not required and is_blank(cell)):
            return None
        try:
            return convert(cell)
        except ValueError as error:
            return self.note(column, error)

    def check(self, column: str, require: Callable[..., None], *arguments: object) -> None:
        """Call `require` with the cell and the arguments, and note its complaint."""
        try:
            require(self.cells[column], *arguments)
        except ValueError as error:
            self.note(column, error)


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and cell.casefold() in BLANKS


def read_id(cell: object) -> str:
    """Text as it is; a spreadsheet's number as it was typed."""
    if isinstance(cell, Dressed):
        return cell.text if cell.text.isdigit() else name_of(float(cell))
    if isinstance(cell, Text):
        return str(cell)
    if isinstance(cell, bool) or not isinstance(cell, str | int | float) or SCIENTIFIC.fullmatch(name_of(cell)):
        raise ValueError("is what a spreadsheet has made of an id; format the column as text, and type the id again")
    return name_of(cell)
