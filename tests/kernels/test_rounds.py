"""The programs on whole plans: a round may be split anywhere, and what a chain records is true."""

import numpy as np
import pytest

from railgpu.backends.base import Workload
from railgpu.encoding.arrays import encode
from railgpu.encoding.plans import dispatched, evaluated, new_work
from railgpu.methods import starts
from railgpu_kernels.core.acceptance import DEGREE, draw_fine_threshold, exponential_quantiles
from railgpu_kernels.core.random import Stream
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.instances.baselines.dabc import DABC
from railgpu_kernels.instances.baselines.grasp import GRASP
from railgpu_kernels.instances.baselines.randomness import ONE, random_number
from railgpu_kernels.instances.baselines.sa import SA, cooled
from railgpu_kernels.instances.baselines.steps import BaselineRound
from railgpu_kernels.instances.dispatch.layout import NOBODY, job_of
from railgpu_kernels.instances.orders import ORDERS, OrderRound, move_a_job, write_routes
from railgpu_kernels.instances.population import Generation
from railgpu_kernels.targets import cpu
from tests.support.instances import random_instance

CHAINS = 8
FIRST = Generation(start_count=1, row=0, best_lateness=NEVER, best_cost=NEVER)
ORDER_ROUND = OrderRound(FIRST, seed=0, temperature=20_000 * DEGREE, lateness_weight=16, makespan_weight=3)
BASELINE_ROUND = BaselineRound(FIRST, 0, 0, swap_share=ONE // 2, temperature=5000 * DEGREE, cooling=2**31 - 2**20)


def after_round(encoded, program, settings, spans):
    memory = Workload((program,), CHAINS).allocate(encoded.arrays, np.zeros)[program.name]
    memory.inputs.starts[0] = (starts.at_random(encoded, 0) if program is ORDERS else starts.paper_start(encoded)).plan
    for span in spans:
        cpu.kernel(program)(encoded.arrays, memory, settings, new_work(encoded.arrays), (0, CHAINS), span)
    return memory


@pytest.mark.parametrize("program", [ORDERS, SA, GRASP, DABC], ids=lambda program: program.name)
def test_splitting_a_round_changes_nothing_and_records_are_true(program):
    settings = ORDER_ROUND if program is ORDERS else BASELINE_ROUND
    for seed in range(20):
        encoded = encode(random_instance(seed, containers=20).problem)
        whole = after_round(encoded, program, settings, [(0, 1000)])
        parts = after_round(encoded, program, settings, [(0, 63), (63, 640), (640, 1000)])
        assert whole.outputs.reports.tolist() == parts.outputs.reports.tolist(), seed
        assert (whole.scratch.best_plans == parts.scratch.best_plans).all(), seed
        assert (job_of(whole.scratch.plans) == job_of(parts.scratch.plans)).all(), seed
        for report, plan in zip(whole.outputs.reports, whole.scratch.best_plans, strict=True):
            assert evaluated(encoded.arrays, plan).score == (report.best_lateness, report.best_cost), seed


def test_moving_a_job_keeps_one_order_of_all_jobs_which_every_route_follows():
    orders = set()
    for seed in range(10):
        encoded = encode(random_instance(seed, containers=6).problem)
        arrays, work, stream = encoded.arrays, new_work(encoded.arrays), Stream(seed)
        dispatched(arrays, work, starts.at_random(encoded, seed).plan)
        for _ in range(30):
            move_a_job(arrays, work, stream)
            write_routes(arrays, work)
            following, order = {int(work.priority[job]): job for job in range(arrays.job_count)}, [NOBODY]
            while order[-1] in following:
                order.append(following[order[-1]])
            assert sorted(order[1:]) == list(range(arrays.job_count))
            depots = work.position[arrays.job_count :]
            for crane in range(arrays.crane_count):
                route = job_of(work.sequence[depots[crane] + 1 : depots[crane + 1]]).tolist()
                assert route == [job for job in order[1:] if work.crane_of[job] == crane]
            orders.add(tuple(order))
    assert len(orders) > 100


@pytest.mark.parametrize("rise", [0, 50, 100, 300])
def test_a_rise_is_accepted_as_often_as_metropolis_says(rise):
    stream = Stream(1)
    accepted = [draw_fine_threshold(exponential_quantiles(), stream, 100 * DEGREE) >= rise for _ in range(20_000)]
    assert np.mean(accepted) == pytest.approx(np.exp(-rise / 100), abs=0.01)


@pytest.mark.filterwarnings("ignore:overflow encountered")  # The random numbers wrap around on purpose.
def test_the_generator_gives_splitmix64s_first_number_for_seed_0():
    assert random_number(0, 1) == 0xE220A8397B1DCDAF >> 1


@pytest.mark.parametrize(("cooling", "steps"), [(0.9999, 4000), (0.9999999, 100_000), (1, 5), (0.5, 0)])
def test_cooling_is_geometric(cooling, steps):
    assert cooled(10**9, round(cooling * 2**31), steps) == pytest.approx(10**9 * cooling**steps, rel=1e-4)
