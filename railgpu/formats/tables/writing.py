"""Writes tables so that a spreadsheet takes text for text, and never for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from railgpu.errors import InputError
from railgpu.formats.tables.rows import SCIENTIFIC
from railgpu.formats.tables.sheet import Text
from railgpu.support.text import decimal, shown

Rows = Sequence[Sequence[object]]

_NOT_TEXT = re.compile(rf"'*([=+\-@\t\r\n]|{SCIENTIFIC.pattern}$)")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
WIDEST_COLUMN, WIDEST_PRINTED, WIDEST_STATUS = 70, 32, 10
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


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    """Each sheet's first row is its header."""
    return _workbook(sheets, "yyyy-mm-dd hh:mm:ss", None)


def printable_workbook(sheets: Mapping[str, Rows], title: str) -> bytes:
    """To hand to a driver. A cell keeps its milliseconds, but does not show them.

    The times show their date if they span a day or more, as two of them could otherwise look alike.
    """
    moments = [cell for rows in sheets.values() for row in rows for cell in row if isinstance(cell, datetime)]
    is_long = bool(moments) and max(moments) - min(moments) >= timedelta(days=1, seconds=-1)
    return _workbook(sheets, "ddd d mmm hh:mm:ss" if is_long else "hh:mm:ss", title)


def _workbook(sheets: Mapping[str, Rows], time_format: str, title: str | None) -> bytes:
    from openpyxl import Workbook

    from railgpu.formats.tables.saving import saved

    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        _fill(sheet := book.create_sheet(name), rows, time_format)
        if title is not None:
            _dress_for_print(sheet, rows, title, time_format)
    return saved(book)


def _dress_for_print(sheet: Any, rows: Rows, title: str, time_format: str) -> None:
    """Narrow columns that wrap, so that the page's width does not shrink the type; and a line under each row."""
    from openpyxl.styles import Alignment, Border, Side

    def shown_length(value: object) -> int:
        return len(time_format) + 2 if isinstance(value, datetime) else len(str("" if value is None else value))

    widths = []
    for letter, values in zip(sheet.column_dimensions, zip(*rows, strict=True), strict=False):
        longest = max([*map(len, str(values[0]).split()), *map(shown_length, values[1:])])
        widths.append(min(WIDEST_STATUS if values[0] == "status" else WIDEST_PRINTED, longest))
        sheet.column_dimensions[letter].width = widths[-1] + 3.5
    alignment, border = Alignment("left", "center", wrap_text=True), Border(bottom=Side("thin", "A0A0A0"))
    styles: dict[object, Any] = {}
    for cell in sheet[1]:  # a word in each line, or narrow headings would run into each other
        cell.value = cell.value.replace(" ", "\n", 1) if len(cell.value) > widths[cell.column - 1] else cell.value
    for number, (row, cells) in enumerate(zip(rows, sheet.iter_rows(), strict=True), 1):
        lines = max(-(-shown_length(value) // width) for value, width in zip(row, widths, strict=True))
        sheet.row_dimensions[number].height = min(400, 10 + 15 * max(1, lines))
        for cell in cells:
            key = (
                cell.number_format,
                number == 1,
                type(cell.value) is float and rows[0][cell.column - 1] in ("start", "end"),
            )
            if key not in styles:  # openpyxl takes long to look a style up
                cell.alignment, cell.border, cell.number_format = alignment, border, "0" if key[2] else key[0]
                styles[key] = cell._style
            cell._style = styles[key]
    sheet.oddHeader.left.text = f"&B{sheet.title}&B   " + re.sub(r"[^\w .,-]", "", title)[:80]
    sheet.oddHeader.right.text, sheet.page_setup.paperSize = "Page &P of &N", sheet.PAPERSIZE_A4
    sheet.page_margins.left = sheet.page_margins.right = 0.4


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
        sheet.cell(1, column).font = Font("Calibri", 11, bold=True)
        lengths = (len(time_format if isinstance(value, datetime) else str(value or "")) for value in values)
        sheet.column_dimensions[get_column_letter(column)].width = min(WIDEST_COLUMN, max(lengths) + 3)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
