"""A sheet of cells, as the reader of each file format hands it over."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from railgpu.model.limits import MAX_CONTAINERS
from railgpu.support.faults import InputPlace
from railgpu.support.text import shown
from railgpu.times.cells import Dressed, SheetTime
from railgpu.times.spelling import UNIT_SECONDS, unit_named

MOST_ROWS = MAX_CONTAINERS + 1000  # that are not empty
MOST_COLUMNS = 256
HEADER_ROWS = 50  # the header is looked for among so many

_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_DECORATION = re.compile(r"_.|\*.|\[(?![hms]+\])[^\]]*\]|general|standard")


class Text(str):
    """What the file marks as text, so that no spreadsheet has made it of a number."""


class Flawed(NamedTuple):
    """A cell whose value is missing, or is `reading` but in doubt."""

    text: str
    complaint: str
    reading: object = None

    def __str__(self) -> str:
        return self.text


def failed_formula(text: str) -> Flawed:
    return Flawed(text, "is a formula's error; correct the formula")


def uncalculated(formula: str) -> Flawed:
    return Flawed(formula, "is a formula with no result; open the file in a spreadsheet, recalculate and save it")


class Merged(NamedTuple):
    rows: range  # numbered as in `Sheet.rows`
    columns: range


@dataclass
class Sheet:
    name: str  # empty for a text file
    separator: str = ""
    is_hidden: bool = False
    rows: dict[int, list[Any]] = field(default_factory=dict)  # those that are not empty, as a spreadsheet numbers them
    merged: list[Merged] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def add(self, number: int, cells: list[Any], is_hidden: bool = False) -> None:
        if any(map(is_filled, cells)):
            self.rows[number] = cells
            if is_hidden:
                self.hidden_rows.add(number)

    @property
    def is_overfull(self) -> bool:
        """Its reader then stops."""
        return len(self.rows) > MOST_ROWS

    def place(self, number: int, column: str | None = None) -> InputPlace:
        words = f"sheet {shown(self.name)}, row {number}" if self.name else f"row {number}"
        return InputPlace(words + (f", column {column}" if column else ""), column, number, self.name or None)


def is_filled(cell: object) -> bool:
    return cell is not None and (not isinstance(cell, str) or bool(cell.strip()))


def plain_number(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def dressed(number: float, shown_as: str) -> float:
    """`shown_as` is the cell's text, or its number format. Only zeros, a colon or a unit can change what is meant."""
    number = plain_number(float(number))
    shown_as = shown_as.strip()
    if unit := re.fullmatch(r"[\d#.,\s]*([a-z]+)\.?", shown_as, re.IGNORECASE):
        return Dressed(number, f"{number:.6f} {unit[1]}") if unit_named(unit[1]) in UNIT_SECONDS else number
    if not isinstance(number, int) or number < 0:
        return number
    if re.fullmatch(r"0\d+", shown_as):
        return Dressed(number, str(number).zfill(len(shown_as)))
    if re.fullmatch(r"[\d#]+(:\d\d){1,2}", shown_as):
        return Dressed(number, re.sub(rf"(?=(\d\d){{1,{shown_as.count(':')}}}$)", ":", str(number).zfill(4)))
    return Dressed(number, f"{number}.00") if re.fullmatch(r"\d+[.,]00", shown_as) and number <= 24 else number


@lru_cache(1024)
def reader_for(number_format: str, epoch: datetime) -> Callable[[float], object]:
    """What a number means in one of Excel's formats."""
    section = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', number_format[:255].lower())[0]
    codes = _DECORATION.sub("", _LITERAL.sub("", section))
    if not re.search("[dmyhs]", codes):
        text = _LITERAL.sub(lambda match: match[1] or match[2] or "", _DECORATION.sub("", section))
        return (lambda number: dressed(number, text)) if text else plain_number
    shows_all = "[" in codes or "d" in codes
    return lambda number: SheetTime(number, epoch, "h" in codes, "s" in codes, shows_all)
