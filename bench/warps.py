"""How well the kernels use a GPU, from their PTX on the emulator. These are counts, not speeds.

python -m tests.gpu.stand_in -m bench.warps
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import railgpu
from bench.common import markdown
from railgpu.backends.base import Workload
from railgpu.backends.cuda.memory import device_bytes
from railgpu.backends.cuda.shapes import LaunchShape
from railgpu.encoding.arrays import encode
from railgpu.encoding.days.arrays import encode_day
from railgpu.methods.algorithm import Setup
from railgpu.methods.days.anneal import ANNEAL_DAY
from railgpu.search.running import Limits, Search, Stopwatch
from railgpu.solver.gpus import open_gpu
from railgpu.throughput.measures import anneal, open_for_annealing
from railgpu_kernels.days.program import WINDOWS
from railgpu_kernels.instances.parts.program import PARTS
from railgpu_kernels.instances.sweeps.program import SWEEPS
from tests.gpu.stand_in.machine import machine


class Case(NamedTuple):
    program: str
    instance: railgpu.Instance
    steps: int  # Of each chain. They make up a run's first few rounds, which are its shortest.


CASES = {
    "paper, 194 containers": Case("parts", railgpu.table_set()[23], 13_000),
    "trucks, 168 containers": Case("parts", railgpu.generate_terminal(trucks=0.3), 13_000),
    "yard, 2,016 containers": Case("parts", railgpu.generate_terminal(cranes=8, trains=6, wagons=240), 17_000),
    "trucks, 19,992 containers": Case(
        "parts", railgpu.generate_terminal(cranes=32, trains=6, wagons=2380, trucks=0.33), 37_000
    ),
    "quay, 50 tasks": Case("sweeps", railgpu.generate_quay(), 1216),
}
CHAINS = 256
FULL_WARPS = LaunchShape(32, 32)


class Counts(NamedTuple):
    instructions: float  # Issued by a warp, for each place or neighbour that one of its lanes has priced.
    active_share: float  # Of a warp's lanes, while it anneals.
    active_share_in_all: float  # The same over all three stages.
    other_share: float  # Of the rounds' longest path, which is each launch's longest thread: all but the annealing.


def counts_of(case: Case, chains: int = CHAINS) -> Counts:
    """Count over a real search."""
    gpu = replace(open_gpu(0), launch_shape=FULL_WARPS)
    encoded = encode(case.instance.problem)
    with open_for_annealing(gpu, encoded, chains) as population:
        machine.longest_threads.clear()
        for program in machine.programs.values():
            program.take_counts()
        search = anneal(encoded, population, chains, Limits(None, case.steps))
    counts = {name: program.take_counts() for name, program in machine.programs.items()}
    issues = sum(each.issues for each in counts.values())
    path: Counter[str] = Counter()
    for kernel, instructions in machine.longest_threads:
        path[kernel] += instructions
    annealing = f"{case.program}_anneal"
    return Counts(
        instructions=issues / search.moves_tried,
        active_share=counts[annealing].active_share,
        active_share_in_all=sum(each.issues * each.active_share for each in counts.values()) / issues,
        other_share=1 - path[annealing] / path.total(),
    )


def counts_on_day(day: railgpu.Day, chains: int = 512, steps: int = 150) -> tuple[float, float, float]:
    """Return the instructions for each neighbour, the share of active lanes, and the kilobytes of a chain."""
    gpu = replace(open_gpu(0), launch_shape=FULL_WARPS)
    encoded = encode_day(day.problem)
    search = Search(encoded, Limits(None, steps), Stopwatch())
    with gpu.open(encoded.arrays, Workload((WINDOWS,), chains)) as population:
        machine.programs[WINDOWS.name].take_counts()
        ANNEAL_DAY.run(search, population, Setup(chains, 0, None, {}))
    counts = machine.programs[WINDOWS.name].take_counts()
    fewer, more = (device_bytes(encoded.arrays, Workload((WINDOWS,), count)) for count in (4096, 8192))
    return counts.issues / search.moves_tried, counts.active_share, (more - fewer) / 4096 / 1024


def main() -> None:
    rows = []
    for label, case in CASES.items():
        instructions, *shares = counts_of(case)
        rows.append((label, case.program, f"{instructions:,.1f}", *(f"{share:.1%}" for share in shares)))
    header = (
        "Instance",
        "Search",
        "Instructions",
        "Active, annealing",
        "Active, in all",
        "Longest path, not annealing",
    )
    print(markdown(header, rows))
    for stock in (None, 150):
        day = railgpu.generate_day(tracks=2, trains=3, containers=200, stock=stock)
        instructions, share, kilobytes = counts_on_day(day)
        print(f"{day.size_in_words}: {instructions:,.0f} instructions, {share:.1%} active, {kilobytes:.0f} KB a chain")
    print(
        "Registers:", {program.name: open_gpu(0).occupancy(program).registers for program in (PARTS, SWEEPS, WINDOWS)}
    )


if __name__ == "__main__":
    main()
