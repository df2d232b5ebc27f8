"""Finds out whether there is a GPU by asking the driver directly: importing the GPU packages takes seconds."""

import ctypes
import os
import sys
from importlib.util import find_spec

from railgpu.errors import BackendError
from railgpu.extras import install_hint

OLDEST_DRIVER = 12000  # CUDA 12.0, as the driver numbers it
NO_DEVICE = 100  # CUDA_ERROR_NO_DEVICE


class NoDriverError(BackendError):
    """The ordinary state of a machine without an NVIDIA GPU."""


def simulated() -> bool:
    """Whether numba's simulator stands in for the device."""
    return os.environ.get("NUMBA_ENABLE_CUDASIM", "0") not in ("", "0")


def load_driver() -> ctypes.CDLL:
    try:
        return ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        raise NoDriverError(
            "no NVIDIA driver was found; install one on a machine with an NVIDIA GPU, or use the threads back end"
        ) from None


def count_devices() -> int:
    """The number of GPUs, at least 1. Raises a `BackendError` with the cure if none can be used."""
    if simulated():
        return 1
    driver, version, count = load_driver(), ctypes.c_int(), ctypes.c_int()
    driver.cuDriverGetVersion(ctypes.byref(version))
    if version.value < OLDEST_DRIVER:
        raise BackendError(
            f"the NVIDIA driver supports CUDA {version.value // 1000}.{version.value % 1000 // 10}, and railgpu needs"
            " 12.0; update it to version 525 or newer"
        )
    status = driver.cuInit(0) or driver.cuDeviceGetCount(ctypes.byref(count))
    if status not in (0, NO_DEVICE):
        raise BackendError(f"the NVIDIA driver does not start (CUDA error {status}); see what nvidia-smi says")
    if count.value == 0:
        raise BackendError("the NVIDIA driver sees no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES")
    if missing := [package for package in ("numba_cuda", "cupy") if find_spec(package) is None]:
        raise BackendError(f"the GPU packages are missing ({', '.join(missing)}); {install_hint('gpu')}")
    return count.value
