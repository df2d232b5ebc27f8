"""What a benchmark found, as it is stored."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Literal, Self

from railgpu.files import AnyPath, naming, read_text, require_writable, write_atomically
from railgpu.formats.json_files import parse_object
from railgpu.model.record import Record


class Spread(Record):
    """Of the repeats."""

    median: float
    least: float
    most: float

    @classmethod
    def of(cls, values: Sequence[float]) -> Self:
        return cls(median=median(values), least=min(values), most=max(values))


class Measurement(Record):
    """One back end with one number of chains, on one instance."""

    backend: str
    hardware: str
    containers: int
    chains: int
    neighbours_per_second: Spread
    evaluations_per_second: Spread
    """Full makespan evaluations, by the batched kernel with one candidate for each chain."""
    seconds_to_quality: Spread | None = None
    """None unless every repeat reached `quality`."""
    quality: float
    """A makespan 1% above that of a fixed reference run."""

    @property
    def key(self) -> tuple[str, int, int]:
        return self.backend, self.containers, self.chains


class Benchmark(Record):
    format: Literal["railgpu-bench/1"] = "railgpu-bench/1"
    version: str
    seconds: float
    """Of each repeat."""
    repeats: int
    backends_agree: bool | None = None
    """Whether short runs on all the back ends ended in the same state; None if there was only one."""
    measurements: tuple[Measurement, ...]

    @classmethod
    def read(cls, path: AnyPath) -> Self:
        with naming(path):
            return cls(**parse_object(read_text(Path(path))))

    def to_json(self) -> str:
        return self.model_dump_json(indent=1) + "\n"

    @staticmethod
    def require_output(path: AnyPath) -> None:
        """Raise an `OutputError` unless `write` can write there."""
        if Path(path).suffix.lower() == ".json":
            require_writable(path)
        else:
            from railgpu.reports.drawing import plot_kind

            plot_kind(path)

    def write(self, path: AnyPath) -> None:
        """As .json, or as a plot: .png, .svg or .pdf."""
        if Path(path).suffix.lower() == ".json":
            write_atomically(path, self.to_json())
        else:
            from railgpu.benchmarks.plot import write_plot

            write_plot(self, path)

    def speedups(self, earlier: Self) -> dict[tuple[str, int, int], float]:
        """Neighbours per second as a multiple of the earlier figure, for the measurements that both have."""
        before = {m.key: m.neighbours_per_second.median for m in earlier.measurements}
        return {m.key: m.neighbours_per_second.median / before[m.key] for m in self.measurements if before.get(m.key)}
