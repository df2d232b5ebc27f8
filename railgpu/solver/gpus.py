"""Opens a GPU, and proves it before trusting it: a tiny run there has to end just like the same run on the CPU."""

import threading
from dataclasses import replace
from typing import TYPE_CHECKING

from railgpu.backends.cuda import probe
from railgpu.backends.cuda.failures import SEND_REPORT, device_errors
from railgpu.backends.cuda.shapes import LaunchShape
from railgpu.backends.threads import Threads
from railgpu.encoding.arrays import Encoded, encode
from railgpu.encoding.days import EncodedDay, encode_day
from railgpu.errors import BackendError
from railgpu.generators.days import generate_day
from railgpu.generators.instances import generate_terminal
from railgpu.methods import METHODS, Method, method_for
from railgpu.solver.bare_runs import fingerprint
from railgpu_kernels.programs.registry import WINDOWS

if TYPE_CHECKING:
    from railgpu.backends.cuda.backend import Cuda

# Between them, these take every branch by which a kernel places its chains.
TEST_SHAPES = (LaunchShape(4, 64, "moves+work"), LaunchShape(32, 32, "nothing"))

_proven: dict[tuple[int, str, int], "Cuda"] = {}
_proving = threading.Lock()  # a proof compiles and loads the kernels, which one thread does for all


def is_any_gpu_open() -> bool:
    return bool(_proven)


def proven_gpu(number: int, program: str, cranes: int) -> "Cuda":
    """The GPU, after the kernel for that program and number of cranes has given the CPU's result on it."""
    cranes = max(1, cranes)
    if (key := (number, program, cranes)) not in _proven:
        with _proving:
            if key not in _proven:
                backend = open_gpu(number)
                _require_agreement(
                    backend, method_for(program if program in METHODS else "anneal", program == WINDOWS), cranes
                )
                _proven[key] = backend
    return _proven[key]


def open_gpu(number: int) -> "Cuda":
    """The GPU, not yet proved. This is where NVIDIA's packages are imported."""
    probe.require_supported(number)
    with device_errors("loading its packages"):
        from railgpu.backends.cuda.backend import gpu_backend
    return gpu_backend(number)


def _require_agreement(gpu: "Cuda", method: Method, cranes: int) -> None:
    encoded: Encoded | EncodedDay
    if method.program == WINDOWS:
        encoded, iterations = encode_day(generate_day(cranes=cranes, tracks=1, trains=2, containers=48).problem), 256
    else:
        instance = generate_terminal(cranes=cranes, trains=2, wagons=4 * cranes, containers=16, trucks=0.3)
        encoded, iterations = encode(instance.problem), 4096
    chains, iterations = (2, 64) if probe.simulated() else (70, iterations)
    shaped = [gpu] if gpu.launch_shape else [replace(gpu, launch_shape=shape) for shape in TEST_SHAPES]
    if len({fingerprint(each, method, encoded, chains, iterations) for each in (*shaped, Threads(1))}) > 1:
        raise BackendError(f"a test run on {gpu.description} gave another result than the CPU; {SEND_REPORT}")
