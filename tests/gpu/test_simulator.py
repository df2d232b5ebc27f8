"""The whole host loop in numba's simulator, which interprets the kernels as Python."""

import json
import os

import pytest

import railgpu
from tests.support import processes
from tests.support.instances import random_instance


@pytest.mark.parametrize(("method", "iterations"), [("anneal", 400), ("psa", 20)])
def test_the_simulator_gives_the_cpus_moves(method, iterations, tmp_path):
    instance = random_instance(0, containers=8, cranes=2)
    expected = railgpu.solve(instance, method=method, chains=35, iterations=iterations, backend="threads")
    instance.write(tmp_path / "instance.json")
    options = ["--method", method, "--backend", "cuda", "--chains", 35, "--iterations", iterations, "--json"]
    done = processes.run("solve", tmp_path / "instance.json", *options, env=os.environ | {"NUMBA_ENABLE_CUDASIM": "1"})
    assert (done.returncode, done.stderr) == (0, "")
    simulated = railgpu.Schedule(**json.loads(done.stdout))
    assert (simulated.run.backend, simulated.moves) == ("cuda", expected.moves)
    assert simulated.run.moves_tried == expected.run.moves_tried > 0
