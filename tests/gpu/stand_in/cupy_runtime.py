"""Sends CuPy's calls of the CUDA runtime to the stand-in driver.

The runtime is linked into CuPy or cuda-bindings, and talks to a driver through undocumented tables, so it cannot run
over a stand-in. CuPy wraps it in one module, whose functions are replaced here with what NVIDIA's manual says that they
do. The rest of CuPy is its own. A call that is not listed reaches the real runtime, and fails.
"""

import ctypes
import re
import sys
from ctypes import byref, c_size_t, c_void_p

from tests.gpu.stand_in.machine import driver

RUNTIME = "cupy_backends.cuda.api.runtime"
TO_DEVICE, TO_HOST = 1, 2

# CuPy's Cython modules call each other through C pointers. A ctypes callback would swallow the exceptions.
WRAPPER = """
void *PyObject_CallFunction(void *, const char *, ...);
long PyLong_AsLong(void *);
void *function;
{result} wrapper({parameters}) {{
    void *result = PyObject_CallFunction(function, "{letters}"{arguments});
    return {returned};
}}
"""


def _check(status):
    if status:  # the runtime's errors have the driver's numbers
        raise sys.modules[RUNTIME].CUDARuntimeError(status)


def _call(function, *arguments):
    """With no context current, the runtime opens GPU 0."""
    if driver.cuCtxGetDevice(byref(ctypes.c_int())):
        setDevice(0)
    _check(function(*(c_size_t(each) if isinstance(each, int) else each for each in arguments)))


def getDevice():
    device = ctypes.c_int(0)
    driver.cuCtxGetDevice(byref(device))
    return device.value


def setDevice(device):
    context = c_void_p()
    _check(driver.cuDevicePrimaryCtxRetain(byref(context), device) or driver.cuCtxSetCurrent(context))


def getDeviceCount():
    count = ctypes.c_int()
    _check(driver.cuDeviceGetCount(byref(count)))
    return count.value


def memGetInfo():
    free, total = c_size_t(), c_size_t()
    _call(driver.cuMemGetInfo, byref(free), byref(total))
    return free.value, total.value


def malloc(size):
    start = c_size_t()
    _call(driver.cuMemAlloc, byref(start), size)
    return start.value


def free(start):
    _call(driver.cuMemFree, start)


def memsetAsync(start, value, size, stream):
    _call(driver.cuMemsetD8Async, start, value, size, stream)


def memcpyAsync(target, source, size, kind, stream):
    if kind == TO_DEVICE:
        _call(driver.cuMemcpyHtoDAsync, target, source, size, stream)
    else:
        memcpy2DAsync(target, size, source, size, size, 1, kind, stream)


def memcpy2DAsync(target, target_pitch, source, pitch, width, height, kind, stream):
    assert kind == TO_HOST
    _call(driver.download, target, target_pitch, source, pitch, width, height, stream)


def streamSynchronize(stream):
    _call(driver.cuStreamSynchronize, stream)


def streamIsCapturing(stream):
    return False


FUNCTIONS = (
    getDevice,
    setDevice,
    getDeviceCount,
    memGetInfo,
    malloc,
    free,
    memsetAsync,
    memcpyAsync,
    memcpy2DAsync,
    streamSynchronize,
    streamIsCapturing,
)


def _replace(runtime, function):
    """For Python, and in the capsule through which CuPy's other modules call it."""
    from tests.gpu.emulator.building import shared_library

    name_of = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    new_capsule = ctypes.PYFUNCTYPE(ctypes.py_object, *3 * [c_void_p])(("PyCapsule_New", ctypes.pythonapi))
    signature = name_of(runtime.__pyx_capi__[function.__name__])
    library = ctypes.CDLL(shared_library(_wrapper(ctypes.string_at(signature).decode()), f"{function.__name__}.so"))
    c_void_p.in_dll(library, "function").value = id(function)
    runtime.__pyx_capi__[function.__name__] = new_capsule(ctypes.cast(library.wrapper, c_void_p), signature, None)
    setattr(runtime, function.__name__, function)


def _wrapper(signature):
    """C for such as 'PyObject *(intptr_t, int, size_t, int __pyx_skip_dispatch)'."""
    result, *given, _ = re.split(r" ?\(|, ", signature)
    types = ["long" if name in ("intptr_t", "size_t") else "int" for name in given]
    return WRAPPER.format(
        result="void *" if result == "PyObject *" else "long",
        parameters=", ".join(f"{kind} a{index}" for index, kind in enumerate(types)),
        letters="".join(kind[0] for kind in types),
        arguments="".join(f", a{index}" for index in range(len(types))),
        returned="result" if result == "PyObject *" else "result ? PyLong_AsLong(result) : -1",
    )


class _Watcher:
    """Acts just before `cupy` itself is run, so that a process that needs no CuPy imports none."""

    def find_spec(self, name, path, target=None):
        if name == "cupy._version":
            sys.meta_path.remove(self)
            __import__(RUNTIME)
            for function in FUNCTIONS:
                _replace(sys.modules[RUNTIME], function)


def replace_when_imported():
    sys.meta_path.insert(0, _Watcher())
