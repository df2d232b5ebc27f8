"""`railgpu replan`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import railgpu
from railgpu.support import interrupts
from railgpu_cli import console, options
from railgpu_cli.delivery import deliver
from railgpu_cli.progress import search_bar


@options.with_search_options("cranes")
@interrupts.deferred()
def replan(
    search: dict[str, Any],
    instance: options.Instance,
    schedule: options.Schedule,
    at: Annotated[str, Option(metavar="TIME", help="Seconds, or a clock time such as 09:40.")],
    done: Annotated[
        Path | None,
        Option(metavar="FILE", help="What really happened: container, crane, start and end. Default: as planned."),
    ] = None,
    amend: Annotated[
        Path | None,
        Option(metavar="FILE", help="The same, for only the containers that did not go as planned."),
    ] = None,
    positions: Annotated[
        str | None, Option(metavar="X,X,…", help="Where the cranes are now, in metres or wagons. Default: as planned.")
    ] = None,
    freeze: Annotated[int, Option(metavar="N", help="Each crane keeps its next N moves, where possible.")] = 0,
    terminal: options.Terminal = None,
    encoding: options.Encoding = None,
    stock: options.Stock = None,
    closing_stock: options.ClosingStock = None,
    output: options.Outputs = None,
    json: options.Json = False,
    cranes: options.Cranes = None,
) -> None:
    """Take the past as fact, and plan the rest again from where the cranes are."""
    from railgpu.formats.reading import files_of
    from railgpu_cli.summary import change_summary, command_line, summary

    chosen = railgpu.Options(cranes=cranes, **search)
    loaded = chosen.applied_to(railgpu.read(instance, terminal, encoding=encoding, stock=stock))
    situation: dict[str, Any] = {
        "done": done,
        "amend": amend,
        "positions": positions,
        "freeze": freeze,
        "encoding": encoding,
    }
    old = railgpu.read_schedule(schedule, loaded, encoding=encoding)
    options.require_outputs(output or [], instance, terminal, schedule, done, amend, stock)
    options.require_closing_stock(
        closing_stock, loaded, [*files_of(instance, terminal), schedule, done, amend, stock, *(output or [])]
    )
    with search_bar(chosen.seconds_for(loaded.problem), chosen.iterations) as on_progress:
        new = railgpu.replan(loaded, old, at, on_progress=on_progress, **situation, **search)
    changes = change_summary(railgpu.changes(old, new))
    if json:
        console.tell(changes)
    flags = {"at": at, **situation, "freeze": freeze or None, "terminal": terminal, "stock": stock, "cranes": cranes}
    command = command_line("replan", [instance, schedule], flags | {"objective": chosen.objective})
    deliver(loaded, new, output or [], json, lambda: f"{summary(loaded, new, command)}\n\n{changes}", closing_stock)
