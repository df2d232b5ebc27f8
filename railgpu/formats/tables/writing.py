"""Writes tables as CSV, so that a spreadsheet takes text for text, and never for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from railgpu.formats.tables.rows import SCIENTIFIC
from railgpu.formats.tables.sheet import Text
from railgpu.support.text import decimal

Rows = Sequence[Sequence[object]]

_NOT_TEXT = re.compile(rf"'*([=+\-@\t\r\n]|{SCIENTIFIC.pattern}$)")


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
    if isinstance(cell, str):
        return defused(cell)
    if type(cell) is float and cell == round(cell, 3):
        return decimal(cell)
    return cell


def csv_file(rows: Rows, separator: str) -> bytes:
    """Excel needs the byte order mark to recognise UTF-8, so a file that is not plain ASCII has one."""
    text = csv_lines(rows, separator)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
