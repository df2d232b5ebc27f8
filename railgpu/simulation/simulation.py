"""The result of `simulate`, and its files."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from railgpu.formats.tables.workbooks import workbook
from railgpu.formats.tables.writing import csv_file
from railgpu.formats.writing import by_suffix
from railgpu.model.days.day import Day
from railgpu.model.days.noise import Noise
from railgpu.simulation.results import Outlook
from railgpu.simulation.tables import flat_table
from railgpu.support.files import AnyPath, require_writable, write_atomically
from railgpu.version import __version__

FORMAT = "railgpu-simulation/1"


@dataclass(frozen=True)
class Simulation:
    """`results` has an entry for each number of cranes and method, over the `runs` that all of them have finished.

    `hindsight` has one for each number of cranes, if the annealer was among the methods: its run, planned again with
    all known in advance. `failures` has a sentence for each run that is left out because it could not be played.
    """

    day: Day
    noise: Noise
    seed: int
    runs: int
    results: tuple[Outlook, ...]
    hindsight: tuple[Outlook, ...]
    failures: tuple[str, ...]
    was_interrupted: bool

    @property
    def outlooks(self) -> list[Outlook]:
        """The results and those with hindsight together, by the number of cranes."""
        return sorted((*self.results, *self.hindsight), key=lambda outlook: outlook.cranes)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON file."""
        return json.loads(self.to_json())

    def to_json(self) -> str:
        """The text of the JSON file."""
        fields = {
            "format": FORMAT,
            "day": self.day.name,
            "version": __version__,
            "seed": self.seed,
            "runs": self.runs,
            "noise": self.noise.to_dict(),
            "results": list(map(asdict, self.results)),
            "hindsight": list(map(asdict, self.hindsight)),
            "failures": self.failures,
            "was_interrupted": self.was_interrupted,
        }
        return json.dumps(fields, indent=1) + "\n"

    def write(self, path: AnyPath) -> None:
        """Write it atomically: as a page (.html), a table (.xlsx, .csv or .tsv) or JSON, by the extension."""
        write_atomically(path, by_suffix(_WRITERS, path)(self))


def _page(simulation: Simulation) -> str:
    from railgpu.simulation.page import page_of  # It loads matplotlib.

    return page_of(simulation)


_WRITERS: dict[str, Callable[[Simulation], str | bytes]] = {
    ".html": _page,
    ".json": Simulation.to_json,
    ".xlsx": lambda simulation: workbook({"Simulation": flat_table(simulation.outlooks)}),
    ".csv": lambda simulation: csv_file(flat_table(simulation.outlooks), ","),
    ".tsv": lambda simulation: csv_file(flat_table(simulation.outlooks), "\t"),
}


def require_simulation_output(path: AnyPath) -> None:
    """Raise an `OutputError` now, rather than after the runs."""
    by_suffix(_WRITERS, path)
    require_writable(path)
