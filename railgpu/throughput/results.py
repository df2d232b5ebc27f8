"""What a benchmark found, as it is stored."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Literal, Self

from pydantic import Field

from railgpu.formats.json_files import parse_object
from railgpu.model.record import Record
from railgpu.support.faults import naming
from railgpu.support.files import AnyPath, read_text, require_writable, write_atomically
from railgpu.throughput.classes import PAPER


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
    evaluations_per_second: Spread | None = None
    """Full makespan evaluations, by the batched kernel. It does not depend on `chains`. None for a day."""
    batch_size: int | None = None
    """The candidates in each call of that kernel. None in format 1, where it was `chains`."""
    seconds_to_quality: Spread | None = None
    """None unless it takes a search, and every repeat reached both `quality` and `quality_lateness`."""
    quality: float
    """The cost after 99% of a fixed run's gain on the first plan. In format 1, 1% above that run's makespan."""
    quality_lateness: float = 0
    """The same for the lateness."""
    needs_search: bool = True
    """False if that run gained nothing, so that there is no time to measure."""
    waiting_share: Spread | None = None
    """The share of the time, from 0 to 1, in which the back end waited for the host. None in older files."""

    @property
    def key(self) -> tuple[str, int, int]:
        return self.backend, self.containers, self.chains


class Benchmark(Record):
    """What `bench` measured."""

    format: Literal["railgpu-bench/1", "railgpu-bench/2"] = "railgpu-bench/2"
    version: str
    seconds: float
    """Of each repeat."""
    repeats: int
    backends_agree: bool | None = None
    """Whether short runs on all the back ends ended in the same state; None if there was only one."""
    measurements: tuple[Measurement, ...]
    """On the paper's class."""
    other_classes: dict[str, tuple[Measurement, ...]] = Field(default_factory=dict)

    @property
    def by_class(self) -> dict[str, tuple[Measurement, ...]]:
        """The measurements of every class that has some."""
        return {name: found for name, found in {PAPER: self.measurements, **self.other_classes}.items() if found}

    def __hash__(self) -> int:
        return hash(self.measurements)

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
            from railgpu.throughput.plot import write_plot

            write_plot(self.by_class, path)

    def speedups(self, earlier: Self, of_class: str = PAPER) -> dict[tuple[str, int, int], float]:
        """Neighbours per second as a multiple of the earlier figure, for the measurements that both have."""
        before, now = (
            {m.key: m.neighbours_per_second.median for m in run.by_class.get(of_class, ())} for run in (earlier, self)
        )
        return {key: rate / before[key] for key, rate in now.items() if before.get(key)}
