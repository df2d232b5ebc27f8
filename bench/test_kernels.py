"""pytest-benchmark suites for the batched kernel and for a round on parts: `make bench`."""

import pytest

import railgpu
from railgpu.backends.base import Workload
from railgpu.encoding.arrays import encode
from railgpu.methods import starts
from railgpu.methods.anneal import ANNEAL
from railgpu.methods.anneal.part_rounds import PartRounds, RoundParameters
from railgpu.methods.anneal.parts import WITHOUT_TIMES
from railgpu.methods.anneal.strategy import sharing_bits, travel_temperature
from railgpu.methods.evaluation import EVALUATION, scores_of
from railgpu.search.running import Limits, Search, Stopwatch
from railgpu.solver.selection import usable_backends
from railgpu_kernels.core.turns import Turns

ENCODED = encode(railgpu.table_set()[23].problem)  # 3-3-97-97

pytestmark = [
    pytest.mark.parametrize("backend", usable_backends(None, None, None), ids=lambda backend: backend.name),
    pytest.mark.parametrize("count", [64, 4096]),
]


def test_batched_makespans(benchmark, backend, count):
    with backend.open(ENCODED.arrays, Workload(EVALUATION.programs, count)) as chains:
        start = starts.paper_start(ENCODED)
        assert set(benchmark(scores_of, chains, start.plan[None], 1, count).tolist()) == {start.score}


def test_a_round_of_1000_steps_on_parts(benchmark, backend, count):
    """With its cut and its join."""
    with backend.open(ENCODED.arrays, Workload(ANNEAL.programs, count)) as chains:
        start = starts.paper_start(ENCODED)
        rounds = PartRounds(Search(ENCODED, Limits(None, None), Stopwatch()), chains, start)
        parameters = RoundParameters(WITHOUT_TIMES.shape, WITHOUT_TIMES.energy, travel_temperature(ENCODED), 0, 1)
        benchmark(rounds.run, 0, Turns(count, 1, 1000, sharing_bits(count)), parameters)
        assert rounds.plan.best.score < start.score
