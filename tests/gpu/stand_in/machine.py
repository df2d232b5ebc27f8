"""The stand-in driver, seen from inside a process that has it. Importing this loads it, and nothing slow."""

import ctypes
import gc
import json
import os
import threading
import traceback
from functools import cache
from pathlib import Path
from typing import NamedTuple

ILLEGAL_ADDRESS, LAUNCH_TIMEOUT, LAUNCH_FAILED = 700, 702, 719
MOST_ALLOCATIONS = 256

driver = ctypes.CDLL("libcuda.so.1")


class Launch(NamedTuple):
    kernel: str
    blocks: int
    threads: int
    shared_bytes: int


class Machine(ctypes.Structure):
    """What kind of machine it is, how it misbehaves, and what has been done with it."""

    _fields_ = tuple(
        (name, ctypes.c_int64)
        for name in (
            *("cuda", "init_status", "gpus", "capability", "multiprocessors", "free_bytes"),
            *("waits", "most_queued", "largest_download", "allocated_bytes", "fault"),
        )
    )

    def reset(self, **settings):
        self.cuda, self.init_status, self.gpus, self.capability = 13000, 0, 1, 90
        self.multiprocessors, self.free_bytes = 2, 2**33
        self.waits = self.most_queued = self.largest_download = 0
        self.executes = True
        self.fails_in_round, self.failure = None, LAUNCH_FAILED
        self.alteration = None  # a text in the PTX, and what to put in its place
        self.launches = []
        self.longest_threads = []  # for each launch that has run: its kernel, and that thread's instructions
        for name, value in settings.items():
            getattr(self, name)
            setattr(self, name, value)


machine = Machine.in_dll(driver, "machine")
machine.programs = {}  # the emulator's program for each kernel that has run, by the kernel's name
machine.reset(**json.loads(os.environ["STAND_IN_SETTINGS"]))
libraries = {}  # numba-cuda's code for each kernel that has been launched, by the kernel's name


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_char_p, *3 * [ctypes.c_uint], ctypes.POINTER(ctypes.c_void_p), ctypes.c_int)
def _launch(entry, blocks, threads, shared_bytes, values, device):
    """Returns the kernel's fault, if it has one."""
    from tests.gpu.emulator.program import IllegalAccessError

    try:
        library = _library_of(entry.decode())
        libraries[library.name] = library
        machine.launches.append(Launch(library.name, blocks, threads, shared_bytes))
        _note_streams(device)
        if library.name == "parts_anneal" and _rounds_on_parts() == machine.fails_in_round:
            return machine.failure
        if machine.executes:
            program = machine.programs[library.name] = _program_of(library, *machine.alteration or ())
            parameters = [ctypes.string_at(values[i], size) for i, size in enumerate(program.parameter_sizes)]
            program.run(blocks, threads, shared_bytes, parameters, _own_allocations(device))
            machine.longest_threads.append((library.name, program.longest_thread))
    except IllegalAccessError:
        return ILLEGAL_ADDRESS
    except BaseException:  # ctypes would swallow it
        traceback.print_exc()
        return LAUNCH_FAILED
    return 0


ctypes.c_void_p.in_dll(driver, "launch_hook").value = ctypes.cast(_launch, ctypes.c_void_p).value


def _rounds_on_parts():
    """Unlike the number of launches, that of rounds does not depend on how fast this machine is."""
    return sum(launch.kernel == "parts_prepare" for launch in machine.launches)


@cache
def _library_of(entry):
    """A driver gets only machine code, so the PTX behind it is looked up in numba-cuda's memory."""
    from numba.cuda.codegen import CUDACodeLibrary

    return next(each for each in gc.get_objects() if type(each) is CUDACodeLibrary and each._entry_name == entry)


@cache
def _program_of(library, old="", new=""):
    from tests.gpu.emulator.program import Program

    assert not library._lto, "with LTO a device would run other code than this PTX"
    return Program(library.get_asm_str().replace(old, new))


def _allocations():
    """The start, size, device and stream of each."""
    return [tuple(row) for row in (ctypes.c_uint64 * 4 * MOST_ALLOCATIONS).in_dll(driver, "allocations") if row[1]]


def _own_allocations(device):
    return [(start, size) for start, size, *owner in _allocations() if owner == [device, threading.get_ident()]]


def _note_streams(device):
    """For `host.most_streams`."""
    with Path(os.environ["STAND_IN_FOLDER"], "streams").open("a") as file:
        print(len({stream for _, _, owner, stream in _allocations() if owner == device}), file=file)
