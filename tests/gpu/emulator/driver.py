"""An emulated GPU behind the real host code.

railgpu's CUDA back end and numba-cuda's dispatcher, typing, argument packing and cache all run unchanged. Only the
driver beneath them, and CuPy, are replaced: device memory is host memory, and a launch executes the kernel's PTX.
"""

import sys
import weakref
from contextlib import ExitStack, contextmanager, nullcontext
from functools import cache
from types import ModuleType, SimpleNamespace
from unittest.mock import Mock, patch

import numpy as np

from railgpu.backends import probe
from railgpu.solving import selection
from tests.gpu.emulator.program import Program

CAPABILITY = (8, 0)
program_of = cache(Program)


class _Memory(np.ndarray):
    """What the fake CuPy allocates."""

    @property
    def __cuda_array_interface__(self):
        return {"shape": self.shape, "typestr": self.dtype.str, "data": (self.ctypes.data, False), "version": 3}


class EmulatedGpu:
    """Its attributes say what was done with it, and set how it misbehaves."""

    def __init__(self):
        self.free_bytes, self.multiprocessors = 2**33, 4
        self.alter = lambda ptx: ptx
        self.fail_at_launch, self.executes = None, True
        self.launches, self.downloads, self.programs = [], [], {}
        self.allocations, self.libraries = {}, {}

    def zeros(self, count, dtype):
        assert dtype is np.uint8
        block = np.zeros(count + 256, dtype)
        memory = block[-block.ctypes.data % 256 :][:count].view(_Memory)
        self.allocations[memory.ctypes.data] = count
        weakref.finalize(block, self.allocations.pop, memory.ctypes.data)
        return memory

    def asnumpy(self, array):
        self.downloads.append(array.nbytes)
        return np.array(array)

    def launch(self, stream, config, library, *parameters):
        if len(self.launches) == self.fail_at_launch:
            raise RuntimeError("CUDA_ERROR_LAUNCH_FAILED")
        self.libraries[library.name] = library
        if not self.executes:
            return
        program = self.programs[library.name] = program_of(self.alter(library.get_asm_str()))
        self.launches.append((library.name, config.grid[0], config.block[0], config.shmem_size))
        program.run(config.grid[0], config.block[0], config.shmem_size, parameters, list(self.allocations.items()))

    def cupy(self):
        major, minor = CAPABILITY
        properties = {"name": b"emulated", "multiProcessorCount": self.multiprocessors, "major": major, "minor": minor}
        runtime = SimpleNamespace(getDeviceProperties=lambda _: properties, memGetInfo=lambda: (self.free_bytes, 2**34))
        module = ModuleType("cupy")
        module.zeros, module.asarray, module.asnumpy = self.zeros, np.asarray, self.asnumpy
        module.get_default_memory_pool = lambda: SimpleNamespace(free_all_blocks=lambda: None)
        module.cuda = SimpleNamespace(runtime=runtime, Device=nullcontext, Stream=SimpleNamespace(null=nullcontext()))
        return module


@contextmanager
def emulated_gpu():
    """While the block runs, this machine has one GPU."""
    from numba.cuda import codegen, dispatcher
    from numba.cuda.cudadrv import devices

    gpu = EmulatedGpu()
    context = SimpleNamespace(device=SimpleNamespace(id=0, compute_capability=CAPABILITY), synchronize=lambda: None)
    replacements = [
        (probe, "count_devices", lambda: 1),
        (devices._runtime, "ensure_context", nullcontext),
        (devices._runtime, "get_or_create_context", lambda number: context),
        (devices._DeviceList, "lst", [nullcontext()]),
        (dispatcher.driver, "_to_core_stream", lambda stream: stream),
        (dispatcher, "LaunchConfig", SimpleNamespace),
        (dispatcher, "launch", gpu.launch),
        (codegen.CUDACodeLibrary, "get_cufunc", lambda library: SimpleNamespace(kernel=library, module=Mock())),
    ]
    real_cupy = sys.modules.pop("cupy", None)
    with ExitStack() as stack:
        for owner, name, value in replacements:
            stack.enter_context(patch.object(owner, name, value))
        sys.modules["cupy"] = gpu.cupy()
        selection.proven_gpu.cache_clear()
        try:
            yield gpu
        finally:
            selection.proven_gpu.cache_clear()
            del sys.modules["cupy"]
            if real_cupy:
                sys.modules["cupy"] = real_cupy
