"""Excel's older format, xls."""

import io
from typing import Any

import xlrd

from railgpu.formats.tables.sheet import MOST_COLUMNS, Merged, Sheet, Text, failed_formula, reader_for
from railgpu.times.cells import EPOCH_1900, EPOCH_1904


def read_sheets(content: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return [_sheet(book, source) for source in book.sheets()]


def _sheet(book: Any, source: Any) -> Sheet:
    sheet = Sheet(source.name, is_hidden=bool(source.visibility))
    sheet.merged = [Merged(range(top + 1, end + 1), range(*columns)) for top, end, *columns in source.merged_cells]
    sheet.hidden_columns = {index for index, column in source.colinfo_map.items() if column.hidden}
    for index in range(source.nrows):
        is_hidden = index in source.rowinfo_map and source.rowinfo_map[index].hidden
        sheet.add(index + 1, [_value(book, cell) for cell in source.row_slice(index, 0, MOST_COLUMNS)], is_hidden)
    return sheet


def _value(book: Any, cell: Any) -> object:
    match cell.ctype:
        case xlrd.XL_CELL_TEXT:
            return Text(cell.value)
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            code = (style and style.format_str) or ("yyyy-mm-dd h:mm:ss" if cell.ctype == xlrd.XL_CELL_DATE else "")
            return reader_for(code, EPOCH_1904 if book.datemode else EPOCH_1900)(float(cell.value))
        case xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        case xlrd.XL_CELL_ERROR:
            return failed_formula(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
    return None
