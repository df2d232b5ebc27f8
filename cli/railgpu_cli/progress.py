"""Progress bars, on a terminal only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from railgpu.support.text import decimal

if TYPE_CHECKING:
    from railgpu import Progress


@contextmanager
def bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """Yields a function that takes the share done and a status. The bar appears with the first call."""
    if not sys.stderr.isatty():
        yield lambda share, status: None
        return
    from rich import progress
    from rich.console import Console

    status_column = progress.TextColumn("{task.description}", markup=False)
    columns = (title, progress.BarColumn(24), progress.TaskProgressColumn(), status_column)
    display = progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = display.add_task("", total=1)

    def update(share: float, status: str) -> None:
        display.update(task, completed=min(1, share), description=status)
        display.start()

    try:
        yield update
    finally:
        display.stop()


@contextmanager
def search_bar(seconds: float | None, iterations: int | None) -> Iterator[Callable[["Progress"], None]]:
    """Yields an `on_progress` that shows the best schedule so far."""
    with bar("Solving") as update:

        def on_progress(now: "Progress") -> None:
            share = max(now.seconds / seconds if seconds else 0, now.iterations / iterations if iterations else 0)
            late = f", {decimal(now.lateness)} s late" if now.lateness else ""
            best = f"{decimal(now.makespan)} s" if now.cost is None else f"cost {now.cost:,.0f}"
            update(share, f"best {best}{late}, {now.moves_tried / 1e6:,.0f} M tried")

        yield on_progress
