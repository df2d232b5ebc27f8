"""Printing. Results go to standard output, everything else to standard error; users' text is never markup."""

import logging
import sys
from collections.abc import Sequence

from railgpu.support.text import printable
from railgpu_cli import INTERRUPTED as INTERRUPTED

FOUND_FAULTS = 1
BAD_INPUT = 2


def show(text: str = "") -> None:
    print(_safe(text), flush=True)


def tell(text: str) -> None:
    print(_safe(text), file=sys.stderr, flush=True)


def _safe(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def table(rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """Aligned columns: the first `left` of them to the left, the others to the right."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(cell.ljust(widths[i]) if i < left else cell.rjust(widths[i]) for i, cell in enumerate(row)).rstrip()
        for row in cells
    )


class _Notices(logging.Handler):
    """Several solves in a row, as with `--cranes 2,3,4`, would repeat theirs."""

    _last = ""

    def emit(self, record: logging.LogRecord) -> None:
        notice = ("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()
        if notice != self._last:
            tell(notice)
        self._last = notice


def show_notices() -> None:
    """Print what the library logs."""
    log = logging.getLogger("railgpu")
    log.handlers = [_Notices()]
    log.propagate = False
    log.setLevel(logging.INFO)
