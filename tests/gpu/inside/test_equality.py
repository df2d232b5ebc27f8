"""The real host code, NVIDIA's packages and the compiled PTX, against the CPU."""

import random
from dataclasses import replace

import pytest

import railgpu
from bench import warps
from bench.gpu_report.equality import SEEDS, small_instance
from railgpu.backends.cuda.shapes import EVERY_SHAPE, LaunchShape
from railgpu.backends.threads import Threads
from railgpu.encoding.arrays import encode
from railgpu.encoding.sweeps import are_sweeps_of_use
from railgpu.methods import algorithm_for
from railgpu.solver.bare_runs import fingerprint
from railgpu.solver.encodings import encoded_of
from railgpu.solver.gpus import open_gpu
from railgpu_kernels.core.random import MULTIPLIERS
from railgpu_kernels.instances.orders import ORDERS
from railgpu_kernels.targets import cuda as kernels
from tests.support.instances import morning, random_candidate, random_instance
from tests.support.marks import first_and_slow
from tools.random_days import random_day


def states(method, instance, chains, iterations, shapes=(None,)):
    """The different states in which the CPU and the GPU end, the latter in each launch shape."""
    backends = [Threads(2), *(replace(open_gpu(0), launch_shape=shape) for shape in shapes)]
    return {
        fingerprint(each, algorithm_for(method, instance.kind), encoded_of(instance), chains, iterations)
        for each in backends
    }


def shapes_of(gpu, kernel):
    return {(launch.blocks, launch.threads) for launch in gpu.launches if launch.kernel == kernel}


def test_the_instances_use_every_rule():
    problems = [small_instance(seed).problem for seed in SEEDS]
    jobs, cranes = [j for t in problems for j in t.jobs], [c for t in problems for c in t.cranes]
    assert {problem.physical for problem in problems} == {True, False}
    assert all(any(getattr(job, field) for job in jobs) for field in ("partner", "release", "due", "after"))
    assert any(crane.ready for crane in cranes) and any(crane.highest < 100 for crane in cranes)


@pytest.mark.parametrize(("seed", "chains"), first_and_slow(zip(SEEDS, (131, 131, 1003), strict=True), quick=2))
def test_many_chains_equal_the_cpus_bit_for_bit(gpu, seed, chains):
    assert len(states("anneal", small_instance(seed), chains, 3300)) == 1
    has_sweeps = are_sweeps_of_use(encode(small_instance(seed).problem))
    assert {launch.kernel for launch in gpu.launches} >= {"parts_anneal", "orders", *has_sweeps * ["sweeps_anneal"]}


@pytest.mark.slow
def test_every_launch_shape_equals_the_cpu(gpu):
    """131 chains leave a last warp and a last block partly filled in every shape."""
    assert len(EVERY_SHAPE) == 18
    instance = railgpu.generate_terminal(trains=2, wagons=9, containers=12, trucks=0.3)
    assert len(states("anneal", instance, 131, 384, EVERY_SHAPE)) == 1
    assert min(len(shapes_of(gpu, kernel)) for kernel in ("parts_anneal", "sweeps_anneal", "orders")) == 18


@pytest.mark.parametrize("method", first_and_slow(["psa", "sa", "grasp", "dabc"]))
def test_the_papers_methods_equal_the_cpus_while_shapes_are_timed(gpu, method):
    assert len(states(method, small_instance(SEEDS[0]), 1003, 50)) == 1
    assert len(shapes_of(gpu, method) - {(1, 32)}) > 1  # that one only loads the kernel


@pytest.mark.parametrize("shape", first_and_slow([LaunchShape(8, 128), LaunchShape(1, 32), LaunchShape(32, 64)]))
def test_days_equal_the_cpus_with_few_chains_and_many(gpu, shape):
    assert len(states("anneal", random_day(1, 12, 3), 3, 3000, [shape])) == 1
    assert len(states("anneal", railgpu.generate_day(trains=5, outage=1, stock=200), 131, 100, [shape])) == 1
    searching = shapes_of(gpu, "windows") - {(1, 32)}  # That one may only have loaded the kernel.
    assert {threads for _, threads in searching} == {shape.threads}


def test_a_day_passes_the_self_test_and_is_solved_as_on_the_cpu(monkeypatch):
    monkeypatch.setattr("railgpu.solver.gpus.TEST_CHAINS", 5)
    on_gpu, on_cpu = (
        railgpu.solve(random_day(2), backend=name, chains=9, iterations=50) for name in ("cuda", "threads")
    )
    assert (on_gpu.run.backend, on_gpu.moves) == ("cuda", on_cpu.moves)


@pytest.mark.slow
def test_many_cranes(gpu):
    assert len(states("anneal", railgpu.generate_terminal(cranes=9, wagons=200, containers=1100), 9, 1200)) == 1
    assert len(states("anneal", railgpu.generate_quay(cranes=9, wagons=30), 9, 600)) == 1
    assert shapes_of(gpu, "sweeps_anneal")


@pytest.mark.slow
def test_one_chain_needs_no_kernel_of_its_own_and_launches_may_be_cut_anyhow(gpu, monkeypatch):
    assert len(states("anneal", small_instance(SEEDS[0]), 1, 3000)) == 1
    monkeypatch.setattr("railgpu.backends.cuda.launching.MOST_WAVES", 1)
    monkeypatch.setattr("railgpu.backends.cuda.pacing.LAUNCH_SECONDS", 0)
    assert len(states("anneal", small_instance(SEEDS[0]), 100, 3000, [LaunchShape(1, 64)])) == 1
    assert len(kernels.kernel(ORDERS).overloads) == 1


@pytest.mark.parametrize(
    ("instance", "steps"),
    [(railgpu.generate_terminal(trucks=0.3), 6000), (railgpu.generate_quay(), 1400)],
    ids=["parts", "sweeps"],
)
@pytest.mark.slow
def test_instances_of_a_real_size(instance, steps):
    assert len(states("anneal", instance, 70, steps)) == 1


@pytest.mark.parametrize("label", ["trucks, 168 containers", "quay, 50 tasks"])
@pytest.mark.slow
def test_a_warps_lanes_stay_together_and_annealing_is_most_of_the_longest_path(label):
    case = warps.CASES[label]
    counts = warps.counts_of(case._replace(steps=case.steps // 2), chains=32)
    assert counts.active_share >= 0.9 and 0 < counts.other_share <= 0.2


def test_batched_prices_equal_the_cpus():
    instance, rng = random_instance(1, containers=10, cranes=3), random.Random(0)
    orders, cranes = zip(*(random_candidate(instance, rng) for _ in range(1030)), strict=True)
    on_gpu, on_cpu = (railgpu.price(instance, orders, cranes, backend=backend) for backend in ("cuda", "threads"))
    assert [column.tolist() for column in on_gpu] == [column.tolist() for column in on_cpu]


def test_altered_device_code_is_caught_and_auto_falls_back(gpu, caplog, monkeypatch):
    gpu.alteration = str(MULTIPLIERS[0]), str(MULTIPLIERS[0] ^ 2)  # Of the random numbers.
    monkeypatch.setattr("railgpu.solver.gpus.TEST_CHAINS", 5)
    assert len(states("anneal", small_instance(SEEDS[0]), 8, 500)) == 2
    assert railgpu.solve(morning(), chains=1024, iterations=1).run.backend == "threads"
    assert "another result than the CPU" in caplog.text
    with pytest.raises(railgpu.BackendError, match="another result than the CPU"):
        railgpu.solve(morning(), backend="cuda")
