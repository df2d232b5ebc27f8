"""A kernel's PTX, compiled for the CPU with the system's C compiler."""

import ctypes
import re
from typing import NamedTuple

import numpy as np

from tests.gpu.emulator.building import shared_library
from tests.gpu.emulator.ptx import parse
from tests.gpu.emulator.translate import Translator

COUNTS = np.dtype([(name, np.uint64) for name in ("issues", "lanes")])


class IllegalAccessError(RuntimeError):
    """A load or store was misaligned, or outside every allocation."""


class Counts(NamedTuple):
    issues: int  # instructions, over all warps
    active_share: float  # of a warp's 32 lanes, over all instructions issued


class Program:
    def __init__(self, ptx):
        self.ptx, kernel = ptx, parse(ptx)
        self.parameter_sizes = kernel.parameter_sizes
        self._most_threads = int(re.search(r"\.maxntid (\d+)", ptx)[1])
        self._library = ctypes.CDLL(str(shared_library(Translator(kernel).source(), "kernel.so")))
        self._library.run.restype = ctypes.c_uint64
        blocks = ctypes.c_int.in_dll(self._library, "block_count").value
        memory = (ctypes.c_char * (blocks * COUNTS.itemsize)).in_dll(self._library, "counts")
        self.block_counts = np.frombuffer(memory, COUNTS)

    def run(self, blocks, threads, shared_bytes, parameters, allocations):
        """`parameters` has the bytes of each, and `allocations` a start and a length for each."""
        assert threads <= self._most_threads, "the kernel was compiled for smaller blocks"
        values = np.array([int.from_bytes(value, "little") for value in parameters], np.uint64)
        ranges = np.array(allocations, np.uint64)
        arguments = (blocks, threads, shared_bytes, values.ctypes.data, ranges.ctypes.data, len(ranges))
        if self._library.run(*map(ctypes.c_uint64, arguments)):
            raise IllegalAccessError("an illegal memory access was encountered")

    @property
    def longest_thread(self):
        """The most instructions that one thread of the last launch has run."""
        return ctypes.c_uint64.in_dll(self._library, "longest_thread").value

    def take_counts(self):
        """The counts since the last call."""
        issues, lanes = (int(self.block_counts[name].sum()) for name in COUNTS.names)
        self.block_counts[:] = 0
        return Counts(issues, lanes / max(1, 32 * issues))
