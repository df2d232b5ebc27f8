"""Every kernel, compiled with the argument types that the host passes, assembles cleanly for every architecture."""

import re
import subprocess
from importlib.metadata import files

import pytest

import tests.gpu.compiler  # noqa: F401

# isort: split
from railgpu.backends.base import Shape
from railgpu.backends.cuda import gpu_backend
from railgpu.solving.packing import pack
from railgpu_kernels.programs import PROGRAMS
from tests.gpu.emulator.ptx import parse
from tests.support.instances import random_instance

ARCHITECTURES = [(7, 0), (8, 0), (8, 9), (9, 0), (12, 0)]
MOST_PARAMETER_BYTES = 4096


def assemble(ptx, architecture, folder):
    ptxas = next(file.locate() for file in files("nvidia-cuda-nvcc-cu12") if file.stem == "ptxas")
    (folder / "kernel.ptx").write_text(ptx)
    command = [ptxas, "-v", "-arch=sm_{}{}".format(*architecture), "kernel.ptx", "-o", "kernel.cubin"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr


def require_clean(library, folder):
    """The PTX for the oldest architecture assembles for all; NVVM's own for each one is tried for the annealer."""
    for architecture in ARCHITECTURES:
        ptx = library.get_asm_str(cc=architecture if "anneal_8" in library.name else ARCHITECTURES[0])
        assert not re.findall(r"\.b?f(?:16|32|64)\b", ptx), "floating point"
        assert sum(-(-size // 8) * 8 for size in parse(ptx).parameter_sizes) <= MOST_PARAMETER_BYTES
        assert set(re.findall(r"(\d+) bytes spill", assemble(ptx, architecture, folder))) == {"0"}, architecture


@pytest.mark.parametrize("cranes", [2, 9])
@pytest.mark.parametrize("program", PROGRAMS)
def test_a_programs_kernel(gpu, program, cranes, tmp_path):
    gpu.executes = False
    gpu_backend(0).open(pack(random_instance(0, cranes=cranes).terminal).yard, Shape(program, 1)).close()
    (library,) = (library for name, library in gpu.libraries.items() if "add_up" not in name)
    require_clean(library, tmp_path)


def test_the_kernel_that_adds_up(gpu, tmp_path):
    gpu.executes = False
    gpu_backend(0).open(pack(random_instance(0).terminal).yard, Shape("price", 1)).close()
    require_clean(gpu.libraries["add_up_reports"], tmp_path)
