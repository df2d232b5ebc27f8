"""A sweep's recurrence against the dispatch, and its neighbours, with the kernels run as plain Python."""

import random

import numpy as np
import pytest

import railgpu
from railgpu.encoding.arrays import encode
from railgpu.encoding.schedules import schedule_of
from railgpu.encoding.sweeps import NO_SWEEPS, Sweep, SweepEncoding, sweep_size
from railgpu.methods import starts
from railgpu_kernels.decoding.sweeps import crane_of_pass, time_sweep
from railgpu_kernels.neighbours.handover import first_handover, hand_over, undo
from railgpu_kernels.neighbours.rezoning import rezone
from railgpu_kernels.programs.sweeps import load_sweep
from railgpu_kernels.state.layout import NONE
from railgpu_kernels.state.randomness import random_bits
from railgpu_kernels.state.sweeps import Quay
from railgpu_kernels.targets import cpu
from tests.support.instances import random_instance

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")  # the random numbers wrap around on purpose


def walk(instance, seed, steps=25):
    """Sweeps along a random walk, ways back included."""
    encoded, is_mirrored = encode(instance.problem), seed % 2 == 1
    encoding = SweepEncoding(encoded)
    size, work = encoding.size, cpu.new_sweep_work(encoding.size)
    jobs, cranes = encoding.jobs[is_mirrored * size.jobs :], encoding.cranes[is_mirrored * size.cranes :]
    quay = Quay(jobs, cranes, size, encoding.wagon_time)
    load_sweep(quay, work, encoding.way_out(starts.wagon_zones(encoded), is_mirrored).passes)
    rezone(quay, work, random_bits(seed, 0), True)
    for step in range(steps):
        if (handover := first_handover(quay, work, random_bits(seed, 1 + step), True)).job != NONE:
            before, moved = work.pass_of[: size.jobs].tolist(), hand_over(quay, work, handover, 0)
            assert 0 < moved <= size.largest_family
            if step % 4 == 0:
                undo(quay, work, moved)
                assert work.pass_of[: size.jobs].tolist() == before
        solution = encoding.solution(Sweep(is_mirrored, work.pass_of[: size.jobs].astype(np.uint8)))
        yield encoded, quay, work, solution


def test_for_quay_cranes_the_recurrence_gives_the_dispatchs_makespan():
    ways_back = 0
    for seed in range(30):
        rng = random.Random(seed)
        instance = railgpu.generate_quay(cranes=(count := rng.randint(2, 5)), wagons=12, containers=24, seed=seed)
        cranes = [{"wagon": 1 + 2 * crane, "ready": rng.choice([0, 0, 90])} for crane in range(count)]
        for _, quay, work, solution in walk(instance.replace(cranes=cranes) if seed % 3 == 0 else instance, seed):
            makespan = time_sweep(quay, work)
            # It leaves out that a crane which is not ready stands in the way of those ahead.
            assert makespan == solution.cost.makespan or (seed % 3 == 0 and makespan < solution.cost.makespan), seed
            ways_back += work.pass_of[:24].max() >= count
    assert ways_back > 300


def test_any_instances_sweeps_are_valid_plans_and_the_loads_stay_true():
    tried = 0
    for seed in range(40):
        instance = random_instance(seed, containers=14)
        if sweep_size(encode(instance.problem).arrays) == NO_SWEEPS:
            continue
        for encoded, quay, work, solution in walk(instance, seed, steps=8):
            assert railgpu.check(instance, schedule_of(instance.problem, encoded, solution)) == [], seed
            cranes = [crane_of_pass(quay.size, number) for number in work.pass_of[: quay.size.jobs]]
            loads = np.bincount(cranes, quay.jobs["duration"][: quay.size.jobs], quay.size.cranes)
            assert work.cranes["load"][: quay.size.cranes].tolist() == loads.tolist()
        tried += 1
    assert tried > 10


def test_sweeps_are_for_several_cranes_that_are_short_of_room():
    sizes = [{"cranes": 4}, {"cranes": 1}, {"cranes": 4, "wagons": 400}]
    assert [sweep_size(encode(railgpu.generate_quay(**each).problem).arrays).jobs for each in sizes] == [50, 0, 0]
