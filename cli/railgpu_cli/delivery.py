"""Hands a result over: to files, and to standard output."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import typer

import railgpu
from railgpu_cli import console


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


def deliver(
    instance: "railgpu.Instance",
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
        for hold in railgpu.figures(instance, schedule).held if schedule.lateness else ():
            console.tell(f"Warning: {hold.in_words(instance)}.")
    else:
        console.show(summary())
    if not is_complete:
        raise typer.Exit(console.BAD_INPUT)
    if schedule.was_interrupted:
        raise typer.Exit(console.INTERRUPTED)
