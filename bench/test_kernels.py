"""pytest-benchmark suites for the batched kernel, a round, and the sync: `make bench`."""

import pytest

import railgpu
from railgpu.backends.base import Workload
from railgpu.encoding.arrays import encode
from railgpu.methods import starts
from railgpu.methods.anneal.part_rounds import PartRounds, RoundParameters
from railgpu.methods.anneal.parts import WITHOUT_TIMES
from railgpu.methods.anneal.strategy import WEIGHT, sharing_bits, travel_temperature
from railgpu.methods.anneal.whole_plans import MIX, SHORT, TOURNAMENTS
from railgpu.search.running import Limits, Search, Stopwatch
from railgpu.solver.selection import usable_backends
from railgpu_kernels.core.turns import Turns
from railgpu_kernels.programs.batch import Batch
from railgpu_kernels.programs.registry import PROGRAMS
from railgpu_kernels.state.layout import NEVER
from railgpu_kernels.state.settings import Weights

ENCODED = encode(railgpu.table_set()[23].problem)  # 3-3-97-97

pytestmark = [
    pytest.mark.parametrize("backend", usable_backends(None, None, None), ids=lambda backend: backend.name),
    pytest.mark.parametrize("count", [64, 4096]),
]


def never():
    return False


def cool_round(start):
    makespan = start.cost.makespan
    return PROGRAMS["anneal"].sample_settings._replace(
        temperature=travel_temperature(ENCODED),
        weights=Weights(SHORT.busy, makespan, SHORT.balance, makespan, SHORT.excess, WEIGHT),
        mix=MIX,
        restart=1,
        best_lateness=NEVER,
        best_makespan=NEVER,
    )


def test_batched_makespans(benchmark, backend, count):
    with backend.open(ENCODED.arrays, Workload("evaluate", count)) as chains:
        start = starts.paper_start(ENCODED)
        chains.set_starts(start.plan[None])
        assert benchmark(chains.run_round, Batch(1), 1, 1, never).best == start.cost


def test_a_round_of_1000_steps_on_parts(benchmark, backend, count):
    """With its cut and its join."""
    with backend.open(ENCODED.arrays, Workload("anneal", count)) as chains:
        start = starts.paper_start(ENCODED)
        rounds = PartRounds(Search(ENCODED, Limits(None, None), Stopwatch()), chains, start)
        parameters = RoundParameters(WITHOUT_TIMES.shape, WITHOUT_TIMES.energy, travel_temperature(ENCODED), 0, 1)
        benchmark(rounds.run, 0, Turns(count, 1, 1000, sharing_bits(count)), parameters)
        assert rounds.plan.best.cost < start.cost


def test_a_round_of_1024_steps_on_whole_plans(benchmark, backend, count):
    with backend.open(ENCODED.arrays, Workload("anneal", count)) as chains:
        start = starts.paper_start(ENCODED)
        chains.set_starts(start.plan[None])
        assert benchmark(chains.run_round, cool_round(start), 1024, 1024, never).evaluated > 256 * count


def test_the_sync(benchmark, backend, count):
    """A round of no steps: choosing parents, copying and loading their plans, and adding up."""
    with backend.open(ENCODED.arrays, Workload("anneal", count)) as chains:
        start = starts.paper_start(ENCODED)
        chains.set_starts(start.plan[None])
        first = chains.run_round(cool_round(start), 1024, 1024, never)
        sync = cool_round(start)._replace(restart=0, tournaments=TOURNAMENTS)
        assert benchmark(chains.run_round, sync, 0, 1024, never).energy == first.energy
