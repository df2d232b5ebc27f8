"""`railgpu generate`."""

import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import railgpu
from railgpu.text import choose_from, shown
from railgpu_cli import console, options
from railgpu_cli.summary import size_of

KINDS = {"terminal": "generate_terminal", "paper": "generate_paper", "quay": "generate_quay"}


def generate(
    kind: Annotated[
        str, Argument(help="terminal (realistic), paper (its Bernoulli generator) or quay (ship-to-shore cranes).")
    ] = "terminal",
    cranes: Annotated[int | None, Option(metavar="N", help="Number of cranes.")] = None,
    trains: Annotated[int | None, Option(metavar="N", help="Number of trains.")] = None,
    wagons: Annotated[int | None, Option(metavar="N", help="Wagons in a train.")] = None,
    containers: Annotated[int | None, Option(metavar="N", help="terminal, quay: number of containers.")] = None,
    trucks: Annotated[float | None, Option(metavar="SHARE", help="terminal: the share with truck times.")] = None,
    probability: Annotated[float | None, Option(metavar="P", help="paper: that a wagon has a container.")] = None,
    inbound: Annotated[int | None, Option(metavar="N", help="paper: exactly so many to load.")] = None,
    outbound: Annotated[int | None, Option(metavar="N", help="paper: exactly so many to unload.")] = None,
    seed: options.Seed = 0,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Default: JSON on standard output.")
    ] = None,
) -> None:
    """Make a random instance."""
    from railgpu.formats.json_files import to_json

    if kind not in KINDS:
        raise railgpu.InputError(f"kind: {shown(kind)} is not known; {choose_from(kind, KINDS)}")
    sizes = {"cranes": cranes, "trains": trains, "wagons": wagons, "containers": containers}
    details = {"trucks": trucks, "probability": probability, "inbound": inbound, "outbound": outbound}
    generator = getattr(railgpu, KINDS[kind])
    instance = generator(seed=seed, **_accepted_by(generator, kind, sizes | details))
    if output:
        instance.write(output)
        console.tell(f"Wrote {output}: {size_of(instance)}.")
    else:
        sys.stdout.write(to_json(instance))


def _accepted_by(generator: Callable[..., object], kind: str, values: dict[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in values.items() if value is not None}
    for name in given.keys() - inspect.signature(generator).parameters.keys():
        raise railgpu.InputError(f"--{name} does not apply to the kind '{kind}'; drop it, or choose another kind")
    return given
