"""What `batch` and `tune` show while they run, and how they end."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

import typer

import railgpu
from railgpu.support.text import counted, decimal, printable
from railgpu_cli import console
from railgpu_cli.progress import bar

if TYPE_CHECKING:
    from railgpu.batches.runner import BatchProgress

MOST_FAILURES_SHOWN = 20


@contextmanager
def watching_batch() -> Iterator[Callable[["BatchProgress"], None]]:
    """Yields an `on_progress`: a bar on a terminal, and otherwise a line for each run."""
    try:
        with bar("Batch") as update:

            def on_progress(now: "BatchProgress") -> None:
                failed = f", {now.failed:,} failed" if now.failed else ""
                update(now.done / now.total, f"{now.done:,} of {now.total:,}{failed}{_finish(now)}")
                if (result := now.result) and (result.error or not sys.stderr.isatty()):
                    outcome = f"failed: {result.error}" if result.error else _value(result)
                    cranes = f" ({counted(result.cranes, 'crane')})" if result.cranes else ""
                    run = f"{printable(result.instance)}{cranes}, {result.method}, seed {result.seed}"
                    console.tell(f"{datetime.now():%H:%M:%S} [{now.done}/{now.total}] {run}: {outcome}{_finish(now)}")

            yield on_progress
    except KeyboardInterrupt:
        console.tell("Interrupted. The finished runs are saved, and the same command resumes.")
        raise


def _value(result: "railgpu.Result") -> str:
    return f"cost {result.cost:,.0f}" if result.is_day else f"{decimal(result.makespan or 0)} s"


def _finish(now: "BatchProgress") -> str:
    if now.seconds_left is None or now.done == now.total:
        return ""
    finish = datetime.now() + timedelta(seconds=min(now.seconds_left, 1e9))
    return (
        f", done about {finish:%H:%M:%S}" if now.seconds_left < 20 * 3600 else f", done about {finish:%Y-%m-%d %H:%M}"
    )


def end_batch(result: "railgpu.BatchResult", files: str) -> None:
    failures = result.failures
    if failures:
        rows = [(failure.instance, failure.method, failure.seed, failure.error) for failure in failures]
        console.show(f"\n{counted(len(failures), 'run')} failed:\n{console.table(rows[:MOST_FAILURES_SHOWN], left=4)}")
    console.show(f"\nSee {files} in {result.folder}.")
    if failures:
        raise typer.Exit(console.FOUND_FAULTS)
