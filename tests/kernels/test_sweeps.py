"""A sweep's recurrence against the dispatch, and its neighbours, with the kernels run as plain Python."""

import random

import numpy as np

import railgpu
from railgpu.encoding.arrays import encode
from railgpu.encoding.schedules import schedule_of
from railgpu.encoding.sweeps import are_sweeps_of_use
from railgpu_kernels.core.lanes import tile_at
from railgpu_kernels.core.random import Stream
from railgpu_kernels.core.turns import Turns
from railgpu_kernels.instances.sweeps.chain import tables_in, tile_words
from railgpu_kernels.instances.sweeps.handover import make_neighbour
from railgpu_kernels.instances.sweeps.program import SWEEPS
from railgpu_kernels.instances.sweeps.timing import time_sweep
from railgpu_kernels.targets.cpu_lanes import new_tile
from tests.support.instances import random_instance
from tests.support.rounds import SweepsOf, run_round


def walk(sweeps, seed, steps=25):
    """Yield the sweeps along a random walk from a kicked one, ways back included, each with its makespan."""
    settings, quay = sweeps.settings(seed, Turns(1, 1, 0, 0)), sweeps.quay
    size, own, common = settings.size, Stream(seed), Stream(seed + 1000)
    tables = tables_in(tile_at(new_tile(tile_words(size)), 0, 0), size)
    tables.trial.words[: size.jobs] = run_round(SWEEPS, sweeps.encoded.arrays, quay, settings).scratch.kicked
    for _ in range(steps):
        time_sweep(quay, settings, tables.trial, tables.ends, tables.kept_timings)
        makespan = max(tables.kept_timings[crane].finish for crane in range(size.cranes))
        yield tables.trial.words[: size.jobs].astype(np.uint8), makespan
        make_neighbour(quay, settings, tables.trial, tables.kept_timings, tables.finishes, own, common)


def test_for_quay_cranes_the_recurrence_gives_the_dispatchs_makespan():
    ways_back, seen = 0, set()
    for seed in range(30):
        rng = random.Random(seed)
        instance = railgpu.generate_quay(cranes=(count := rng.randint(2, 6)), wagons=14, containers=24, seed=seed)
        cranes = [{"wagon": 1 + 2 * crane, "ready": rng.choice([0, 0, 90])} for crane in range(count)]
        sweeps = SweepsOf.instance(instance.replace(cranes=cranes) if seed % 3 == 0 else instance, seed % 2 == 1)
        for passes, makespan in walk(sweeps, seed):
            true = sweeps.encoding.solution(passes).score.cost
            # It leaves out that a crane which is not ready stands in the way of those ahead.
            assert makespan == true or (seed % 3 == 0 and makespan < true), seed
            ways_back += passes.max() >= count
            seen.add((seed, passes.tobytes()))
    assert ways_back > 300 and len(seen) > 500


def test_any_instances_sweeps_are_valid_plans():
    tried = 0
    for seed in range(40):
        instance = random_instance(seed, containers=14)
        if not are_sweeps_of_use(encode(instance.problem)):
            continue
        sweeps = SweepsOf.instance(instance, seed % 2 == 1)
        for passes, _ in walk(sweeps, seed, steps=8):
            schedule = schedule_of(instance.problem, sweeps.encoded, sweeps.encoding.solution(passes))
            assert railgpu.check(instance, schedule) == [], seed
        tried += 1
    assert tried > 10


def test_a_proposal_has_the_makespan_that_it_says_with_ways_back_and_without():
    sweeps = SweepsOf.instance(railgpu.generate_quay(seed=5), is_mirrored=False)
    first = sweeps.encoding.solution(sweeps.encoding.first_sweep).score.cost
    for changes_ways in (0, 1):
        settings = sweeps.settings(0, Turns(16, 1, 500, 1), changes_ways)
        found = run_round(SWEEPS, sweeps.encoded.arrays, sweeps.quay, settings).outputs
        true = [sweeps.encoding.solution(passes).score.cost for passes in found.passes.reshape(8, -1)]
        assert found.proposals["makespan"].tolist() == true and min(true) < first
        assert (found.passes.max() >= settings.size.cranes) == changes_ways


def test_sweeps_are_for_quays_and_for_terminals_whose_cranes_are_short_of_room():
    quays = [railgpu.generate_quay(**each) for each in ({"cranes": 4}, {"cranes": 4, "wagons": 400}, {"cranes": 1})]
    terminals = [railgpu.generate_terminal(wagons=wagons) for wagons in (40, 400)]
    uses = [are_sweeps_of_use(encode(each.problem)) for each in quays + terminals]
    assert uses == [True, True, False, True, False]
