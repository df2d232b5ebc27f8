"""Says why a GPU failed, and what to do about it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from railgpu.backends.cuda.packages import installed_cupys, versions
from railgpu.errors import BackendError

LONGEST_DETAIL = 200
SEND_REPORT = "use the threads back end, and send us the file from `make gpu-report`"
REINSTALL = "install railgpu with its gpu or gpu13 extra in a new virtual environment"


class UnavailableError(BackendError):
    """This GPU is taken or too old, so another may do."""


class Cause(NamedTuple):
    signs: str  # a regular expression, for an error's type and text in lower case and without underscores
    advice: str
    kind: type[BackendError] = BackendError


# The driver's errors and those of CuPy's runtime have like names: CUDA_ERROR_LAUNCH_TIMEOUT, cudaErrorLaunchTimeout.
CAUSES = (
    Cause(
        "errordevices?unavailable|erroralreadyinuse",
        "it is in exclusive mode and another process is using it; wait for that one, or choose another device",
        UnavailableError,
    ),
    Cause(
        "erroroutofmemory|errormemoryallocation",
        "its memory is full; use fewer chains, end the other programs on it, or choose another device",
        UnavailableError,
    ),
    Cause(
        "errorlaunchtimeout", "the display's watchdog ended a kernel; use fewer chains, or a GPU that drives no display"
    ),
    Cause(
        "erroreccuncorrectable|errornvlinkuncorrectable", "its hardware reports a fault; see what nvidia-smi -q says"
    ),
    Cause(
        "errorinsufficientdriver|errorunsupportedptxversion|errorcallrequiresnewerdriver",
        "the NVIDIA driver is older than the CUDA packages; update the driver",
    ),
    Cause(
        "errorillegal|errormisaligned|errorlaunch|errorhardwarestack|errorinvalidpc",
        f"a kernel crashed, by a fault in railgpu or in the hardware; {SEND_REPORT}",
    ),
    Cause(
        "dynamiclibnotfound|nvvmsupporterror|libdevice|cannot open shared object",
        f"a library of the CUDA toolkit is missing; set CUDA_HOME to the toolkit's folder, or {REINSTALL}",
    ),
    Cause(
        "ccsupporterror|arch-specific|errornobinaryforgpu|errornokernelimage",
        f"the installed CUDA compiler does not know this GPU; {REINSTALL}",
    ),
    Cause("numbadisablecuda", "NUMBA_DISABLE_CUDA is set; unset it"),
    Cause("initialized before forking", "CUDA does not survive a fork; start processes with the spawn method"),
    Cause("no space left|quota exceeded", "the disk of the kernel cache is full; free some, or set RAILGPU_CACHE"),
    Cause("cudaerror", SEND_REPORT),
)

# What `cuInit` returns.
DRIVER_CAUSES = {
    3: "CUDA does not survive a fork, so start processes with the spawn method; otherwise see what nvidia-smi says",
    34: "this is the CUDA toolkit's stub; take the folder named stubs out of LD_LIBRARY_PATH",
    802: "the machine's fabric manager is not running; start nvidia-fabricmanager",
    803: "its library and its kernel module differ, as after an update; restart the machine",
    804: "a forward compatibility library is loaded that this GPU cannot use; take it out of LD_LIBRARY_PATH",
}


def driver_failure(status: int) -> BackendError:
    advice = DRIVER_CAUSES.get(status, "see what nvidia-smi says")
    return BackendError(f"the NVIDIA driver does not start (CUDA error {status}); {advice}")


@contextmanager
def device_errors(doing: str) -> Iterator[None]:
    """CuPy, numba-cuda, cuda-core and the compilers each have their own exceptions, with no common base."""
    try:
        yield
    except BackendError:
        raise
    except Exception as error:
        raise _explained(error, doing) from error


def _explained(error: BaseException, doing: str) -> BackendError:
    """By the earliest error with a known cause: after a device error, cleaning up fails too."""
    known = [(link, cause) for link in _chain(error) for cause in CAUSES if re.search(cause.signs, _signs(link))]
    link, cause = next(iter(known), (error, Cause("", _blame_packages())))
    return cause.kind(f"the GPU failed while {doing} ({_detail(link)}): {cause.advice}")


def _chain(error: BaseException | None) -> list[BaseException]:
    return [] if error is None else [*_chain(error.__context__), error]


def _signs(error: BaseException) -> str:
    return f"{type(error).__name__} {error}".lower().replace("_", "")


def _detail(error: BaseException) -> str:
    """The first line that says something: numba's compiler starts with the step that failed, and CuPy with a rule."""
    lines = (line.strip() for line in re.sub(r"\x1b\[\d*m", "", str(error)).splitlines())
    line = next((line for line in lines if line.strip("=") and not line.startswith("Failed in ")), "")
    return f"{type(error).__name__}: {line[:LONGEST_DETAIL]}"


def _blame_packages() -> str:
    if len(cupys := installed_cupys()) > 1:
        return f"{' and '.join(cupys)} are both installed, and overwrite each other; {REINSTALL}"
    return f"the fault is in the Python packages ({versions()}); {REINSTALL}"
