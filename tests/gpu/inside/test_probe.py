"""Each reason why a GPU cannot be used: `auto` falls back and says why, and `cuda` fails with the cure."""

import logging
from types import SimpleNamespace

import pytest

import railgpu
from railgpu.backends.cuda import probe
from tests.support.instances import morning


@pytest.fixture
def installed(monkeypatch):
    """Pretends which distributions of CuPy there are; with none, the other packages are missing too."""

    def pretend(*names):
        found = [SimpleNamespace(name=name) for name in ("numpy", "cupyx-helpers", *names)]
        monkeypatch.setattr("railgpu.backends.cuda.packages.distributions", lambda: found)
        if not names:
            monkeypatch.setattr(probe, "find_spec", lambda package: None)

    return pretend


@pytest.mark.parametrize(
    ("machine", "cupys", "reason", "cure"),
    [
        ({"cuda": 11080}, ["cupy-cuda12x"], "supports CUDA 11.8", "version 525"),
        ({"gpus": 0}, ["cupy-cuda12x"], "sees no GPU", "CUDA_VISIBLE_DEVICES"),
        ({"init_status": 999}, ["cupy-cuda12x"], "CUDA error 999", "nvidia-smi"),
        ({"init_status": 803}, ["cupy-cuda12x"], "kernel module differ", "restart"),
        ({"cuda": 12040}, [], "packages are missing", 'pip install ".[gpu]"'),
        ({"cuda": 13000}, [], "packages are missing", 'pip install ".[gpu13]"'),
        ({"cuda": 12040}, ["cupy-cuda13x"], "the installed packages need 13.0", "version 580"),
        ({"capability": 70}, ["cupy-cuda13x"], "with CUDA 13 railgpu needs 7.5", 'pip install ".[gpu]"'),
        ({"capability": 61}, ["cupy-cuda12x"], "has compute capability 6.1", "a newer GPU"),
    ],
)
def test_an_unusable_gpu(gpu, installed, machine, cupys, reason, cure, caplog):
    gpu.reset(**machine)
    installed(*cupys)
    with caplog.at_level(logging.INFO, "railgpu"):
        assert railgpu.solve(morning(), chains=4096, iterations=1).run.backend == "threads"
    assert reason in caplog.text
    with pytest.raises(railgpu.BackendError, match=reason) as caught:
        railgpu.solve(morning(), backend="cuda")
    assert cure in str(caught.value)
    assert [(info.usable, cure in info.detail) for info in railgpu.devices()] == [(True, False)] * 2 + [(False, True)]


def test_a_gpu_that_is_not_there():
    with pytest.raises(railgpu.BackendError, match="there is no GPU 3"):
        railgpu.solve(morning(), device=3)


@pytest.mark.parametrize(
    ("machine", "cupys", "extra"),
    [
        ({"cuda": 12020}, [], "gpu"),
        ({"cuda": 13010}, [], "gpu13"),
        ({"cuda": 14000}, [], "gpu13"),
        ({"cuda": 13000, "capability": 70}, [], "gpu"),
        ({"cuda": 11080}, [], ""),
        ({"gpus": 0}, [], ""),
        ({"cuda": 13000}, ["cupy-cuda12x"], "gpu"),
        ({"cuda": 12020}, ["cupy_cuda13x"], "gpu13"),
        ({"cuda": 13000}, ["cupy"], ""),
        ({"cuda": 13000}, ["cupy-cuda11x"], ""),
    ],
)
def test_make_picks_the_extra_by_the_driver_and_never_a_second_cupy(gpu, installed, machine, cupys, extra):
    gpu.reset(**machine)
    installed(*cupys)
    assert probe.extra_to_install() == extra
