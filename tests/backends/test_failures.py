"""A GPU's failure is put down to its real cause, whichever package reports it."""

import pytest

import railgpu
from railgpu.backends.cuda.failures import device_errors


def message_for(error, while_handling=None):
    error.__context__ = while_handling
    with pytest.raises(railgpu.BackendError) as caught, device_errors("searching"):
        raise error
    return str(caught.value)


def named(name, text):
    return type(name, (Exception,), {})(text)


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("CUDAError", "CUDA_ERROR_DEVICE_UNAVAILABLE: This indicates that…", "another process"),
        ("CUDARuntimeError", "cudaErrorDevicesUnavailable: CUDA-capable device(s) is/are busy", "another process"),
        ("CudaAPIError", "[2] Call to cuLaunchKernel results in CUDA_ERROR_OUT_OF_MEMORY", "memory is full"),
        ("CUDARuntimeError", "cudaErrorInsufficientDriver: CUDA driver version is insufficient", "update the driver"),
        ("CUDARuntimeError", "cudaErrorECCUncorrectable: uncorrectable ECC error", "hardware reports a fault"),
        ("CUDARuntimeError", "cudaErrorIllegalAddress: an illegal memory access", "a kernel crashed"),
        ("DynamicLibNotFoundError", 'Failure finding "libnvvm.so.4"', "CUDA_HOME"),
        ("ValueError", "Can't use arch-specific compute_121a with closest found", "does not know this GPU"),
        ("OSError", "[Errno 28] No space left on device", "RAILGPU_CACHE"),
        ("CUDAError", "CUDA_ERROR_UNKNOWN: …", "make gpu-report"),
        ("ImportError", "cuda.core 1.3.1 requires cuda-bindings >= 13.5.0", "Python packages (numpy 2."),
    ],
)
def test_a_cause(kind, text, cause):
    message = message_for(named(kind, text))
    assert cause in message and f"{kind}: {text}" in message


def test_an_error_in_cleaning_up_does_not_hide_the_first():
    first = named("CUDAError", "CUDA_ERROR_LAUNCH_TIMEOUT")
    assert "watchdog" in message_for(named("CUDAError", "CUDA_ERROR_INVALID_CONTEXT"), first)


def test_of_a_compilers_long_message_the_telling_line_is_kept():
    text = "Failed in cuda mode pipeline (step: nopython frontend)\n\x1b[1mUnknown attribute 'x'\x1b[0m\n\nFile…"
    assert "(TypingError: Unknown attribute 'x')" in message_for(named("TypingError", text))


def test_two_cupys_are_named(monkeypatch):
    monkeypatch.setattr("railgpu.backends.cuda.failures.installed_cupys", lambda: {"cupy-cuda12x": 12, "cupy": None})
    assert "cupy-cuda12x and cupy are both installed" in message_for(ImportError("undefined symbol"))
