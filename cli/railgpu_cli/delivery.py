"""Hands a search's schedule over: to files, and to standard output."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import typer

import railgpu
from railgpu_cli import console


def deliver(schedule: "railgpu.Schedule", outputs: Sequence[Path], json: bool, summary: Callable[[], str]) -> None:
    """An output that fails costs neither the other outputs nor the printed result."""
    from railgpu.formats.json_files import to_json

    failures = []
    for path in sorted(outputs, key=lambda path: path.suffix.lower() != ".json"):
        try:
            schedule.write(path)
        except railgpu.OutputError as error:
            failures.append(error)
    if json:
        sys.stdout.write(to_json(schedule))
    else:
        console.show(summary())
    if failures:
        raise failures[0]
    if schedule.was_interrupted:
        raise typer.Exit(console.INTERRUPTED)
