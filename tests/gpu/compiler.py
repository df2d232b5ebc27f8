"""Import this first in a test file that needs NVIDIA's compiler packages: without them it skips, except in CI."""

import os
from importlib.util import find_spec

import pytest


def require_cuda_compiler():
    if find_spec("numba_cuda") is None:
        assert not os.environ.get("CI"), "CI must have the gpu extra, or the CUDA kernels go unproved"
        pytest.skip("NVIDIA's compiler packages are not installed", allow_module_level=True)


require_cuda_compiler()
