"""Hands a result over: to files, and to standard output."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

import railgpu
from railgpu_cli import console

if TYPE_CHECKING:
    from railgpu.model.scenario import Scenario


def write_each(paths: Sequence[Path], write: Callable[[Path], object]) -> bool:
    """Whether all were written. One that fails is named, and does not cost the others. JSON goes first."""
    is_complete = True
    for path in sorted(paths, key=lambda path: path.suffix.lower() != ".json"):
        try:
            write(path)
        except (railgpu.InputError, KeyboardInterrupt):
            raise
        except Exception as error:  # such as a drawing library's
            is_complete, is_ours = False, isinstance(error, railgpu.RailgpuError)
            cause = f"{path}: cannot be made ({type(error).__name__}: {error}); choose another format"
            console.tell(f"Error: {error if is_ours else cause}")
    return is_complete


def warn_of_delays(instance: "Scenario", schedule: "railgpu.Schedule") -> None:
    for sentence in railgpu.figures(instance, schedule).delays(instance) if schedule.lateness else ():
        console.tell(f"Warning: {sentence}.")


def deliver(
    instance: "Scenario",
    schedule: "railgpu.Schedule",
    outputs: Sequence[Path],
    json: bool,
    summary: Callable[[], str],
) -> None:
    from railgpu.formats.json_files import to_json

    is_complete = write_each(outputs, schedule.write)
    if json:
        sys.stdout.write(to_json(schedule))
        sys.stdout.flush()
        warn_of_delays(instance, schedule)
    else:
        console.show(summary())
    if not is_complete:
        raise typer.Exit(console.BAD_INPUT)
    if schedule.was_interrupted:
        raise typer.Exit(console.INTERRUPTED)
