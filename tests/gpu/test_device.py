"""On a real GPU. These tests run by themselves wherever there is one."""

import pytest

import railgpu
from railgpu.backends.cuda import probe
from railgpu.backends.threads import Threads
from railgpu.encoding.arrays import encode
from railgpu.methods import algorithm_for
from railgpu.solver.bare_runs import fingerprint
from railgpu.solver.gpus import proven_gpu
from tests.support.instances import random_instance

pytestmark = pytest.mark.gpu


@pytest.fixture(autouse=True)
def device():
    try:
        probe.count_devices()
    except railgpu.BackendError as error:
        pytest.skip(str(error))


@pytest.mark.parametrize("method", ["anneal", "sa", "psa", "grasp", "dabc"])
@pytest.mark.parametrize(("seed", "containers", "cranes"), [(0, 10, 3), (1, 60, 2), (7, 600, 9)])
def test_the_gpu_equals_the_cpu(method, seed, containers, cranes):
    encoded = encode(random_instance(seed, containers, cranes).problem)
    algorithm = algorithm_for(method, "instance")
    backends, iterations = (proven_gpu(0, algorithm), Threads(4)), 4000 if method == "anneal" else 40
    assert len({fingerprint(backend, algorithm, encoded, 4099, iterations) for backend in backends}) == 1


def test_a_timed_run_on_the_gpu_replays_on_the_cpu():
    instance = railgpu.generate_terminal(wagons=10, trucks=0.3)
    timed = railgpu.solve(instance, backend="cuda", chains=1024, time_limit=0.3)
    assert railgpu.solve(instance, backend="threads", chains=1024, iterations=timed.run.iterations).moves == timed.moves
