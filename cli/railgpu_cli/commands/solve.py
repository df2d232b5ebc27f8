"""`railgpu solve`."""

import dataclasses
import json as json_module
from pathlib import Path
from typing import Annotated, Any

import typer

import railgpu
from railgpu.support import interrupts
from railgpu_cli import console, options
from railgpu_cli.delivery import deliver
from railgpu_cli.progress import search_bar


@options.with_search_options("cranes")
@interrupts.deferred()
def solve(
    search: dict[str, Any],
    instance: Annotated[
        Path | None, typer.Argument(metavar="[INSTANCE]", help="An instance or a load list. Default: an example.")
    ] = None,
    terminal: options.Terminal = None,
    encoding: options.Encoding = None,
    stock: options.Stock = None,
    closing_stock: options.ClosingStock = None,
    output: options.Outputs = None,
    json: options.Json = False,
    start_from: options.StartFrom = None,
    cranes: Annotated[
        str | None, typer.Option(metavar="N", help="What if there were N cranes. A list, as in 2,3,4, gives a table.")
    ] = None,
) -> None:
    """Find the schedule with the least lateness, then the least makespan, or a day's least cost."""
    from railgpu.formats.reading import files_of
    from railgpu_cli.summary import command_line, summary

    counts = options.numbers("cranes", cranes, int) if cranes is not None else []
    chosen = [railgpu.Options(**search, cranes=count) for count in counts or [None]][-1]  # type: ignore[list-item]
    loaded = _read(instance, terminal, encoding, stock)
    if len(counts) > 1 and (output or closing_stock):
        flag = "--output" if output else "--closing-stock"
        raise railgpu.InputError(f"{flag} takes one schedule; give --cranes one number, or drop {flag}")
    options.require_outputs(output or [], instance, terminal, start_from, stock)
    options.require_closing_stock(
        closing_stock, loaded, [*files_of(instance, terminal), start_from, stock, *(output or [])]
    )
    start = (
        railgpu.read_schedule(
            start_from, chosen.applied_to(loaded) if search["objective"] else loaded, encoding=encoding
        )
        if start_from
        else None
    )
    with search_bar(chosen.seconds_for(loaded.problem), chosen.iterations) as on_progress:
        schedules = railgpu.compare_cranes(
            loaded, counts or [len(loaded.problem.cranes)], start_from=start, on_progress=on_progress, **search
        )
    if len(counts) > 1:
        _compare(dataclasses.replace(chosen, cranes=None).applied_to(loaded), schedules, json)
        return
    command = command_line(
        "solve",
        [instance],
        {
            "terminal": terminal,
            "encoding": encoding,
            "stock": stock,
            "start-from": start_from,
            "cranes": cranes,
            "objective": search["objective"],
        },
    )
    (schedule,) = schedules.values()
    solved = chosen.applied_to(loaded)
    deliver(solved, schedule, output or [], json, lambda: summary(solved, schedule, command), closing_stock)


def _read(
    instance: Path | None, terminal: Path | None, encoding: str | None, stock: Path | None
) -> "railgpu.Instance | railgpu.Day":
    if instance:
        return railgpu.read(instance, terminal, encoding=encoding, stock=stock)
    if stock:
        raise railgpu.InputError("--stock goes with a day; name that too, as in railgpu solve day.xlsx")
    if terminal:
        raise railgpu.InputError("--terminal goes with a load list; name that too, as in railgpu solve list.xlsx")
    console.tell("No instance was given, so this solves the bundled example.")
    return railgpu.example()


def _compare(instance: "railgpu.Instance | railgpu.Day", schedules: "dict[int, railgpu.Schedule]", json: bool) -> None:
    from railgpu_cli.summary import crane_comparison

    if json:
        print(json_module.dumps({count: schedule.to_dict() for count, schedule in schedules.items()}))
    else:
        console.show(crane_comparison(instance, schedules))
    if interrupts.has_come() or any(schedule.was_interrupted for schedule in schedules.values()):
        raise typer.Exit(console.INTERRUPTED)
