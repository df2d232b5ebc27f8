"""Writes tables as Excel workbooks, in which text stays text. The first row of each sheet is its header."""

import io
import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import cache
from math import ceil
from typing import Any

from railgpu.errors import InputError
from railgpu.formats.tables.writing import Rows
from railgpu.support.text import shown

LONGEST_CELL = 32_767
# Widths are in characters, and heights in points.
WIDEST_COLUMN = 70
WIDEST_PRINTED = 32
WIDEST_STATUS = 10
LINE_HEIGHT = 15
ROW_PADDING = 10
TALLEST_ROW = 400
A4 = 9  # Excel's number for this size of paper.
_PRINTED_CELL = {"align": "left", "valign": "vcenter", "text_wrap": True, "bottom": 1, "bottom_color": "#A0A0A0"}


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    """Return a workbook of data, with one sheet for each name."""
    return _workbook(sheets, "yyyy-mm-dd hh:mm:ss", None)


def printable_workbook(sheets: Mapping[str, Rows], title: str) -> bytes:
    """Return a workbook to print and hand to a driver. A cell keeps its milliseconds, but does not show them.

    The times show their date if they span a day or more, as two of them could otherwise look alike.
    """
    moments = [cell for rows in sheets.values() for row in rows for cell in row if isinstance(cell, datetime)]
    is_long = bool(moments) and max(moments) - min(moments) >= timedelta(days=1, seconds=-1)
    return _workbook(sheets, "ddd d mmm hh:mm:ss" if is_long else "hh:mm:ss", title)


def _workbook(sheets: Mapping[str, Rows], time_format: str, title: str | None) -> bytes:
    """Return the workbook's bytes. One with a `title` is laid out for print."""
    from xlsxwriter import Workbook

    for rows in sheets.values():
        _require_short_cells(rows)
    content = io.BytesIO()
    book = Workbook(content, {"in_memory": True})  # Temporary files would make a full disk cost the work lists.
    is_printed = title is not None

    @cache
    def style(number_format: str, is_header: bool) -> Any:
        return book.add_format({"num_format": number_format, "bold": is_header} | (_PRINTED_CELL if is_printed else {}))

    for name, rows in sheets.items():
        sheet = book.add_worksheet(name)
        _set_up_page(sheet)
        if title is None:
            _fit_columns(sheet, rows, time_format)
            header = list(rows[0])
        else:
            widths = _lay_out_for_print(sheet, rows, title, time_format)
            header = [_broken(str(heading), width) for heading, width in zip(rows[0], widths, strict=True)]
        for number, row in enumerate([header, *rows[1:]]):
            for column, value in enumerate(row):
                in_whole_seconds = is_printed and rows[0][column] in ("start", "end")
                cell_style = style(_number_format(value, time_format, in_whole_seconds), number == 0)
                write = sheet.write_string if isinstance(value, str) and value else sheet.write
                write(number, column, value, cell_style)
    book.close()
    return content.getvalue()


def _require_short_cells(rows: Rows) -> None:
    for row in rows:
        for heading, value in zip(rows[0], row, strict=True):
            if isinstance(value, str) and len(value) > LONGEST_CELL:
                what = f"{shown(row[0])} has {len(value):,} characters in {heading}"
                raise InputError(f"{what}, and a cell holds {LONGEST_CELL:,}")


def _number_format(value: object, time_format: str, in_whole_seconds: bool) -> str:
    if isinstance(value, str) and value:
        return "@"
    if isinstance(value, datetime):
        return time_format
    return "0" if in_whole_seconds and isinstance(value, float) else "General"


def _shown_length(value: object, time_format: str) -> int:
    if isinstance(value, datetime):
        return len(time_format) + 2
    return 0 if value is None else len(str(value))


def _set_up_page(sheet: Any) -> None:
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _fit_columns(sheet: Any, rows: Rows, time_format: str) -> None:
    for column, values in enumerate(zip(*rows, strict=True)):
        longest = max(_shown_length(value, time_format) for value in values)
        sheet.set_column(column, column, min(WIDEST_COLUMN, longest + 2))


def _lay_out_for_print(sheet: Any, rows: Rows, title: str, time_format: str) -> list[int]:
    """Make the columns narrow and let them wrap, so that the page's width does not shrink the type.

    Returns the columns' widths.
    """
    widths = []
    for column, (heading, *values) in enumerate(zip(*rows, strict=True)):
        lengths = [len(word) for word in str(heading).split()]
        lengths += [_shown_length(value, time_format) for value in values]
        widths.append(min(WIDEST_STATUS if heading == "status" else WIDEST_PRINTED, max(lengths)))
        sheet.set_column(column, column, widths[-1] + 3)
    for number, row in enumerate(rows):
        lines = max(ceil(_shown_length(value, time_format) / width) for value, width in zip(row, widths, strict=True))
        sheet.set_row(number, min(TALLEST_ROW, ROW_PADDING + LINE_HEIGHT * max(1, lines)))
    plain_title = re.sub(r"[^\w .,-]", "", title)[:80]  # In a page header, & starts a code.
    sheet.set_header(f"&L&B{sheet.name}&B   {plain_title}&RPage &P of &N")
    sheet.set_paper(A4)
    sheet.set_margins(left=0.4, right=0.4)
    return widths


def _broken(heading: str, width: int) -> str:
    """Return the heading on two lines if it is too wide for its column."""
    return heading.replace(" ", "\n", 1) if len(heading) > width else heading
