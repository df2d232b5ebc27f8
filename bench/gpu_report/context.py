"""What every section works with: the GPU, the sizes, and a way to go on past a failure."""

import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import railgpu
from bench.common import markdown, markdown_row
from railgpu.model.scenario import Scenario
from railgpu.solver.gpus import open_gpu
from railgpu.throughput.classes import day_class, paper_class, truck_class

if TYPE_CHECKING:
    from railgpu.backends.cuda.backend import Cuda

MOST_FAILURES_SHOWN = 3  # after a device error, everything else fails in the same way
FRAMES_SHOWN = 6


class Scale(NamedTuple):
    chains: int  # of the headline command
    chain_counts: tuple[int, ...]
    containers: tuple[
        int, int, int, int
    ]  # of the paper's class, with trucks (a day has twice that), at a quay, and of the large yard
    seconds: float  # of a measurement of speed
    time_limit: float  # of a solve
    seeds: int
    steps: int  # of an equality test


SCALES = {
    "full": Scale(4096, (1024, 4096, 16_384, 65_536, 262_144), (194, 420, 50, 2000), 0.5, 3, 2, 4000),
    "tiny": Scale(5, (5, 40), (8, 10, 6, 12), 0.002, 0.05, 1, 128),
}


@dataclass
class Context:
    device: int
    scale: Scale
    failures: int = 0

    @property
    def gpu(self) -> "Cuda":
        """Not proved first: the speed of a GPU that disagrees with the CPU is still worth knowing."""
        return open_gpu(self.device)

    def instances(self) -> dict[str, Scenario]:
        paper, trucks, quay, large = self.scale.containers
        return {
            f"paper, {paper}": paper_class(paper),
            f"trucks, {trucks}": truck_class(trucks),
            f"quay, {quay}": railgpu.generate_quay(containers=quay),
            f"day, {2 * trucks}": day_class(2 * trucks),
            f"yard, {large:,}": railgpu.generate_terminal(cranes=8, trains=6, wagons=240, containers=large),
        }

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        """A failure in the block is printed, and the section goes on."""
        try:
            yield
        except Exception as error:
            self.failures += 1
            if self.failures <= MOST_FAILURES_SHOWN:
                print(f"Failure in {what}: {type(error).__name__}: {error}")
            if self.failures == 1 and (error.__cause__ or not isinstance(error, railgpu.RailgpuError)):
                traceback.print_exc(limit=-FRAMES_SHOWN)

    def row(self, label: Sequence[object], cells: Sequence[Callable[[], object]]) -> None:
        """Work out a table's row, and print it at once."""
        values = []
        for cell in cells:
            value: object = "FAILED"
            with self.attempt(", ".join(map(str, label))):
                value = cell()
            values.append(value)
        print(markdown_row([*label, *values]))


def table(method: str, *header: str) -> None:
    """Begin a table, below a line on how it is measured."""
    print(f"{method}\n\n{markdown(header, [])}", end="")
