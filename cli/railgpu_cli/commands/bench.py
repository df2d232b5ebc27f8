"""`railgpu bench`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

import railgpu
from railgpu_cli import console, options
from railgpu_cli.progress import bar

if TYPE_CHECKING:
    from railgpu.benchmarks.results import Spread

_AGREEMENT = {
    True: "The back ends agreed, bit for bit.",
    False: "THE BACK ENDS DISAGREED. Please send us this output.",
    None: "Only one back end ran, so there was nothing to compare.",
}


def bench(
    backend: Annotated[str | None, Option(metavar="LIST", help="Default: all that are usable.")] = None,
    chains: Annotated[str | None, Option(metavar="LIST", help="Default: one for each worker, and 4096.")] = None,
    sizes: Annotated[str, Option(metavar="LIST", help="Containers in each instance.")] = "64,194,1000",
    seconds: Annotated[float, Option(metavar="S", help="Of each repeat.")] = 0.25,
    repeats: Annotated[int, Option(metavar="N", help="After a warm-up.")] = 3,
    workers: options.Workers = None,
    device: options.Device = None,
    output: Annotated[
        list[Path] | None,
        Option("--output", "--plot", "-o", metavar="FILE", help=".json, or a plot: .png, .svg, .pdf. Repeatable."),
    ] = None,
    compare: Annotated[Path | None, Option(metavar="FILE", help="An earlier run's JSON, to compare with.")] = None,
    json: options.Json = False,
) -> None:
    """Measure throughput and time to quality on this machine."""
    earlier = railgpu.Benchmark.read(compare) if compare else None
    for path in output or []:
        railgpu.Benchmark.require_output(path)
    with bar("Measuring") as update:
        result = railgpu.bench(
            backends=options.words(backend) if backend else None,
            chains=options.numbers("chains", chains, int) if chains else None,
            sizes=options.numbers("sizes", sizes, int),
            seconds=seconds,
            repeats=repeats,
            workers=workers,
            device=device,
            on_progress=lambda done, total: update(done / total, f"{done} of {total}"),
        )
    if json:
        sys.stdout.write(result.to_json())
    if earlier or not json:
        (console.tell if json else console.show)(_table(result, earlier))
    for path in output or []:
        result.write(path)
    if result.backends_agree is False:
        raise typer.Exit(console.FOUND_FAULTS)


def _table(result: "railgpu.Benchmark", earlier: "railgpu.Benchmark | None") -> str:
    header = ["Back end", "Containers", "Chains", "M neighbours/s", "k evaluations/s", "ms to quality"]
    rows: list[list[object]] = [[*header, *(["Neighbours/s vs earlier"] if earlier else [])]]
    speedups = result.speedups(earlier) if earlier else {}
    for m in result.measurements:
        rates = _spread(m.neighbours_per_second, 1e-6), _spread(m.evaluations_per_second, 1e-3)
        rows.append([*m.key, *rates, _spread(m.seconds_to_quality, 1e3)])
        if earlier:
            rows[-1].append(f"{speedups[m.key]:.2f}x" if m.key in speedups else "-")
    hardware = [f"{name}: {words}" for name, words in {m.backend: m.hardware for m in result.measurements}.items()]
    method = f"Median (least-most) of {result.repeats} repeats after a warm-up. Quality: within 1% of a fixed run."
    return "\n".join([*hardware, "", console.table(rows), "", method, _AGREEMENT[result.backends_agree]])


def _spread(spread: "Spread | None", scale: float) -> str:
    if spread is None:
        return "not reached"
    digits = 0 if spread.median * scale >= 100 else 1
    median, least, most = (f"{value * scale:.{digits}f}" for value in (spread.median, spread.least, spread.most))
    return f"{median} ({least}-{most})"
