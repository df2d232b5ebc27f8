"""How well the kernels fill a warp, from their PTX on the emulator. These are counts, not speeds.

python -m tests.gpu.stand_in -m bench.warps
"""

from dataclasses import replace

import railgpu
from bench.common import markdown
from railgpu.backends.base import Workload
from railgpu.backends.cuda.shapes import LaunchShape
from railgpu.encoding.arrays import encode
from railgpu.methods import METHODS
from railgpu.search.running import Limits
from railgpu.solver.bare_runs import bare_run
from railgpu.solver.gpus import open_gpu
from railgpu_kernels.programs.registry import with_companions
from tests.gpu.stand_in.machine import machine

CLASSES = {
    "paper, 194 containers": railgpu.table_set()[23],
    "yard, 168 containers": railgpu.generate_terminal(),
    "trucks, 168 containers": railgpu.generate_terminal(trucks=0.3),
    "quay, 50 tasks": railgpu.generate_quay(),
}
CHAINS, STEPS = 1024, 3000


def counts_of(instance: railgpu.Instance, chains_per_warp: int) -> str:
    """Over a real search, in whichever kernels it runs."""
    gpu, encoded = (
        replace(open_gpu(0), launch_shape=LaunchShape(chains_per_warp, 32, "moves+work")),
        encode(instance.problem),
    )
    with gpu.open(encoded.arrays, Workload("anneal", CHAINS)) as chains:
        for program in machine.programs.values():
            program.take_counts()
        search = bare_run(METHODS["anneal"], encoded, chains, CHAINS, Limits(None, STEPS))
    counts = [program.take_counts() for program in machine.programs.values()]
    issues = sum(each.issues for each in counts)
    active = sum(each.issues * each.active_share for each in counts if each.issues) / issues * 32 / chains_per_warp
    return f"{issues / search.moves_tried:,.1f}; {active:.0%}"


def main() -> None:
    widths = (32, 8)
    rows = [(label, *(counts_of(instance, width) for width in widths)) for label, instance in CLASSES.items()]
    print("Instructions issued for each priced neighbour or place; the share of a warp's chains that are active.\n")
    print(markdown(("Instance", *(f"{width} chains in a warp" for width in widths)), rows))
    arrays = encode(CLASSES["quay, 50 tasks"].problem).arrays
    print("\nRegisters:", {name: open_gpu(0).occupancy(arrays, name).registers for name in with_companions("anneal")})


if __name__ == "__main__":
    main()
