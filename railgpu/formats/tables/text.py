"""CSV and TSV files."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from typing import Any

from railgpu.errors import InputError
from railgpu.formats.tables.sheet import HEADER_ROWS, Sheet
from railgpu.support.faults import error_for
from railgpu.support.files import MAX_FILE_BYTES

SEPARATORS = ",;\t|"

HeaderFit = Callable[[Sequence[Any]], int]


def read_sheet(text: str, header_fit: HeaderFit) -> Sheet:
    """`header_fit` counts the known columns in a row; the text is split at the separator that gives the most."""
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta|head)", text, re.IGNORECASE):
        raise InputError(
            "this is a web page or XML under a table's name; open it in a spreadsheet, and save it as .xlsx"
        )
    if stated := re.match(r'"?sep=(.)"?[^\n]*(?=\n)', text, re.IGNORECASE):
        separator = stated[1]
        text = text[stated.end() :]
    else:
        top = text[:200_000].split("\n")[: 4 * HEADER_ROWS]
        separator = max(SEPARATORS, key=lambda mark: max(header_fit(line.replace('"', "").split(mark)) for line in top))
    # A space may follow a closing quote, as people type it; a quote that is never closed would swallow rows.
    tidy = re.sub(f'(?<=[^"{re.escape(separator)}\n]") +(?={re.escape(separator)}|\n|$)', "", text)
    csv.field_size_limit(max(csv.field_size_limit(), min(len(tidy), MAX_FILE_BYTES)))
    sheet = Sheet("", separator)
    number = 0
    try:
        for number, row in enumerate(
            csv.reader(io.StringIO(tidy), delimiter=separator, skipinitialspace=True, strict=True), 1
        ):
            sheet.add(number, row)
            if sheet.is_overfull:
                break
    except csv.Error as error:
        message = f"a quotation mark is out of place ({error}); close or remove it"
        raise error_for([sheet.place(number + 1).problem(message)]) from None
    return sheet
