"""How well the annealing kernel fills a warp, from its PTX on the emulator. These are counts, not speeds.

python -m tests.gpu.stand_in -m bench.warps
"""

from dataclasses import replace

import railgpu
from bench.common import markdown
from railgpu.backends.cuda.shapes import LaunchShape
from railgpu.encoding.arrays import encode
from railgpu.methods import METHODS
from railgpu.solver.bare_runs import fingerprint
from railgpu.solver.gpus import open_gpu
from tests.gpu.stand_in.machine import machine

CLASSES = {
    "paper, 194 containers": railgpu.table_set()[23],
    "yard, 168 containers": railgpu.generate_terminal(),
    "trucks, 168 containers": railgpu.generate_terminal(trucks=0.3),
    "quay, 50 tasks": railgpu.generate_quay(),
}
CHAINS, STEPS = 32, 150_000


def cell(instance: railgpu.Instance, chains_per_warp: int) -> str:
    gpu = replace(open_gpu(0), launch_shape=LaunchShape(chains_per_warp, 32, "moves"))
    for steps in (1, STEPS):  # the first run loads the kernel
        fingerprint(gpu, METHODS["anneal"], encode(instance.problem), CHAINS, steps)
        counts = machine.programs["anneal_8"].take_counts()
    per_step, active = counts.issues * chains_per_warp / CHAINS / STEPS, counts.active_share * 32 / chains_per_warp
    return f"{per_step:,.0f}; {active:.0%}; {counts.sectors_per_load:.1f}"


def main() -> None:
    widths = (32, 8, 4)
    rows = [(label, *(cell(instance, width) for width in widths)) for label, instance in CLASSES.items()]
    print("Instructions that a warp issues for a step; the share of its chains that are active; sectors per load.\n")
    print(markdown(("Instance", *(f"{width} chains in a warp" for width in widths)), rows))


if __name__ == "__main__":
    main()
