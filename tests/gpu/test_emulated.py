"""The real host code and the compiled PTX, on an emulated GPU, against the CPU."""

import random
import re

import pytest

import tests.gpu.compiler  # noqa: F401

# isort: split
import railgpu
from railgpu.backends import cuda
from railgpu.backends.base import Shape
from railgpu.backends.threads import Threads
from railgpu.methods import METHODS
from railgpu.solving.packing import pack
from railgpu.solving.self_test import fingerprint
from railgpu_kernels.settings import REPORT
from tests.support.instances import morning, random_candidate, random_instance

# Between them: both interference rules, ranges, ready times, pairs, releases, due times, a timetable, precedence.
SEEDS = [10, 3, 9]


def states(method, instance, chains, iterations):
    packed = pack(instance.terminal)
    return [
        fingerprint(each, METHODS[method], packed, chains, iterations) for each in (cuda.gpu_backend(0), Threads(2))
    ]


def test_the_instances_use_every_rule():
    terminals = [random_instance(seed, containers=10, cranes=3).terminal for seed in SEEDS]
    jobs, cranes = [j for t in terminals for j in t.jobs], [c for t in terminals for c in t.cranes]
    assert {terminal.physical for terminal in terminals} == {True, False}
    assert all(any(getattr(job, field) for job in jobs) for field in ("partner", "release", "due", "after"))
    assert any(crane.ready for crane in cranes) and any(crane.highest < 100 for crane in cranes)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_thousand_chains_equal_the_cpus_bit_for_bit(gpu, seed):
    on_gpu, on_cpu = states("anneal", random_instance(seed, containers=10, cranes=3), 1003, 2600)
    assert on_gpu == on_cpu
    assert sum("anneal" in launch[0] for launch in gpu.launches) > 30


@pytest.mark.parametrize("method", ["sa", "psa", "grasp", "dabc"])
def test_the_papers_methods_equal_the_cpus(gpu, method):
    on_gpu, on_cpu = states(method, random_instance(SEEDS[0], containers=10, cranes=3), 1003, 50)
    assert on_gpu == on_cpu


def test_many_cranes_and_a_table_too_large_for_shared_memory(gpu):
    on_gpu, on_cpu = states("anneal", railgpu.generate_terminal(cranes=9, wagons=100, containers=600), 33, 1200)
    assert on_gpu == on_cpu
    assert {shared_bytes for *_, shared_bytes in gpu.launches} == {0}


def test_one_chain_needs_no_kernel_of_its_own_and_launches_may_be_cut_anyhow(gpu, monkeypatch):
    instance = random_instance(SEEDS[0], containers=10, cranes=3)
    assert len(set(states("anneal", instance, 1, 3000))) == 1
    monkeypatch.setattr(cuda, "CHAINS_PER_MULTIPROCESSOR", 10)
    monkeypatch.setattr("railgpu.backends.pacing.LAUNCH_SECONDS", 0)
    assert len(set(states("anneal", instance, 100, 3000))) == 1
    assert len(cuda.kernels.kernel("anneal", 8).overloads) == 1


def test_batched_prices_equal_the_cpus(gpu):
    instance, dice = random_instance(1, containers=10, cranes=3), random.Random(0)
    orders, cranes = zip(*(random_candidate(instance, dice) for _ in range(1030)), strict=True)
    on_gpu, on_cpu = (railgpu.price(instance, orders, cranes, backend=backend) for backend in ("cuda", "threads"))
    assert [column.tolist() for column in on_gpu] == [column.tolist() for column in on_cpu]


def test_altered_device_code_is_caught_and_auto_falls_back(gpu, caplog):
    gpu.alter = lambda ptx: re.sub(r"-4658895280553007687", "-4658895280553007685", ptx)  # one bit of the generator
    on_gpu, on_cpu = states("anneal", random_instance(SEEDS[0], containers=10, cranes=3), 64, 500)
    assert on_gpu != on_cpu
    assert railgpu.solve(morning(), chains=1024, iterations=1).run.backend == "threads"
    assert "another result than the CPU" in caplog.text
    with pytest.raises(railgpu.BackendError, match="another result than the CPU"):
        railgpu.solve(morning(), backend="cuda")


def test_auto_takes_the_gpu_for_many_chains_and_little_crosses_the_bus(gpu):
    instance = random_instance(SEEDS[0], containers=10, cranes=3)
    assert railgpu.solve(instance, chains=64, iterations=64).run.backend == "threads"
    assert railgpu.devices()[-1] == railgpu.DeviceInfo("cuda", True, "GPU 0, emulated")
    railgpu.solve(instance, backend="cuda", chains=1, iterations=1)  # its test run reads every report
    gpu.downloads.clear()
    assert railgpu.solve(instance, chains=1024, iterations=256).run.backend == "cuda"
    assert max(gpu.downloads) == REPORT.itemsize
    assert gpu.allocations == {}


def test_a_device_error_in_mid_run_returns_the_best_so_far(gpu, caplog):
    instance = railgpu.generate_terminal(wagons=10, trucks=0.3)
    railgpu.solve(instance, backend="cuda", chains=1, iterations=1)
    gpu.fail_at_launch = len(gpu.launches) + 40
    schedule = railgpu.solve(instance, backend="cuda", chains=40, time_limit=200)
    assert schedule.was_interrupted and schedule.run.iterations > 0
    assert "CUDA_ERROR_LAUNCH_FAILED" in caplog.text
    assert (
        railgpu.solve(instance, backend="threads", chains=40, iterations=schedule.run.iterations).moves
        == schedule.moves
    )


def test_too_little_memory_says_how_many_chains_fit(gpu, caplog):
    gpu.free_bytes = cuda.RESERVE_BYTES + 1000 * cuda.bytes_per_chain(pack(morning().terminal).yard, Shape("anneal", 1))
    with pytest.raises(railgpu.BackendError, match="use 1,000 or fewer"):
        railgpu.solve(morning(), backend="cuda", chains=4096)
    assert railgpu.solve(morning(), chains=4096, iterations=1).run.backend == "threads"
    assert "1,000 or fewer" in caplog.text


def test_a_gpu_that_is_not_there(gpu):
    with pytest.raises(railgpu.BackendError, match="there is no GPU 3"):
        railgpu.solve(morning(), device=3)


def test_what_is_allocated_is_what_the_memory_check_expects(gpu):
    yard, shape = pack(railgpu.generate_terminal(containers=200).terminal).yard, Shape("anneal", 65_536)
    with cuda.gpu_backend(0).open(yard, shape):
        assert sum(gpu.allocations.values()) == pytest.approx(65_536 * cuda.bytes_per_chain(yard, shape), rel=0.001)
        assert sum(gpu.allocations.values()) < 10**9
