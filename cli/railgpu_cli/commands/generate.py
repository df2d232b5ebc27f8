"""`railgpu generate`."""

import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import railgpu
from railgpu.support.text import choose_from, shown
from railgpu_cli import console, options

KINDS = {
    "terminal": "generate_terminal",
    "paper": "generate_paper",
    "quay": "generate_quay",
    "tuning-set": "tuning_set",
    "table-set": "table_set",
    "template": "write_template",
    "day": "generate_day",
    "day-template": "write_day_template",
}
_KIND_HELP = (
    "day (a working terminal's), terminal (a realistic instance), paper (its Bernoulli generator), quay (ship-to-shore"
    " cranes), tuning-set and table-set (the paper's, as JSON Lines), or template and day-template (a list and a"
    " terminal file to fill in)."
)


def generate(
    kind: Annotated[str, Argument(metavar="[KIND]", help=_KIND_HELP)] = "terminal",
    cranes: Annotated[int | None, Option(metavar="N", help="Number of cranes.")] = None,
    trains: Annotated[int | None, Option(metavar="N", help="Number of trains.")] = None,
    wagons: Annotated[int | None, Option(metavar="N", help="Wagons in a train.")] = None,
    containers: Annotated[int | None, Option(metavar="N", help="day, terminal, quay: number of containers.")] = None,
    trucks: Annotated[float | None, Option(metavar="SHARE", help="terminal: the share with truck times.")] = None,
    probability: Annotated[float | None, Option(metavar="P", help="paper: that a wagon has a container.")] = None,
    inbound: Annotated[int | None, Option(metavar="N", help="paper: exactly so many to load.")] = None,
    outbound: Annotated[int | None, Option(metavar="N", help="paper: exactly so many to unload.")] = None,
    tracks: Annotated[int | None, Option(metavar="N", help="day: number of tracks.")] = None,
    transfers: Annotated[
        float | None, Option(metavar="SHARE", help="day: the share from train to train; 1 is a hub.")
    ] = None,
    outage: Annotated[float | None, Option(metavar="HOURS", help="day: for which a crane is broken down.")] = None,
    stock: Annotated[
        int | None, Option(metavar="N", help="day: with a real yard, in which so many containers stay.")
    ] = None,
    seed: options.Seed = 0,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Default: JSON on standard output.")
    ] = None,
) -> None:
    """Make random instances, or a template to fill in."""
    from railgpu.formats.json_files import to_json, to_json_lines

    if kind not in KINDS:
        raise railgpu.InputError(f"kind: {shown(kind)} is not known; {choose_from(kind, KINDS)}")
    sizes = {"cranes": cranes, "trains": trains, "wagons": wagons, "containers": containers, "seed": seed or None}
    details = {"trucks": trucks, "probability": probability, "inbound": inbound, "outbound": outbound}
    details |= {"tracks": tracks, "transfers": transfers, "outage": outage, "stock": stock}
    generator = getattr(railgpu, KINDS[kind])
    arguments = _accepted_by(generator, kind, sizes | details)
    if kind.endswith("template"):
        generator(output := output or Path("list.xlsx"))
        console.tell(f"Wrote {output}. Fill in both, then run: railgpu solve {output}")
        return
    made = generator(**arguments)
    if output is None:
        sys.stdout.write(to_json_lines(made) if isinstance(made, list) else to_json(made))
    elif isinstance(made, list):
        railgpu.write_set(made, output)
        console.tell(f"Wrote {output}: {len(made)} instances.")
    else:
        made.write(output)
        console.tell(f"Wrote {output}: {made.size_in_words}.")


def _accepted_by(generator: Callable[..., object], kind: str, values: dict[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in values.items() if value is not None}
    for name in given.keys() - inspect.signature(generator).parameters.keys():
        raise railgpu.InputError(f"--{name} does not apply to the kind '{kind}'; drop it, or choose another kind")
    return given
