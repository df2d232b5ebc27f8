"""The whole host loop in numba's simulator, which interprets the kernels as Python."""

import json
import os

import pytest

import railgpu
from tests.support import processes
from tests.support.instances import random_instance
from tests.support.marks import first_and_slow
from tools.random_days import random_day


@pytest.mark.parametrize(
    ("make", "method", "iterations"),
    first_and_slow([(random_instance, "psa", 20), (random_day, "anneal", 48), (random_instance, "anneal", 400)]),
)
def test_the_simulator_gives_the_cpus_moves(make, method, iterations, tmp_path):
    instance = make(0, containers=8, cranes=2)
    expected = railgpu.solve(instance, method=method, chains=35, iterations=iterations, backend="threads")
    instance.write(tmp_path / "instance.json")
    options = ["--method", method, "--backend", "cuda", "--chains", 35, "--iterations", iterations, "--json"]
    done = processes.run("solve", tmp_path / "instance.json", *options, env=os.environ | {"NUMBA_ENABLE_CUDASIM": "1"})
    assert (done.returncode, done.stderr) == (0, "")
    simulated = type(expected)(**json.loads(done.stdout))
    assert (simulated.run.backend, simulated.moves) == ("cuda", expected.moves)
    assert simulated.run.moves_tried == expected.run.moves_tried > 0
