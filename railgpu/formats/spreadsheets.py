"""Writes tables so that a spreadsheet takes text for text, and never for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from railgpu.support.text import decimal

Rows = Sequence[Sequence[object]]

_FORMULA = re.compile(r"'*[=+\-@\t\r\n]")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
WIDEST_COLUMN = 70


def defused(text: str) -> str:
    """CSV has no types, so what could start a formula gets the apostrophe that marks text."""
    return f"'{text}" if _FORMULA.match(text) else text


def undefused(text: str) -> str:
    """Also reads ="007", which is how exports keep leading zeros."""
    if quoted := re.fullmatch(r'="([^"]*)"', text):
        return quoted[1]
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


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

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        _fill(book.create_sheet(title), rows, time_format)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, rows: Rows, time_format: str) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column)
            if isinstance(value, str) and value:
                cell.value = _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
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
