"""Options that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Option

from railgpu.errors import OutputError

Method = Annotated[str, Option(metavar="NAME", help="anneal, the many-chain annealer.")]
Chains = Annotated[
    int | None,
    Option(metavar="N", help="Number of chains. Default: what suits the machine; with --iterations, 16."),
]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="Solving time, without start-up and compiling.")
]
Iterations = Annotated[
    int | None,
    Option(metavar="N", help="Steps per chain. With neither limit: until optimal or stalled, and 10 s at most."),
]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same result.")]
Backend = Annotated[str, Option(metavar="NAME", help="auto, cuda, threads or processes. All give the same moves.")]
Workers = Annotated[int | None, Option(metavar="N", help="CPU threads or processes. Default: all usable cores.")]
Device = Annotated[int | None, Option(metavar="N", help="The GPU to use, as `railgpu devices` numbers them.")]
Cranes = Annotated[int | None, Option(metavar="N", help="What if there were N cranes, spread evenly.")]
Outputs = Annotated[
    list[Path] | None,
    Option("--output", "-o", metavar="FILE", help="Write the schedule; the extension names the format. Repeatable."),
]
Json = Annotated[bool, Option("--json", help="Print JSON on standard output, and nothing else.")]


def require_distinct(outputs: Iterable[Path], *inputs: Path | None) -> None:
    """An output must not destroy an input."""
    for output in outputs:
        if any(source and source.exists() and output.exists() and output.samefile(source) for source in inputs):
            raise OutputError(f"{output}: writing here would overwrite the input; choose another name")
