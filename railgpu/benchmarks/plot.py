"""A benchmark as a picture."""

from itertools import groupby

from railgpu.benchmarks.results import Benchmark, Measurement
from railgpu.files import AnyPath, write_atomically
from railgpu.reports.drawing import LINES, colour, drawing, plain_log_ticks, plot_kind, saved


def write_plot(benchmark: Benchmark, path: AnyPath) -> None:
    """Both rates against the instance's size: a line for each back end and number of chains, with the spread."""

    def series(measurement: Measurement) -> tuple[str, int]:
        return measurement.backend, measurement.chains

    kind, ordered = plot_kind(path), sorted(benchmark.measurements, key=lambda m: (series(m), m.containers))
    backends, counts = sorted({m.backend for m in ordered}), sorted({m.chains for m in ordered})
    with drawing(10, 3.8) as figure:
        for axes, field in zip(figure.subplots(1, 2), ("neighbours_per_second", "evaluations_per_second"), strict=True):
            for (backend, chains), group in groupby(ordered, series):
                sizes, spreads = zip(*((m.containers, getattr(m, field)) for m in group), strict=True)
                shade, line = colour(backends.index(backend)), LINES[counts.index(chains) % len(LINES)]
                label = f"{backend}, {chains:,} chains"
                axes.plot(sizes, [s.median / 1e6 for s in spreads], "o", linestyle=line, color=shade, label=label)
                axes.vlines(sizes, [s.least / 1e6 for s in spreads], [s.most / 1e6 for s in spreads], shade)
            axes.set(xscale="log", xlabel="Containers", ylim=(0, None), title=f"Million {field.replace('_', ' ')}")
            axes.set_xticks(sorted({m.containers for m in ordered}))
            plain_log_ticks(axes.xaxis)
        axes.legend()
        figure.suptitle("; ".join(dict.fromkeys(m.hardware for m in ordered)))
        write_atomically(path, saved(figure, kind))
