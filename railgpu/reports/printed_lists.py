"""The drivers' lists as pages of a PDF: A4, in type that can be read in a cab."""

import textwrap
from collections.abc import Iterator
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from railgpu.reports.drivers import HEADER, Line
from railgpu.support.text import printable

# In points.
WIDTH, HEIGHT, MARGIN = 595, 842, 36
TYPE, SMALL_TYPE, LEADING, PADDING = 10.5, 9, 13, 6
COLUMNS = ((0, 5), (36, 12), (114, 14), (228, 24), (380, 24))  # each one's left edge, and the letters that fit
NOTE_LETTERS, MOST_LINES = 80, 15

Cells = list[list[str]]


def list_pages(title: str, lists: dict[int, list[Line]]) -> Iterator[Figure]:
    """Each crane begins a new page."""
    for crane, lines in lists.items():
        pages, room = list[list[Cells]](), 0.0
        for cells in map(_wrapped, lines):
            if _height(cells) > room:
                pages, room = [*pages, []], HEIGHT - 2 * MARGIN - 4 * LEADING
            pages[-1].append(cells)
            room -= _height(cells)
        for number, rows in enumerate(pages, 1):
            figure = Figure((WIDTH / 72, HEIGHT / 72))
            figure.add_artist(_Page(f"Crane {crane}", f"{printable(title)[:50]}, page {number} of {len(pages)}", rows))
            yield figure


def _wrapped(line: Line) -> Cells:
    widths = (*(letters for _, letters in COLUMNS), NOTE_LETTERS)
    return [
        textwrap.wrap(printable(text), width, max_lines=MOST_LINES, placeholder="…")
        for text, width in zip(line, widths, strict=True)
    ]


def _height(cells: Cells) -> float:
    return LEADING * (max(map(len, cells[:-1])) + len(cells[-1])) + 2 * PADDING


class _Page(Artist):
    """It draws its text itself, since matplotlib would take a millisecond to lay out each cell."""

    def __init__(self, heading: str, detail: str, rows: list[Cells]) -> None:
        super().__init__()
        self._heading, self._detail, self._rows = heading, detail, rows

    def draw(self, renderer: Any) -> None:
        pen, top = renderer.new_gc(), float(HEIGHT - MARGIN - LEADING)
        plain, bold, small = (
            FontProperties(size=TYPE),
            FontProperties(size=TYPE, weight="bold"),
            FontProperties(size=SMALL_TYPE),
        )

        def write(x: float, y: float, text: str, font: FontProperties, colour: str = "black") -> None:
            pen.set_foreground(colour)
            renderer.draw_text(pen, MARGIN + x, y, text, font, 0)

        write(0, top, self._heading, FontProperties(size=18, weight="bold"))
        write(COLUMNS[3][0], top, self._detail, small, "#5b6675")
        for (x, _), heading in zip(COLUMNS, HEADER, strict=False):
            write(x, top - 2 * LEADING, heading, small, "#5b6675")
        top -= 2 * LEADING + PADDING
        for cells in self._rows:
            pen.set_foreground("#aab1bb")
            pen.set_linewidth(0.5)
            renderer.draw_path(pen, Path([(MARGIN, top), (WIDTH - MARGIN, top)]), IdentityTransform())
            baseline = top - PADDING - TYPE
            for index, ((x, _), lines) in enumerate(zip(COLUMNS, cells, strict=False)):
                for count, text in enumerate(lines):
                    write(x, baseline - count * LEADING, text, bold if index == 2 else plain)
            for count, text in enumerate(cells[-1], max(map(len, cells[:-1]))):
                write(COLUMNS[2][0], baseline - count * LEADING, text, small, "#39424e")
            top -= _height(cells)
        pen.restore()
