"""`railgpu bench`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

import railgpu
from railgpu.support.files import require_distinct
from railgpu_cli import console, options
from railgpu_cli.delivery import write_each
from railgpu_cli.progress import bar

if TYPE_CHECKING:
    from railgpu.throughput.results import Measurement, Spread

_AGREEMENT = {
    True: "The back ends agreed, bit for bit.",
    False: "THE BACK ENDS DISAGREED. Please send us this output.",
    None: "Only one back end ran, so there was nothing to compare.",
}


def bench(
    backend: Annotated[str | None, Option(metavar="LIST", help="Default: all that are usable.")] = None,
    chains: Annotated[str | None, Option(metavar="LIST", help="Default: one for each worker, and 4096.")] = None,
    sizes: Annotated[str, Option(metavar="LIST", help="Containers in each instance.")] = "64,194,1000",
    classes: Annotated[str, Option(metavar="LIST", help="Of instances.")] = "paper,trucks,day",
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
    require_distinct(output or [], [compare])
    with bar("Measuring") as update:
        result = railgpu.bench(
            backends=options.words(backend) if backend else None,
            chains=options.numbers("chains", chains, int) if chains else None,
            sizes=options.numbers("sizes", sizes, int),
            classes=options.words(classes),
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
    if not write_each(output or [], result.write):
        raise typer.Exit(console.BAD_INPUT)
    if result.backends_agree is False:
        raise typer.Exit(console.FOUND_FAULTS)


def _table(result: "railgpu.Benchmark", earlier: "railgpu.Benchmark | None") -> str:
    from railgpu.throughput.benchmarking import QUALITY_TIME_FACTOR

    header = [
        "Back end",
        "Class",
        "Containers",
        "Chains",
        "M neighbours/s",
        "k evaluations/s",
        "ms to quality",
        "% waiting",
    ]
    rows: list[list[object]] = [[*header, *(["Neighbours/s vs earlier"] if earlier else [])]]
    hardware = {}
    for name, measurements in result.by_class.items():
        speedups = result.speedups(earlier, name) if earlier else {}
        for m in measurements:
            hardware[m.backend] = f"{m.backend}: {m.hardware}"
            rows.append([m.backend, name, m.containers, m.chains, *_figures(m)])
            if earlier:
                rows[-1].append(f"{speedups[m.key]:.2f}x" if m.key in speedups else "-")
    method = [
        f"Median (least-most) of {result.repeats} repeats after a warm-up. Evaluations are in full batches.",
        f"Quality: 99% of what a fixed run gains on the first plan, within {QUALITY_TIME_FACTOR * result.seconds:g} s.",
        "Waiting: the share of a run in which the back end had no round, while the host prepared or joined one.",
    ]
    if earlier and earlier.version != result.version:
        method.append("The earlier run is of another release, whose neighbours may be larger or smaller changes.")
    return "\n".join([*hardware.values(), "", console.table(rows, 2), "", *method, _AGREEMENT[result.backends_agree]])


def _figures(m: "Measurement") -> tuple[str, ...]:
    quality = _spread(m.seconds_to_quality, 1e3) if m.needs_search else "needs no search"
    evaluations = _spread(m.evaluations_per_second, 1e-3) if m.evaluations_per_second else "-"
    return _spread(m.neighbours_per_second, 1e-6), evaluations, quality, _spread(m.waiting_share, 100)


def _spread(spread: "Spread | None", scale: float) -> str:
    if spread is None:
        return "not reached"
    digits = 0 if spread.median * scale >= 100 else 1
    median, least, most = (f"{value * scale:.{digits}f}" for value in (spread.median, spread.least, spread.most))
    return f"{median} ({least}-{most})"
