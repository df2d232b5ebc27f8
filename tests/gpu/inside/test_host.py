"""What the host asks of a device: its choice, its memory, its launches, and the waits between them."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import railgpu
from railgpu.backends.base import Extent, Workload
from railgpu.backends.cuda.backend import RESERVE_BYTES
from railgpu.backends.cuda.launching import MOST_QUEUED
from railgpu.backends.cuda.memory import device_bytes
from railgpu.backends.cuda.shapes import LaunchShape
from railgpu.bounds.quick import quick_bound
from railgpu.encoding.arrays import encode
from railgpu.methods.anneal import ANNEAL
from railgpu.methods.starts import at_random
from railgpu.search.running import Limits, Search
from railgpu.solver.gpus import open_gpu, proven_gpu
from railgpu.throughput.measures import anneal
from railgpu_kernels.instances.orders import ORDERS
from railgpu_kernels.instances.parts.part import ARC, MOST_POSITIONS
from railgpu_kernels.instances.parts.program import PARTS
from railgpu_kernels.instances.population import REPORT, Generation, PopulationInputs
from tests.support.instances import morning

INSTANCE = railgpu.generate_terminal(wagons=12, containers=30, trucks=0.3)
ENCODED = encode(INSTANCE.problem)
START = PopulationInputs(at_random(ENCODED, 0).plan[None], np.zeros(20, REPORT))
SETTINGS = ORDERS.sample_settings._replace(generation=Generation(1, 0, 0, 0))
PINNED = LaunchShape(8, 64)
PROVEN = {}


@pytest.fixture
def proven_once(gpu, monkeypatch):
    """For tests that are not about the self-test, which takes seconds on the emulator."""
    monkeypatch.setattr("railgpu.solver.gpus._proven", PROVEN)


def annealing(gpu):
    return [launch for launch in gpu.launches if launch.kernel == "parts_anneal"]


def pinned_chains(count):
    return replace(open_gpu(0), launch_shape=PINNED).open(ENCODED.arrays, Workload((ORDERS,), count))


def run_round(chains, steps, cancelled=lambda: False):
    return chains.run_chains(ORDERS, START, SETTINGS, Extent(20, steps, 16), cancelled)


def test_auto_takes_the_gpu_for_many_chains_and_little_crosses_the_bus(gpu, proven_once):
    assert railgpu.solve(INSTANCE, chains=64, iterations=64).run.backend == "threads"
    assert railgpu.devices()[-1] == railgpu.DeviceInfo("cuda", True, "GPU 0, emulated stand-in")
    proven_gpu(0, ANNEAL)
    gpu.largest_download = 0
    assert railgpu.solve(INSTANCE, chains=1024, iterations=256).run.backend == "cuda"
    assert gpu.largest_download == 1024 * MOST_POSITIONS * ARC.itemsize  # the proposals, and no chain's whole plan


def test_auto_keeps_a_plan_on_the_cpu_whose_proof_takes_the_linear_program(gpu, monkeypatch):
    monkeypatch.setattr("railgpu.solver.easy_plans.TRIAL_SECONDS", 100)
    instance = railgpu.generate_paper(cranes=1, trains=2, wagons=5)
    encoded, schedule = encode(instance.problem), railgpu.solve(instance, time_limit=100)
    assert quick_bound(encoded) * encoded.tick < 1000 * schedule.makespan
    assert (schedule.run.backend, schedule.run.stopped_by, gpu.launches) == ("threads", "optimal", [])


def test_the_default_chains_follow_from_the_multiprocessors_the_registers_and_the_memory(gpu, proven_once):
    registers = open_gpu(0).occupancy(PARTS).registers
    warps = 4 * (65_536 // 4 // (32 * -(-registers // 8) * 8))
    assert railgpu.solve(INSTANCE, time_limit=0.01, backend="cuda").run.chains == gpu.multiprocessors * warps * 8
    gpu.free_bytes = RESERVE_BYTES + 2 * device_bytes(ENCODED.arrays, Workload(ANNEAL.programs, 32))
    assert open_gpu(0).default_chains(ENCODED.arrays, ANNEAL.programs) == 32


def test_a_short_round_is_waited_for_once(gpu):
    with pinned_chains(20) as chains:
        run_round(chains, 16)
        gpu.reset()
        run_round(chains, 16)
    assert (len(gpu.launches), gpu.waits) == (1, 1)


def test_a_long_round_keeps_the_next_launch_queued_and_stops_soon_when_cancelled(gpu, monkeypatch):
    monkeypatch.setattr("railgpu.backends.cuda.pacing.LAUNCH_SECONDS", 0)
    with pinned_chains(20) as chains:
        gpu.reset()
        asked = itertools.count()
        assert run_round(chains, 16_000, lambda: next(asked) == 10) is None
        assert (len(gpu.launches), gpu.waits, gpu.most_queued) == (10, 10 - MOST_QUEUED, MOST_QUEUED)
        assert run_round(chains, 32).reports["evaluated"].tolist() == 20 * [32]


@pytest.mark.parametrize(
    "instance",
    [railgpu.generate_terminal(trucks=0.3), railgpu.generate_quay()],
    ids=["trucks", "quay"],
)
@pytest.mark.slow
def test_a_round_has_at_least_250_steps_for_each_chain(instance, monkeypatch):
    """Or a device would only wait for the host. Rounds are the same on every back end."""
    lengths, count_round = [], Search.count_round
    monkeypatch.setattr(Search, "count_round", lambda *all: lengths.append(all[1]) or count_round(*all))
    railgpu.solve(instance, chains=256, iterations=10_000, backend="threads")
    assert min(lengths[:-1]) >= 250


def test_an_error_in_a_callback_is_not_blamed_on_the_device():
    with pinned_chains(20) as chains, pytest.raises(ZeroDivisionError):
        run_round(chains, 16, lambda: 1 / 0)


@pytest.mark.slow
def test_a_solver_opens_the_gpu_at_once_and_each_solve_equals_the_cpus(gpu):
    with railgpu.Solver(chains=1024, iterations=64) as solver:
        assert annealing(gpu)
        for instance in (INSTANCE, morning()):
            schedule, on_cpu = (
                solver.solve(instance),
                railgpu.solve(instance, chains=1024, iterations=64, backend="threads"),
            )
            assert (schedule.run.backend, schedule.moves) == ("cuda", on_cpu.moves)


@pytest.mark.slow
def test_the_fastest_shape_is_found_kept_and_remembered_for_that_kind_of_instance(gpu, monkeypatch):
    def seconds(device, before, after):
        """This device likes blocks of 128 threads, which is not what the host expects."""
        launch = annealing(gpu)[-1]
        return 1e-6 * (1 + (launch.threads != 128))

    def shapes_of_a_run(encoded, steps):
        gpu.launches.clear()
        with open_gpu(0).open(encoded.arrays, Workload(ANNEAL.programs, 90)) as chains:
            anneal(encoded, chains, 90, Limits(None, steps))
        return [launch[2:] for launch in annealing(gpu)]

    monkeypatch.setattr("railgpu.backends.cuda.device.Device.seconds_between", seconds)
    first, second = shapes_of_a_run(ENCODED, 14_000), shapes_of_a_run(ENCODED, 2000)
    assert first[0] != first[-1] == (128, 0)
    assert set(second) == {(128, 0)}
    assert shapes_of_a_run(encode(railgpu.generate_paper(cranes=2, trains=2).problem), 1)[0] != (128, 0)


@pytest.mark.slow
def test_each_timing_of_a_duel_is_queued_behind_a_pause(gpu):
    """Otherwise it would count the time that Python takes to launch."""
    encoded = encode(railgpu.generate_terminal(wagons=30, trucks=0.3).problem)
    with open_gpu(0).open(encoded.arrays, Workload(ANNEAL.programs, 40)) as chains:
        gpu.launches.clear()
        search = anneal(encoded, chains, 40, Limits(None, 1500))
    second_round = [launch.kernel for launch in gpu.launches][3:]
    assert second_round == ["parts_prepare", *4 * ["pause", "parts_anneal"], "parts_anneal", "parts_select"]
    assert 0 < search.waiting_share < 1


def test_auto_keeps_a_day_on_the_cpu(gpu, proven_once, caplog):
    day = railgpu.generate_day(trains=2, containers=20)
    caplog.set_level("INFO")
    assert (railgpu.solve(day, chains=4096, iterations=1).run.backend, gpu.launches) == ("threads", [])
    assert "--backend cuda" in caplog.text
    with railgpu.Solver(chains=1024, iterations=1) as solver:
        assert [solver.solve(each).run.backend for each in (day, INSTANCE)] == ["threads", "cuda"]


def test_too_little_memory_says_how_many_chains_fit(gpu, proven_once, caplog):
    gpu.free_bytes = RESERVE_BYTES + device_bytes(encode(morning().problem).arrays, Workload(ANNEAL.programs, 992))
    with pytest.raises(railgpu.BackendError, match="use 992 or fewer"):
        railgpu.solve(morning(), backend="cuda", chains=4096)
    assert railgpu.solve(morning(), backend="cuda", chains=992, iterations=1).run.backend == "cuda"
    assert railgpu.solve(morning(), chains=4096, iterations=1).run.backend == "threads"
    assert "992 or fewer" in caplog.text


def test_memory_that_runs_out_half_way_is_named_and_given_back(gpu, proven_once, monkeypatch):
    backend = proven_gpu(0, ANNEAL)
    monkeypatch.setattr("railgpu.backends.cuda.device.Device.free_memory", lambda device: 2**40)
    gpu.free_bytes = device_bytes(ENCODED.arrays, Workload(ANNEAL.programs, 1000))
    with pytest.raises(railgpu.BackendError, match=r"cudaErrorMemoryAllocation.*its memory is full"):
        backend.open(ENCODED.arrays, Workload(ANNEAL.programs, 1500))


def test_what_is_allocated_is_what_the_memory_check_expects(gpu):
    arrays, workload = (
        encode(railgpu.generate_terminal(containers=200).problem).arrays,
        Workload(ANNEAL.programs, 65_536),
    )
    with open_gpu(0).open(arrays, workload):
        assert 0 <= gpu.allocated_bytes - device_bytes(arrays, workload) < RESERVE_BYTES / 8
        assert gpu.allocated_bytes < 10**9


@pytest.mark.slow
def test_bench_compares_the_gpu_with_the_cpu(monkeypatch):
    monkeypatch.setattr("railgpu.throughput.measures.REFERENCE_STEPS", 1000)
    result = railgpu.bench(backends=["threads", "cuda"], chains=[9], sizes=[12], seconds=0.01, repeats=1)
    assert result.backends_agree
    assert [[m.backend for m in found] for found in result.by_class.values()] == 3 * [["threads", "cuda"]]
