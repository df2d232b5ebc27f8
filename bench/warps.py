"""How well the annealing kernel fills a warp, from its PTX on the emulated GPU. These are counts, not speeds."""

import railgpu
from bench.common import markdown
from tests.gpu.emulator.driver import emulated_gpu

CLASSES = {
    "paper, 194 containers": railgpu.table_set()[23],
    "yard, 168 containers": railgpu.generate_terminal(),
    "trucks, 168 containers": railgpu.generate_terminal(trucks=0.3),
    "quay, 50 tasks": railgpu.generate_quay(),
}
STEPS = 150_000


def main() -> None:
    rows = []
    with emulated_gpu() as gpu:
        for label, instance in CLASSES.items():
            railgpu.solve(instance, backend="cuda", chains=32, iterations=1)
            gpu.programs["anneal_8"].take_counts()
            railgpu.solve(instance, backend="cuda", chains=32, iterations=STEPS)
            counts = gpu.programs["anneal_8"].take_counts()
            rows.append((label, f"{counts.active_share:.0%}", f"{counts.sectors_per_load:.1f}"))
    print(markdown(("Instance", "Active lanes", "Sectors per load"), rows))


if __name__ == "__main__":
    main()
