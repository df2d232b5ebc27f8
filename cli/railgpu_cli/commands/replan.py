"""`railgpu replan`."""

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
    terminal: options.Terminal = None,
    encoding: options.Encoding = None,
    output: options.Outputs = None,
    json: options.Json = False,
    cranes: options.Cranes = None,
) -> None:
    """Keep the moves that started before a time, and plan the rest again."""
    from railgpu_cli.summary import change_summary, command_line, summary

    chosen, loaded = railgpu.Options(**search), railgpu.read(instance, terminal, encoding=encoding).with_cranes(cranes)
    old = railgpu.read_schedule(schedule, loaded, encoding=encoding)
    options.require_outputs(output or [], instance, terminal, schedule)
    with search_bar(chosen.seconds_for(loaded.problem), chosen.iterations) as on_progress:
        new = railgpu.replan(loaded, old, at, on_progress=on_progress, **search)
    changes = change_summary(railgpu.changes(old, new))
    if json:
        console.tell(changes)
    command = command_line(
        "replan", [instance, schedule], {"at": at, "terminal": terminal, "encoding": encoding, "cranes": cranes}
    )
    deliver(loaded, new, output or [], json, lambda: f"{summary(loaded, new, command)}\n\n{changes}")
