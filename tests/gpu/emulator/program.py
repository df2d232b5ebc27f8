"""A kernel's PTX, compiled for the CPU with the system's C compiler."""

import ctypes
import hashlib
import os
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np

from railgpu_kernels.cache import cache_folder
from tests.gpu.emulator.ptx import parse
from tests.gpu.emulator.translate import Translator

HERE = Path(__file__).parent
COUNTS = np.dtype([(name, np.uint64) for name in ("issues", "lanes", "loads", "sectors")])


class IllegalAccessError(RuntimeError):
    """A load or store was misaligned, or outside every allocation."""


class Counts(NamedTuple):
    active_share: float  # of a warp's 32 lanes, over all instructions issued
    sectors_per_load: float  # of 32 bytes, over a warp's loads from global and local memory


class Program:
    def __init__(self, ptx):
        self.ptx, kernel = ptx, parse(ptx)
        self.parameter_sizes = kernel.parameter_sizes
        self._library = ctypes.CDLL(str(_build(Translator(kernel).source())))
        self._library.run.restype = ctypes.c_uint64
        blocks = ctypes.c_int.in_dll(self._library, "block_count").value
        memory = (ctypes.c_char * (blocks * COUNTS.itemsize)).in_dll(self._library, "counts")
        self.block_counts = np.frombuffer(memory, COUNTS)

    def run(self, blocks, threads, shared_bytes, parameters, allocations):
        assert len(parameters) == len(self.parameter_sizes), "the host passes other arguments than the kernel takes"
        values = np.array([getattr(value, "value", value) % 2**64 for value in parameters], np.uint64)
        ranges = np.array(allocations, np.uint64)
        arguments = (blocks, threads, shared_bytes, values.ctypes.data, ranges.ctypes.data, len(ranges))
        if self._library.run(*map(ctypes.c_uint64, arguments)):
            raise IllegalAccessError("an illegal memory access was encountered")

    def take_counts(self):
        """The counts since the last call."""
        issues, lanes, loads, sectors = (int(self.block_counts[name].sum()) for name in COUNTS.names)
        self.block_counts[:] = 0
        return Counts(lanes / max(1, 32 * issues), sectors / max(1, loads))


def _build(source):
    digest = hashlib.sha256(source.encode() + (HERE / "runtime.c").read_bytes()).hexdigest()[:16]
    library = cache_folder() / f"emulated-{digest}.so"
    if not library.exists():
        partial = library.with_suffix(f".{os.getpid()}")
        command = ["cc", "-O1", "-fwrapv", "-fno-strict-aliasing", "-shared", "-fPIC", "-I", HERE, "-x", "c", "-"]
        subprocess.run([*command, "-o", partial], input=source, text=True, check=True)
        partial.replace(library)
    return library
