"""The look that all of railgpu's plots share."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from railgpu.errors import OutputError
from railgpu.reports.colours import colour as colour
from railgpu.support.files import AnyPath, require_writable
from railgpu.support.text import printable

KINDS = ("png", "svg", "pdf")
LINES = ("-", "--", "-.", ":")
_STYLE: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "grid.color": "#e6e8eb",
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in an id is a $
    "svg.hashsalt": "railgpu",
}


@contextmanager
def drawing(width: float, height: float) -> Iterator[Figure]:
    """A figure, in inches, that needs no display and leaves a user's own matplotlib settings alone."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure((width, height), layout="constrained")


def saved(figure: Figure, kind: str) -> bytes:
    content = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    figure.savefig(content, format=kind, dpi=130, metadata=undated)
    return content.getvalue()


def plain_log_ticks(*axes: Any) -> None:
    """Logarithmic axes label their ticks in mathtext, which the style turns off."""
    for axis in axes:
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")


def plot_kind(path: AnyPath) -> str:
    """The kind of picture that a file's name asks for; an `OutputError` if it cannot be written."""
    if (kind := Path(path).suffix.lower().lstrip(".")) not in KINDS:
        raise OutputError(f"{printable(str(path))}: this names no picture; end it in .png, .svg or .pdf")
    require_writable(path)
    return kind
