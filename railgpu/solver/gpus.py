"""Opens a GPU, and proves it before trusting it: a tiny run there has to end just like the same run on the CPU."""

import threading
from dataclasses import replace
from typing import TYPE_CHECKING

from railgpu.backends.cuda import probe
from railgpu.backends.cuda.failures import SEND_REPORT, device_errors
from railgpu.backends.cuda.shapes import LaunchShape
from railgpu.backends.threads import Threads
from railgpu.errors import BackendError
from railgpu.methods.algorithm import Algorithm
from railgpu.solver.bare_runs import fingerprint
from railgpu_kernels.core.programs import Program

if TYPE_CHECKING:
    from railgpu.backends.cuda.backend import Cuda

TEST_SHAPES = (LaunchShape(4, 64), LaunchShape(32, 32))  # One leaves threads idle, and one does not.
TEST_CHAINS = 70  # They leave the last warp and the last block partly filled.
SIMULATED_CHAINS = 2  # The simulator runs Python.
SIMULATED_STEPS = 64

_proven: dict[tuple[int, tuple[Program, ...]], "Cuda"] = {}
_proving = threading.Lock()  # A proof compiles and loads the kernels, which one thread does for all.


def is_any_gpu_open() -> bool:
    return bool(_proven)


def proven_gpu(number: int, algorithm: Algorithm) -> "Cuda":
    """Return the GPU, after it has passed the algorithm's self-test."""
    key = (number, algorithm.programs)
    if key not in _proven:
        with _proving:
            if key not in _proven:
                backend = open_gpu(number)
                _require_agreement(backend, algorithm)
                _proven[key] = backend
    return _proven[key]


def open_gpu(number: int) -> "Cuda":
    """Return the GPU, not yet proved. This is where NVIDIA's packages are imported."""
    probe.require_supported(number)
    with device_errors("loading its packages"):
        from railgpu.backends.cuda.backend import gpu_backend
    return gpu_backend(number)


def _require_agreement(gpu: "Cuda", algorithm: Algorithm) -> None:
    assert algorithm.self_test is not None
    algorithm.compile()
    problem = algorithm.self_test.problem()
    chains = SIMULATED_CHAINS if probe.simulated() else TEST_CHAINS
    steps = SIMULATED_STEPS if probe.simulated() else algorithm.self_test.steps
    shaped = [gpu] if gpu.launch_shape else [replace(gpu, launch_shape=shape) for shape in TEST_SHAPES]
    if len({fingerprint(each, algorithm, problem, chains, steps) for each in (*shaped, Threads(1))}) > 1:
        raise BackendError(f"a test run on {gpu.description} gave another result than the CPU; {SEND_REPORT}")
