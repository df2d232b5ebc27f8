"""Writes tables so that a spreadsheet takes text for text, and never for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from railgpu.errors import InputError
from railgpu.formats.tables.rows import SCIENTIFIC
from railgpu.formats.tables.sheet import Text
from railgpu.support.text import decimal, shown

Rows = Sequence[Sequence[object]]

_NOT_TEXT = re.compile(rf"'*([=+\-@\t\r\n]|{SCIENTIFIC.pattern}$)")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
WIDEST_COLUMN = 70
LONGEST_CELL = 32_767


def defused(text: str) -> str:
    """CSV has no types, so what could start a formula, or be a mangled number, gets the apostrophe that marks text."""
    return f"'{text}" if _NOT_TEXT.match(text) else text


def undefused(text: str) -> str:
    """Also reads ="007", which is how exports keep leading zeros."""
    if quoted := re.fullmatch(r'="([^"]*)"', text):
        return Text(quoted[1])
    return Text(text[1:]) if text.startswith("'") and _NOT_TEXT.match(text) else text


def csv_lines(rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue()


def _csv_cell(cell: object) -> object:
    return (
        defused(cell)
        if isinstance(cell, str)
        else decimal(cell)
        if type(cell) is float and cell == round(cell, 3)
        else cell
    )


def csv_file(rows: Rows, separator: str) -> bytes:
    """Excel needs the byte order mark to recognise UTF-8, so a file that is not plain ASCII has one."""
    text = csv_lines(rows, separator)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def workbook(sheets: Mapping[str, Rows], time_format: str = "yyyy-mm-dd hh:mm:ss") -> bytes:
    """Each sheet's first row is its header."""
    from openpyxl import Workbook

    from railgpu.formats.tables.saving import saved

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        _fill(book.create_sheet(title), rows, time_format)
    return saved(book)


def _fill(sheet: Any, rows: Rows, time_format: str) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column)
            if isinstance(value, str) and value:
                cell.value = text = _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
                if len(text) > LONGEST_CELL:
                    what = f"{shown(row[0])} has {len(text):,} characters in {rows[0][column - 1]}"
                    raise InputError(f"{what}, and a cell holds {LONGEST_CELL:,}")
                cell.data_type, cell.number_format = "s", "@"
            elif isinstance(value, datetime):
                cell.value, cell.number_format = value, time_format
            elif value != "":
                cell.value = value
    for column, values in enumerate(zip(*rows, strict=True), 1):
        sheet.cell(1, column).font = Font(bold=True)
        lengths = (len(time_format if isinstance(value, datetime) else str(value or "")) for value in values)
        sheet.column_dimensions[get_column_letter(column)].width = min(WIDEST_COLUMN, max(lengths) + 3)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
