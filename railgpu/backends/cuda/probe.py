"""Finds out whether a GPU can be used by asking the driver directly, which opens no device and imports nothing slow.

Run as a module, it prints the extra that this machine still needs, for the Makefile.
"""

import ctypes
import os
import sys
from contextlib import suppress
from importlib.util import find_spec

from railgpu.backends.cuda.failures import UnavailableError, driver_failure
from railgpu.backends.cuda.packages import EXTRAS, OLDEST_CAPABILITIES, installed_cupys
from railgpu.errors import BackendError
from railgpu.support.extras import install_hint

DRIVER = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
OLDEST_DRIVERS = {12: 525, 13: 580}  # by CUDA's major version
NO_DEVICE = 100  # CUDA_ERROR_NO_DEVICE
CAPABILITY_ATTRIBUTES = (75, 76)  # CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR and _MINOR


class NoDriverError(BackendError):
    """The ordinary state of a machine without an NVIDIA GPU."""


def simulated() -> bool:
    """Whether numba's simulator stands in for the device."""
    return os.environ.get("NUMBA_ENABLE_CUDASIM", "0") not in ("", "0")


def load_driver() -> ctypes.CDLL:
    try:
        return ctypes.CDLL(DRIVER)
    except OSError:
        raise NoDriverError(
            "no NVIDIA driver was found; install one on a machine with an NVIDIA GPU, or use the threads back end"
        ) from None


def has_driver() -> bool:
    """Cheap, whereas starting the driver can take a second for each GPU."""
    with suppress(NoDriverError):
        return load_driver() is not None
    return False


def driver_cuda() -> tuple[int, int]:
    """The newest CUDA that the driver supports."""
    version = ctypes.c_int()
    if status := load_driver().cuDriverGetVersion(ctypes.byref(version)):
        raise driver_failure(status)
    return version.value // 1000, version.value % 1000 // 10


def count_devices() -> int:
    """The number of GPUs, at least 1. Raises a `BackendError` with the cure if none can be used."""
    if simulated():
        return 1
    count = _visible_devices()
    cuda = _installed_cuda()
    if missing := [package for package in ("numba_cuda", "cupy") if find_spec(package) is None]:
        hint = install_hint(EXTRAS[cuda or suitable_cuda()])
        raise BackendError(f"the GPU packages are missing ({', '.join(missing)}); {hint}")
    if cuda and cuda > driver_cuda()[0]:
        raise BackendError(f"{_driver_too_old(cuda, 'the installed packages need')}, or {_change_to(suitable_cuda())}")
    return count


def require_supported(number: int) -> None:
    """Raise a `BackendError` unless there is such a GPU, and the installed CUDA can compile for it."""
    if number >= (count := count_devices()):
        raise BackendError(f"there is no GPU {number}; use a device from 0 to {count - 1}")
    if simulated():
        return
    capability = _capability(number)
    cuda = _installed_cuda() or min(EXTRAS)
    if capability < (oldest := OLDEST_CAPABILITIES[cuda]):
        needs = "GPU {} has compute capability {}.{}, and with CUDA {} railgpu needs {}.{}"
        cure = _change_to(min(EXTRAS)) if capability >= min(OLDEST_CAPABILITIES.values()) else "use a newer GPU"
        raise UnavailableError(f"{needs.format(number, *capability, cuda, *oldest)}; {cure}")


def suitable_cuda() -> int:
    """The newest CUDA that the driver and the oldest usable GPU both support."""
    capabilities = (_capability(number) for number in range(_visible_devices()))
    oldest = min((found for found in capabilities if found >= min(OLDEST_CAPABILITIES.values())), default=(0, 0))
    suitable = (cuda for cuda in EXTRAS if cuda <= driver_cuda()[0] and OLDEST_CAPABILITIES[cuda] <= oldest)
    return max(suitable, default=min(EXTRAS))


def extra_to_install(default: str = "") -> str:
    """The extra of the CuPy that is there, since a second would overwrite its files; else the one for this machine."""
    if installed_cupys():
        return EXTRAS.get(_installed_cuda() or 0, "")
    with suppress(BackendError):
        return EXTRAS[suitable_cuda()]
    return default


def _visible_devices() -> int:
    if driver_cuda()[0] < min(EXTRAS):
        raise BackendError(_driver_too_old(min(EXTRAS), "railgpu needs"))
    driver = load_driver()
    count = ctypes.c_int()
    if (status := driver.cuInit(0) or driver.cuDeviceGetCount(ctypes.byref(count))) not in (0, NO_DEVICE):
        raise driver_failure(status)
    if count.value == 0:
        raise BackendError("the NVIDIA driver sees no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES")
    return count.value


def _capability(number: int) -> tuple[int, ...]:
    driver = load_driver()
    device = ctypes.c_int()
    digits = (ctypes.c_int(), ctypes.c_int())
    status = driver.cuDeviceGet(ctypes.byref(device), number)
    for digit, attribute in zip(digits, CAPABILITY_ATTRIBUTES, strict=True):
        status = status or driver.cuDeviceGetAttribute(ctypes.byref(digit), attribute, device)
    if status:
        raise driver_failure(status)
    return tuple(digit.value for digit in digits)


def _installed_cuda() -> int | None:
    return max((cuda for cuda in installed_cupys().values() if cuda in EXTRAS), default=None)


def _driver_too_old(cuda: int, who_needs: str) -> str:
    supports = "the NVIDIA driver supports CUDA {}.{}".format(*driver_cuda())
    return f"{supports}, and {who_needs} {cuda}.0; update it to version {OLDEST_DRIVERS[cuda]} or newer"


def _change_to(cuda: int) -> str:
    return f"make a new virtual environment and {install_hint(EXTRAS[cuda])}"


if __name__ == "__main__":
    print(extra_to_install(*sys.argv[1:]))
