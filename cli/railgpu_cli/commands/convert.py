"""`railgpu convert`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import railgpu
from railgpu_cli import console, options


def convert(
    source: Annotated[Path, Argument(metavar="INPUT", help="An instance, a load list, or a quay crane benchmark.")],
    target: Annotated[Path, Argument(metavar="OUTPUT", help=".json, .toml, .xlsx, .csv or .tsv.")],
    terminal: options.Terminal = None,
    encoding: options.Encoding = None,
    stock: options.Stock = None,
    counted_from: Annotated[
        int | None, Option(min=0, max=1, metavar="0|1", help="A quay crane file's first task, if it is unclear.")
    ] = None,
    to: Annotated[str | None, Option(metavar="day", help="Make a day of an instance.")] = None,
) -> None:
    """Write an instance in another format. A load list gets its settings in a .toml file beside it."""
    instance = railgpu.convert(
        source, target, terminal, counted_from=counted_from, encoding=encoding, to=to, stock=stock
    )
    console.tell(f"Wrote {target}: {instance.size_in_words}.")
