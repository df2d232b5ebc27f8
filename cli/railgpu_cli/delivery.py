"""Hands a result over: to files, and to standard output."""

import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import typer

import railgpu
from railgpu.support import interrupts
from railgpu.support.text import printable
from railgpu_cli import console

if TYPE_CHECKING:
    from railgpu.model.scenario import Scenario


def write_each(paths: Sequence[Path], write: Callable[[Path], object]) -> bool:
    """Whether all were written. One that fails is named, and does not cost the others. JSON goes first.

    A search's result must not be lost, so Ctrl-C waits for the first file. The files that it then leaves out are named.
    If Ctrl-C has ended the search, it does not end the writing too.
    """
    left = sorted(paths, key=lambda path: path.suffix.lower() != ".json")
    is_complete = True
    has_ended_search = interrupts.has_come()
    try:
        while left:
            may_stop = len(left) < len(paths) and not has_ended_search
            with interrupts.at_once() if may_stop else nullcontext():
                is_complete &= _written(left[0], write, has_ended_search)
                del left[0]
    except KeyboardInterrupt:
        if left:
            console.tell(f"Interrupted. Not written: {', '.join(map(str, left))}.")
        raise
    return is_complete


def _written(path: Path, write: Callable[[Path], object], has_ended_search: bool) -> bool:
    try:
        write(path)
    except railgpu.InputError:
        raise
    except railgpu.RailgpuError as error:
        console.tell(f"Error: {error}")
        return False
    except Exception as error:  # Such as a drawing library's, which may be its answer to Ctrl-C.
        if not has_ended_search:
            interrupts.raise_if_come()
        console.tell(f"Error: {path}: cannot be made ({type(error).__name__}: {error}); choose another format")
        return False
    return True


def warn_of_delays(instance: "Scenario", schedule: "railgpu.Schedule") -> None:
    for sentence in railgpu.figures(instance, schedule).delays(instance) if schedule.lateness else ():
        console.tell(f"Warning: {sentence}.")
    if isinstance(instance, railgpu.Day) and instance.left_behind:
        console.tell(f"Left behind, as they miss the cut-off: {printable(', '.join(instance.left_behind))}.")


def deliver(
    instance: "Scenario",
    schedule: "railgpu.Schedule",
    outputs: Sequence[Path],
    json: bool,
    summary: Callable[[], str],
    closing_stock: Path | None = None,
) -> None:
    from railgpu.formats.json_files import to_json

    is_complete = write_each(outputs, schedule.write)
    if closing_stock:
        is_complete &= write_each([closing_stock], lambda path: railgpu.closing_stock(instance, schedule, path))
    if json:
        sys.stdout.write(to_json(schedule))
        sys.stdout.flush()
        warn_of_delays(instance, schedule)
    else:
        console.show(summary())
    if not is_complete:
        raise typer.Exit(console.BAD_INPUT)
    if schedule.was_interrupted or interrupts.has_come():
        raise typer.Exit(console.INTERRUPTED)
