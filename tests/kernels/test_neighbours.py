"""The incremental estimates against recomputing, with the kernels run as plain Python."""

import numpy as np
import pytest

from railgpu.encoding.arrays import encode
from railgpu.methods import starts
from railgpu.methods.anneal.whole_plans import MIX
from railgpu_kernels.core.acceptance import DEGREE, threshold
from railgpu_kernels.decoding.estimate import calibrate, estimated_energy
from railgpu_kernels.decoding.timing import travel
from railgpu_kernels.neighbours.reordering import reorder
from railgpu_kernels.programs.burst import make, search
from railgpu_kernels.programs.registry import PROGRAMS
from railgpu_kernels.state.layout import NEVER, NOBODY
from railgpu_kernels.state.randomness import random_bits
from railgpu_kernels.state.settings import BURST, Weights
from railgpu_kernels.targets import cpu
from tests.support.instances import morning, random_instance

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")  # the random numbers wrap around on purpose


def routes(arrays, work):
    depots = work.position[arrays.job_count : len(arrays.jobs)].tolist()
    return [work.sequence[depots[k] : depots[k + 1]].tolist() for k in range(arrays.crane_count)]


def busy_time(arrays, route):
    links = sum(travel(arrays, last, move) for last, move in zip(route, route[1:], strict=False))  # noqa: RUF007
    return arrays.jobs[route[0] >> 1].release + links + arrays.moves["duration"][route].sum()


def test_each_move_keeps_the_estimates_true_and_a_refused_one_changes_nothing():
    made = refused = 0
    for seed in range(25):
        encoded = encode(random_instance(seed, containers=16).problem)
        arrays, work = encoded.arrays, cpu.new_work(encoded.arrays)
        cost = cpu.dispatch_plan(arrays, work, starts.paper_start(encoded).plan)
        calibrate(arrays, work)
        weights, heat = Weights(8, cost.makespan // 2, 4, cost.makespan, 4, 16), DEGREE * cost.makespan
        settings = PROGRAMS["anneal"].sample_settings._replace(stream=seed, weights=weights, mix=MIX)
        for step in range(0, 40 * BURST, BURST):
            candidate, _ = search(arrays, work, settings, seed, step, step + BURST, 0, heat)
            if not candidate.exchange.first.length:
                continue
            before, energy = routes(arrays, work), estimated_energy(arrays, work, weights)
            rise = make(arrays, work, weights, candidate)
            made, refused = made + (rise != NEVER), refused + (rise == NEVER)
            assert (routes(arrays, work) == before) == (rise == NEVER)
            assert estimated_energy(arrays, work, weights) == energy + (0 if rise == NEVER else rise)
            for crane, route in enumerate(routes(arrays, work)):
                jobs = np.array(route[1:], int) >> 1
                assert work.cranes[crane].busy == busy_time(arrays, route)
                assert (work.crane_of[jobs] == crane).all()
                assert (work.sequence[work.position[jobs]] == route[1:]).all()
                assert (
                    (arrays.jobs["lowest_crane"][jobs] <= crane) & (crane <= arrays.jobs["highest_crane"][jobs])
                ).all()
    assert made > 200
    assert refused > 5


def test_reordering_keeps_one_order_of_all_jobs_which_every_route_follows():
    orders = set()
    for seed in range(10):
        encoded = encode(random_instance(seed, containers=6).problem)
        arrays, work = encoded.arrays, cpu.new_work(encoded.arrays)
        cpu.dispatch_plan(arrays, work, starts.at_random(encoded, seed).plan)
        for step in range(30):
            reorder(arrays, work, random_bits(seed, step))
            following, order = {int(work.priority[job]): job for job in range(arrays.job_count)}, [NOBODY]
            while order[-1] in following:
                order.append(following[order[-1]])
            assert sorted(order[1:]) == list(range(arrays.job_count))
            for crane, route in enumerate(routes(arrays, work)):
                assert [move >> 1 for move in route[1:]] == [job for job in order[1:] if work.crane_of[job] == crane]
            orders.add(tuple(order))
    assert len(orders) > 100


@pytest.mark.parametrize("rise", [0, 50, 100, 300])
def test_a_rise_is_accepted_as_often_as_metropolis_says(rise):
    arrays = encode(morning().problem).arrays
    accepted = [threshold(arrays.quantiles, random_bits(1, counter), 100 * DEGREE) >= rise for counter in range(20_000)]
    assert np.mean(accepted) == pytest.approx(np.exp(-rise / 100), abs=0.01)


def test_the_generator_gives_splitmix64s_first_number_for_seed_0():
    assert random_bits(0, 1) == 0xE220A8397B1DCDAF >> 1
