"""The drivers' lists as pages of a PDF: A4, in type that can be read in a cab."""

import io
import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from fpdf import FPDF
from pypdf import PdfWriter

from railgpu.reports import fonts
from railgpu.reports.drivers import HEADER, DriverLine
from railgpu.support.text import printable

# These two would log each missing letter, which `fonts` has named in one warning.
for _library in ("fpdf", "fontTools"):
    logging.getLogger(_library).addHandler(logging.NullHandler())

# In points.
WIDTH = 595
HEIGHT = 842
MARGIN = 36
LEADING = 13
PADDING = 6
MOST_LINES = 15  # Of one cell.
BLACK = "#000000"
GREY = "#5b6675"
DARK_GREY = "#39424e"
RULE_GREY = "#aab1bb"
# Latin, Greek and Cyrillic letters and common signs are drawn one after the other. All others need shaping.
_SIMPLE = re.compile(r"[\x20-\u024f\u0386-\u03ce\u0400-\u045f\u1e00-\u1ef9\u2013-\u2026]*")


class Column(NamedTuple):
    left: float
    width: float
    size: float = 10.5
    style: str = ""
    colour: str = BLACK


COLUMNS = (Column(0, 32), Column(34, 94), Column(132, 102, style="B"), Column(238, 142), Column(384, 139))
NOTES = Column(132, 391, size=9, colour=DARK_GREY)
HEADING = Column(0, 220, size=18, style="B")
PAGE_NUMBER = Column(230, 293, size=9, colour=GREY)


class PrintedRow(NamedTuple):
    """The lines of each column, and below them those of the notes."""

    cells: list[list[str]]
    notes: list[str]

    @property
    def lines_above_notes(self) -> int:
        return max(map(len, self.cells))

    @property
    def height(self) -> float:
        return LEADING * (self.lines_above_notes + len(self.notes)) + 2 * PADDING


def after_picture(
    picture: bytes, title: str, lists: Mapping[int, Sequence[DriverLine]], fallbacks: Sequence[Path]
) -> bytes:
    """Return the picture's PDF with the lists appended. Each crane begins a new page."""
    if not any(lists.values()):
        return picture
    printer = _Printer(fallbacks)
    for crane, lines in lists.items():
        pages = list(_paged([printer.row_of(line) for line in lines]))
        for number, rows in enumerate(pages, 1):
            printer.add_page(f"Crane {crane}", f"{printable(title)[:36]}, page {number} of {len(pages)}", rows)
    joined = PdfWriter(clone_from=io.BytesIO(picture))
    joined.append(io.BytesIO(printer.pdf.output()))
    joined.write(content := io.BytesIO())
    return content.getvalue()


def _paged(rows: Sequence[PrintedRow]) -> Iterator[list[PrintedRow]]:
    page: list[PrintedRow] = []
    room = full = HEIGHT - 2 * MARGIN - 4.0 * LEADING
    for row in rows:
        if page and row.height > room:
            yield page
            page = []
            room = full
        page.append(row)
        room -= row.height
    if page:
        yield page


class _Printer:
    def __init__(self, fallbacks: Sequence[Path]) -> None:
        self.pdf = pdf = FPDF(unit="pt", format=(WIDTH, HEIGHT))
        pdf.set_auto_page_break(False)
        pdf.c_margin = 0
        pdf.add_font("own", "", fonts.REGULAR)
        pdf.add_font("own", "B", fonts.BOLD)
        families = [f"fallback{number}" for number in range(len(fallbacks))]
        for family, path in zip(families, fallbacks, strict=True):
            pdf.add_font(family, "", path)
        pdf.set_fallback_fonts(families, exact_match=False)
        pdf.set_draw_color(RULE_GREY)
        pdf.set_line_width(0.5)
        self._column: Column | None = None

    def row_of(self, line: DriverLine) -> PrintedRow:
        cells = [self._wrapped(text, column) for text, column in zip(line, COLUMNS, strict=False)]
        return PrintedRow(cells, self._wrapped(line.notes, NOTES))

    def add_page(self, heading: str, page_number: str, rows: Sequence[PrintedRow]) -> None:
        self.pdf.add_page()
        top = float(MARGIN + LEADING)
        self._write([heading], HEADING, top)
        self._write([page_number], PAGE_NUMBER, top)
        top += 2 * LEADING
        for column, name in zip(COLUMNS, HEADER, strict=False):
            self._write([name], Column(column.left, column.width, size=9, colour=GREY), top)
        top += PADDING
        for row in rows:
            self.pdf.line(MARGIN, top, WIDTH - MARGIN, top)
            baseline = top + PADDING + COLUMNS[0].size
            for lines, column in zip(row.cells, COLUMNS, strict=True):
                self._write(lines, column, baseline)
            self._write(row.notes, NOTES, baseline + row.lines_above_notes * LEADING)
            top += row.height

    def _use(self, column: Column) -> None:
        self.pdf.set_font("own", column.style, column.size)
        if self._column is None or column.colour != self._column.colour:
            self.pdf.set_text_color(column.colour)
        self._column = column

    def _wrapped(self, text: str, column: Column) -> list[str]:
        """Break the text between words, and a word that is too long for the column between letters."""
        text = printable(text)
        if len(text) * column.size <= column.width:  # Hardly a letter is wider than its size.
            return [text] if text else []
        self._use(column)
        lines: list[str] = []
        while text and len(lines) < MOST_LINES:
            fitting = self._fitting(text, column.width)
            if fitting < len(text) and (space := text.rfind(" ", 0, fitting + 1)) > 0:
                fitting = space
            lines.append(text[:fitting])
            text = text[fitting:].lstrip()
        return [*lines[:-1], lines[-1] + "…"] if text else lines

    def _fitting(self, text: str, width: float) -> int:
        """Return how many of the first letters fit, and at least 1."""
        count = min(len(text), int(width))
        while count > 1 and (needed := self.pdf.get_string_width(text[:count])) > width:
            count = max(1, min(count - 1, int(count * width / needed) + 1))
        return count

    def _write(self, lines: Sequence[str], column: Column, baseline: float) -> None:
        self._use(column)
        for number, text in enumerate(lines):
            x = MARGIN + column.left
            y = baseline + number * LEADING
            if _SIMPLE.fullmatch(text):
                self.pdf.text(x, y, text)
                continue
            # Only `cell` shapes text and changes fonts, and it takes ten times as long.
            self.pdf.set_text_shaping(True)
            self.pdf.set_xy(x, y - 0.8 * column.size)
            self.pdf.cell(text=text)
            self.pdf.set_text_shaping(False)
