"""How well the kernels in lanes use a GPU, from their PTX on the emulator. These are counts, not speeds.

python -m tests.gpu.stand_in -m bench.warps
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import railgpu
from bench.common import markdown
from railgpu.backends.cuda.shapes import LaunchShape
from railgpu.encoding.arrays import encode
from railgpu.search.running import Limits
from railgpu.solver.gpus import open_gpu
from railgpu.throughput.measures import anneal, open_for_annealing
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
    print("Registers:", {program.name: open_gpu(0).occupancy(program).registers for program in (PARTS, SWEEPS)})


if __name__ == "__main__":
    main()
