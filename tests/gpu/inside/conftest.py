import pytest

from tests.gpu.stand_in.machine import machine


@pytest.fixture(autouse=True)
def gpu(monkeypatch, tmp_path):
    """The stand-in machine as new: no GPU has been proved, and no launch shape is remembered."""
    machine.reset()
    monkeypatch.setattr("railgpu.solver.gpus._proven", {})
    monkeypatch.setattr("railgpu.backends.cuda.tuning.cache_folder", lambda: tmp_path)
    yield machine
    assert (machine.fault, machine.allocated_bytes) == (0, 0)
