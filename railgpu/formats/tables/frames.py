"""A table from the rows of a data frame, so that it is read just as the file that it came from."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from railgpu.formats.tables.columns import Columns
from railgpu.formats.tables.sheet import MOST_ROWS, Sheet
from railgpu.formats.tables.table import Table
from railgpu.support.faults import InputPlace, error_for
from railgpu.support.names import name_of
from railgpu.support.values import plain

HEADER_ROW = 0  # So that messages count the frame's rows from 1.
_NO_HEADING = re.compile(r"Unnamed: \d+")  # What pandas calls a column that has none.


def table_of(records: Sequence[Mapping[Any, Any]], columns: Columns, argument: str) -> Table:
    """Each record has a row's values by their headings. `argument` names them in a message."""
    records = records[:MOST_ROWS]
    keys = dict.fromkeys(key for record in records for key in record)
    headings = [key for key in keys if not _NO_HEADING.fullmatch(str(key))]
    if problems := columns.problems_of(headings, InputPlace(argument)):
        raise error_for(problems)
    sheet = Sheet("", separator=",")
    sheet.add(HEADER_ROW, list(headings))
    for number, record in enumerate(records, HEADER_ROW + 1):
        sheet.add(number, [_cell(record.get(heading)) for heading in headings])
    return Table(sheet, HEADER_ROW, columns)


def _cell(value: object) -> object:
    """A list of slots or of ids becomes the text that a file would have."""
    value = plain(value)
    if not isinstance(value, list | tuple):
        return value
    items = [plain(item) for item in value]
    if all(isinstance(item, int | float) for item in items):
        return "; ".join(map(name_of, items))
    return json.dumps(list(map(name_of, items)))
