"""Each reason why there is no GPU: `auto` falls back and says why, and `cuda` fails with the cure."""

import logging
from types import SimpleNamespace

import pytest

import railgpu
from railgpu.backends import probe
from tests.support.instances import morning


def driver(version=12040, status=0, devices=1):
    def giving(value):
        def call(reference):
            reference._obj.value = value
            return 0

        return call

    return SimpleNamespace(
        cuDriverGetVersion=giving(version), cuInit=lambda _: status, cuDeviceGetCount=giving(devices)
    )


def no_driver(name):
    raise OSError(name)


@pytest.mark.parametrize(
    ("load", "reason", "cure"),
    [
        (no_driver, "no NVIDIA driver", "install one"),
        (lambda name: driver(version=11080), "supports CUDA 11.8", "update it"),
        (lambda name: driver(status=probe.NO_DEVICE), "sees no GPU", "CUDA_VISIBLE_DEVICES"),
        (lambda name: driver(status=999), "CUDA error 999", "nvidia-smi"),
        (lambda name: driver(), "packages are missing", 'pip install ".[gpu]"'),
    ],
)
def test_no_gpu(load, reason, cure, monkeypatch, caplog):
    monkeypatch.setattr(probe, "ctypes", SimpleNamespace(**vars(probe.ctypes) | {"CDLL": load}))
    monkeypatch.setattr(probe, "find_spec", lambda package: None)
    with caplog.at_level(logging.INFO, "railgpu"):
        assert railgpu.solve(morning(), chains=4096, iterations=1).run.backend == "threads"
    assert reason in caplog.text
    with pytest.raises(railgpu.BackendError, match=reason) as caught:
        railgpu.solve(morning(), backend="cuda")
    assert cure in str(caught.value)
    assert [(info.usable, cure in info.detail) for info in railgpu.devices()] == [(True, False)] * 2 + [(False, True)]
