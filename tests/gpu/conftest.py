import pytest

from tests.gpu.emulator.driver import emulated_gpu


@pytest.fixture
def gpu():
    with emulated_gpu() as device:
        yield device
