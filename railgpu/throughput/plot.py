"""A benchmark as a picture."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from railgpu.reports.drawing import LINES, colour, drawing, plain_log_ticks, plot_kind, saved
from railgpu.support.files import AnyPath, write_atomically

if TYPE_CHECKING:
    from railgpu.throughput.results import Measurement


def write_plot(classes: Mapping[str, Sequence["Measurement"]], path: AnyPath) -> None:
    """For each class, both rates against the instance's size, with their spread."""
    kind = plot_kind(path)
    with drawing(10, 0.3 + 3.5 * len(classes)) as figure:
        for row, (name, measured) in zip(figure.subplots(len(classes), 2, squeeze=False), classes.items(), strict=True):
            _draw(row[0], name, measured, "neighbours_per_second")
            if measured[0].evaluations_per_second is None:  # a day's
                row[1].set_axis_off()
                continue
            # A batch's size does not depend on the chains, so one line for each back end says it all.
            _draw(row[1], name, [m for m in measured if m.chains == measured[0].chains], "evaluations_per_second")
        figure.suptitle("; ".join(dict.fromkeys(m.hardware for measured in classes.values() for m in measured)))
        write_atomically(path, saved(figure, kind))


def _draw(axes: Any, name: str, measurements: Sequence["Measurement"], field: str) -> None:
    def series(measurement: "Measurement") -> tuple[str, int]:
        return measurement.backend, measurement.chains

    ordered = sorted(measurements, key=lambda m: (series(m), m.containers))
    backends = sorted({m.backend for m in ordered})
    counts = sorted({m.chains for m in ordered})
    for (backend, chains), group in groupby(ordered, series):
        sizes, spreads = zip(*((m.containers, getattr(m, field)) for m in group), strict=True)
        shade = colour(backends.index(backend))
        line = LINES[counts.index(chains) % len(LINES)]
        label = f"{backend}, {chains:,} chains" if field == "neighbours_per_second" else backend
        axes.plot(sizes, [s.median / 1e6 for s in spreads], "o", linestyle=line, color=shade, label=label)
        axes.vlines(sizes, [s.least / 1e6 for s in spreads], [s.most / 1e6 for s in spreads], shade)
    axes.set(xscale="log", xlabel="Containers", ylim=(0, None), title=f"{name}: million {field.replace('_', ' ')}")
    axes.set_xticks(sorted({m.containers for m in ordered}))
    plain_log_ticks(axes.xaxis)
    axes.legend()
