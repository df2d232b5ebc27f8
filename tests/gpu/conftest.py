import os
from importlib.util import find_spec

import pytest

from tests.gpu.emulator.driver import emulated_gpu


@pytest.fixture(scope="session")
def cuda_compiler():
    if find_spec("numba_cuda") is None:
        if os.environ.get("CI"):
            pytest.fail("CI must have the gpu extra, or the CUDA kernels go unproved")
        pytest.skip("NVIDIA's compiler packages are not installed")


@pytest.fixture
def gpu(cuda_compiler):
    with emulated_gpu() as device:
        yield device
