"""OpenDocument spreadsheets. A cell stores the text that it shows, which tells as much as its format would."""

import re
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from railgpu.formats.tables.package import Package, attributes, local
from railgpu.formats.tables.sheet import MOST_COLUMNS, Merged, Sheet, Text, dressed, failed_formula, uncalculated
from railgpu.times.cells import EPOCH_1900, SheetTime

_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_CALC_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ERROR_TEXT = re.compile(r"#(N/A|[A-Z/0]+[!?])|Err:\d+")
_ERROR_AS_NUMBER = re.compile(r"#[^\W\d].*|Err:\d+")  # In any language.
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}


def read_sheets(package: Package) -> list[Sheet]:
    sheets = []
    sheet = Sheet("")
    hiding_styles = set()
    row = 1
    column = 0
    epoch = EPOCH_1900
    for tag, element in package.read("content.xml"):
        if tag not in ("table-row", "table-column", "table", "style", "null-date"):
            continue
        given = attributes(element)
        is_hidden = given.get("visibility", "visible") != "visible"
        if tag == "table-row":
            count = int(given.get("number-rows-repeated", 1))
            cells = _cells(element, row, sheet, epoch)
            for number in range(row, row + count) if cells else ():
                if sheet.is_overfull or (number > row and row not in sheet.rows):
                    break
                sheet.add(number, cells, is_hidden)
            row += count
            element.clear()
        elif tag == "table-column":
            first = column
            column = column + int(given.get("number-columns-repeated", 1))
            sheet.hidden_columns.update(range(first, min(column, MOST_COLUMNS)) if is_hidden else ())
        elif tag == "table":
            sheet.name = given.get("name", "")
            sheet.is_hidden = given.get("style-name") in hiding_styles
            sheets.append(sheet)
            sheet = Sheet("")
            row = 1
            column = 0
        elif tag == "null-date":
            epoch = datetime.fromisoformat(given.get("date-value", "1899-12-30"))
        elif any(attributes(properties).get("display") == "false" for properties in element):
            hiding_styles.add(given.get("name"))
    return sheets


def _cells(row: Element, number: int, sheet: Sheet, epoch: datetime) -> list[object]:
    cells: list[object] = []
    column = 0
    for cell in row:
        given = attributes(cell)
        first = column
        column = column + int(given.get("number-columns-repeated", 1))
        height = int(given.get("number-rows-spanned", 1))
        width = int(given.get("number-columns-spanned", 1))
        if height * width > 1:
            sheet.merged.append(Merged(range(number, number + height), range(first, first + width)))
        is_seen = first < MOST_COLUMNS and local(cell.tag) != "covered-table-cell"
        if is_seen and (value := _value(cell, given, epoch)) is not None:
            cells += [None] * (first - len(cells)) + [value] * (min(column, MOST_COLUMNS) - first)
    return cells


def _value(cell: Element, given: dict[str, str], epoch: datetime) -> object:
    paragraphs = [_text_of(child) for child in cell if local(child.tag) == "p"]  # and not those of a comment
    text = "\n".join(paragraphs)
    # Only LibreOffice marks an error. Other programs store it as a 0 that shows the error's text.
    error = _ERROR_AS_NUMBER if "value" in given else _ERROR_TEXT
    if cell.get(_CALC_ERROR) == "error" or ("formula" in given and error.fullmatch(text.strip())):
        return failed_formula(text)
    if (
        "formula" in given
        and not paragraphs
        and given.get("value", "0") in ("0", "0.0")
        and "string-value" not in given
    ):
        return uncalculated(given["formula"].removeprefix("of:"))
    if "time-value" in given:
        return _time(given["time-value"], text, epoch)
    if "date-value" in given:
        moment = datetime.fromisoformat(given["date-value"])
        has_time = ":" in (text or given["date-value"])
        return moment if moment.tzinfo else SheetTime((moment - epoch) / timedelta(days=1), epoch, has_time, has_time)
    if "boolean-value" in given:
        return given["boolean-value"] == "true"
    if given.get("value"):
        return dressed(float(given["value"]), text)
    return Text(given.get("string-value") or text) or None


def _text_of(element: Element) -> str:
    if space := _SPACES.get(local(element.tag)):
        return space * min(1000, int(attributes(element).get("c", 1)))
    return (element.text or "") + "".join(_text_of(child) + (child.tail or "") for child in element)


def _time(duration: str, text: str, epoch: datetime) -> SheetTime:
    sign, *parts = _DURATION.fullmatch(duration).groups()  # type: ignore[union-attr]
    days, hours, minutes, seconds = (float(part or 0) for part in parts)
    span = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds) * (-1 if sign else 1)
    days = span / timedelta(days=1)
    whole_minutes = round(span.total_seconds(), 3) // 60
    numbers = [int(number) for number in re.findall(r"(?<![\d.,])\d+", text)]
    if len(numbers) != 2:
        return SheetTime(days, epoch, shows_all=not numbers or numbers[0] >= 24 or days < 1)
    shows_hours = numbers[1] == whole_minutes % 60 and numbers[0] % 12 == whole_minutes // 60 % 12
    shows_all = numbers[0] == (whole_minutes // 60 if shows_hours else whole_minutes)
    return SheetTime(days, epoch, shows_hours, not shows_hours, shows_all)
