"""Excel's xlsx, strict or transitional.

No library serves here. python-calamine drops formats, formulas, errors and hidden rows, and allocates the whole
rectangle up to the last cell. openpyxl refuses strict files and faulty styles, and parses every empty row.
"""

import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import datetime, time, timedelta
from xml.etree.ElementTree import Element, ParseError

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_ISO8601
from openpyxl.utils.escape import unescape

from railgpu.formats.tables.package import Package, attributes, local
from railgpu.formats.tables.sheet import (
    MOST_COLUMNS,
    Flawed,
    Merged,
    Sheet,
    Text,
    failed_formula,
    plain_number,
    reader_for,
    uncalculated,
)
from railgpu.times.cells import EPOCH_1900, EPOCH_1904, SheetTime

TRUE = ("1", "true")
_EAST_ASIAN = dict.fromkeys((*range(27, 37), *range(50, 59)), "yyyy-mm-dd") | {32: "h:mm", 33: "h:mm:ss"}
_ROW = re.compile(rb"<(?:\w+:)?row ")


def read_sheets(package: Package) -> list[Sheet]:
    return _Workbook(package).sheets()


def _related(package: Package, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to, by id."""
    folder, name = posixpath.split(part)
    links = (
        link.attrib for tag, link in package.read(posixpath.join(folder, "_rels", f"{name}.rels")) if link.get("Id")
    )
    return {
        link["Id"]: (
            posixpath.basename(link["Type"]),
            posixpath.normpath(posixpath.join("/", folder, link["Target"]))[1:],
        )
        for link in links
    }


def _text_of(item: Element) -> Text:
    """Its runs, without the phonetic ones."""
    runs = (run for child in item for run in (child if local(child.tag) == "r" else [child]))
    return _unescaped("".join(run.text or "" for run in runs if local(run.tag) == "t"))


def _unescaped(text: str) -> Text:
    """An escape is a unit of UTF-16, so a rare letter comes as two, which have to be joined."""
    return Text(unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace"))


def _without_empty_rows(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Formatting a column to its end stores a million rows. They are dropped by the thousand, without being parsed."""
    row = b""
    rest = b""
    for chunk in chunks:
        text = rest + chunk
        is_first = not row
        row = row or ((found := _ROW.search(text)) and found[0]) or b""
        cut = text.rfind(row) if row else -1
        whole_rows, rest = (text[:cut], text[cut:]) if cut > 0 else (text, b"")
        if is_first or cut <= 0 or not whole_rows.startswith(row) or _has_values(whole_rows):
            yield whole_rows
    yield rest


def _has_values(rows: bytes) -> bool:
    """Looking for a single byte is many times faster than looking for two."""
    return (b"v" in rows and b"v>" in rows) or (b"f" in rows and b"f>" in rows) or b"inlineStr" in rows


class _Workbook:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._epoch = EPOCH_1900
        self._wants_calculating = False
        main = dict(_related(package, "").values())["officeDocument"]
        self._links = _related(package, main)
        self._listed = []
        for tag, element in package.read(main):
            if tag == "sheet":
                self._listed.append(attributes(element))
            elif tag == "workbookPr" and element.get("date1904") in TRUE:
                self._epoch = EPOCH_1904
            elif tag == "calcPr":
                self._wants_calculating = element.get("fullCalcOnLoad") in TRUE
        parts = {kind: path for kind, path in self._links.values() if path in package}
        self._strings = list(self._shared_strings(parts.get("sharedStrings", "xl/sharedStrings.xml")))
        self._formats = self._number_formats(parts.get("styles", "xl/styles.xml"))
        self._has_results = False  # whether any formula's is more than a placeholder
        self._zeros: list[tuple[list[object], int, str]] = []  # the others: each one's row, column and formula

    def _shared_strings(self, part: str) -> Iterator[Text]:
        for tag, item in self._package.read(part) if part in self._package else ():
            if tag == "si":
                yield _text_of(item)
                item.clear()

    def _number_formats(self, part: str) -> dict[str, Callable[[float], object]]:
        """By a cell's style. Nothing else of the styles is read, so their faults do no harm."""
        codes = {str(number): code for number, code in (BUILTIN_FORMATS | _EAST_ASIAN).items()}
        styles = []
        with suppress(KeyError, ParseError):
            for tag, element in self._package.read(part):
                if tag == "numFmts":
                    codes |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in element}
                elif tag == "cellXfs":
                    styles = [style.get("numFmtId", "") for style in element]
        return {str(index): reader_for(codes.get(number, ""), self._epoch) for index, number in enumerate(styles)}

    def sheets(self) -> list[Sheet]:
        sheets = []
        for listed in self._listed:
            kind, part = self._links.get(listed.get("id", ""), ("", ""))
            if kind == "worksheet":
                sheets.append(Sheet(listed["name"], is_hidden=listed.get("state", "visible") != "visible"))
                self._fill(sheets[-1], part)
        self._doubt_zeros()
        return sheets

    def _fill(self, sheet: Sheet, part: str) -> None:
        number = 0
        for tag, element in self._package.elements(_without_empty_rows(self._package.chunks(part))):
            if tag == "row":
                number = int(float(element.get("r", number + 1)))
                sheet.add(number, self._cells(element), element.get("hidden") in TRUE)
                element.clear()
                if sheet.is_overfull:
                    return
            elif tag == "col" and element.get("hidden") in TRUE:
                first = int(element.attrib["min"])
                last = int(element.attrib["max"])
                sheet.hidden_columns.update(range(first - 1, min(last, MOST_COLUMNS)))
            elif tag == "mergeCell":
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                sheet.merged.append(Merged(range(top, bottom + 1), range(left - 1, right)))

    def _cells(self, row: Element) -> list[object]:
        cells: list[object] = []
        column = 0
        for cell in row:
            address = cell.get("r")
            column = column_index_from_string(address.rstrip("0123456789")) if address else column + 1
            if len(cell) and column <= MOST_COLUMNS:
                cells += [None] * (column - len(cells))
                parts = {local(part.tag): part for part in cell}
                cells[column - 1] = value = self._value(cell, parts)
                if "f" in parts and not isinstance(value, Flawed):
                    self._note_formula(cells, column - 1, parts, cell.get("t", "n"))
        return cells

    def _note_formula(self, cells: list[object], index: int, parts: dict[str, Element], kind: str) -> None:
        text = parts["v"].text if "v" in parts else None
        formula = f"={parts['f'].text or '…'}"
        is_empty_text = kind == "str" and "v" in parts  # As from IF(…, "").
        if not text and not is_empty_text and "is" not in parts:
            cells[index] = uncalculated(formula)
        elif text in ("0", "0.0"):
            self._zeros.append((cells, index, formula))
        else:
            self._has_results = True

    def _doubt_zeros(self) -> None:
        """A program that writes a formula but cannot calculate stores 0, and mostly asks Excel to calculate."""
        for cells, index, formula in self._zeros:
            if self._wants_calculating and not self._has_results:
                cells[index] = uncalculated(formula)
            elif self._wants_calculating or not self._has_results:
                complaint = "gives 0, but may never have been calculated; recalculate the file and save it"
                cells[index] = Flawed(formula, complaint, cells[index])

    def _value(self, cell: Element, parts: dict[str, Element]) -> object:
        kind = cell.get("t", "n")
        if "is" in parts:
            return _text_of(parts["is"])
        if "v" not in parts or not (text := parts["v"].text):
            return None
        match kind:
            case "n":
                return self._formats.get(cell.get("s", "0"), plain_number)(float(text))
            case "s":
                return self._strings[int(text)]
            case "b":
                return text in TRUE
            case "e":
                return failed_formula(text)
            case "d":
                return self._from_iso(text, self._formats.get(cell.get("s", "0"), plain_number))
        return _unescaped(text)

    def _from_iso(self, text: str, in_format: Callable[[float], object]) -> object:
        """A strict file may store a time as text. Its format still says what is shown."""
        if re.search(r"T.*[+-]\d|Z$", text):
            return Text(text)
        value = from_ISO8601(text)
        if isinstance(value, time):
            value = datetime.combine(self._epoch, value)
        if not isinstance(value, timedelta):
            value = (value if isinstance(value, datetime) else datetime.combine(value, time())) - self._epoch
        formatted = in_format(days := value / timedelta(days=1))
        return formatted if isinstance(formatted, SheetTime) else SheetTime(days, self._epoch)
