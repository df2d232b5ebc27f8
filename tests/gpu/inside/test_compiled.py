"""Every kernel, compiled with the argument types that the host passes, assembles cleanly for every architecture.

That takes minutes. So without EVERY_TEST=1, only one kernel is tried, on one architecture.
"""

import re

import pytest
from cuda.core import Linker, LinkerOptions, ObjectCode

from railgpu.backends.cuda.packages import OLDEST_CAPABILITIES
from railgpu.methods import METHODS
from railgpu.methods.evaluation import EVALUATION
from railgpu.solver.gpus import open_gpu
from railgpu_kernels.core.programs import ChainProgram, LaneProgram
from railgpu_kernels.instances.orders import ORDERS
from railgpu_kernels.instances.parts.program import PARTS
from railgpu_kernels.targets.cuda_lanes import resident_blocks
from tests.gpu.emulator.ptx import parse
from tests.gpu.stand_in.machine import libraries
from tests.support.marks import EVERY_TEST

ALGORITHMS = [EVALUATION, *(each.algorithm_for(kind) for each in METHODS.values() for kind in each.algorithms)]
PROGRAMS = list(dict.fromkeys(program for algorithm in ALGORITHMS for program in algorithm.programs))
CHAIN_PROGRAMS = [program for program in PROGRAMS if isinstance(program, ChainProgram)]
LANE_PROGRAMS = [program for program in PROGRAMS if isinstance(program, LaneProgram)]
THOROUGHLY_TRIED = CHAIN_PROGRAMS if EVERY_TEST else [ORDERS]
LATER_ARCHITECTURES = [(8, 0), (8, 9), (9, 0), (12, 0)] if EVERY_TEST else [(12, 0)]
MOST_PARAMETER_BYTES = 4096


def assemble(ptx, architecture):
    """What nvJitLink's assembler says of it."""
    options = LinkerOptions(arch="sm_{}{}".format(*architecture), verbose=True, no_cache=True)
    linker = Linker(ObjectCode.from_ptx(ptx.encode()), options=options)
    linker.link("cubin")
    return linker.get_info_log()


def loaded(gpu, program):
    gpu.executes = False
    return open_gpu(0).occupancy(program)


def name_of(program):
    return program.name


def require_clean(ptx, architecture):
    assert not re.findall(r"\.b?f(?:16|32|64)\b", ptx), "floating point"
    assert sum(-(-size // 8) * 8 for size in parse(ptx).parameter_sizes) <= MOST_PARAMETER_BYTES
    assert set(re.findall(r"(\d+) bytes spill", assemble(ptx, architecture))) == {"0"}, architecture


@pytest.mark.parametrize("program", THOROUGHLY_TRIED, ids=name_of)
def test_a_kernel_for_the_stand_ins_architecture(gpu, program):
    loaded(gpu, program)
    with open_gpu(0).device.current():
        require_clean(libraries[program.name].get_asm_str(), (9, "0a"))


def require_clean_elsewhere(name):
    """The PTX for the oldest architecture assembles for all; NVVM's own for each one is tried for parts."""
    oldest = OLDEST_CAPABILITIES[open_gpu(0).device.compiler_version()[0]]
    for architecture in (oldest, *LATER_ARCHITECTURES):
        ptx = libraries[name].get_asm_str(cc=architecture if name == "parts_anneal" else oldest)
        # It was compiled with the stand-in's limit on registers.
        ptx = ptx.replace(f".minnctapersm {resident_blocks((9, 0))}", f".minnctapersm {resident_blocks(architecture)}")
        require_clean(ptx, architecture)


@pytest.mark.parametrize("program", THOROUGHLY_TRIED, ids=name_of)
@pytest.mark.slow
def test_a_kernel_for_other_architectures(gpu, program):
    loaded(gpu, program)
    require_clean_elsewhere(program.name)


@pytest.mark.parametrize("program", LANE_PROGRAMS, ids=name_of)
@pytest.mark.slow
def test_the_stages_of_a_program_in_lanes(gpu, program):
    assert loaded(gpu, program).registers <= 96
    for stage in ("prepare", "anneal", "select"):
        with open_gpu(0).device.current():
            require_clean(libraries[f"{program.name}_{stage}"].get_asm_str(), (9, "0a"))
        require_clean_elsewhere(f"{program.name}_{stage}")


def test_the_host_knows_the_registers_that_the_assembler_gave_the_kernel(gpu):
    registers = loaded(gpu, PARTS).registers
    with open_gpu(0).device.current():
        log = assemble(libraries["parts_anneal"].get_asm_str(), (9, "0a"))
    assert registers == int(re.search(r"[Uu]sed (\d+) registers", log)[1])
