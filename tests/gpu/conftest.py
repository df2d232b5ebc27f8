import os
from importlib.util import find_spec

import pytest

from tests.gpu.stand_in.host import StandInHost

# Those tests need the stand-in driver in their own process; test_inside.py starts one for them.
collect_ignore = [] if "STAND_IN_FOLDER" in os.environ else ["inside"]


@pytest.fixture
def host(tmp_path_factory):
    if find_spec("numba_cuda") is None:
        assert not os.environ.get("CI"), "CI must have the gpu extra, or the CUDA kernels go unproved"
        pytest.skip("NVIDIA's packages are not installed; add the gpu or gpu13 extra")
    return StandInHost(tmp_path_factory.mktemp("stand-in"))
