"""The machine and its software."""

import os
import platform
import re
import shutil
import subprocess
from datetime import UTC, datetime
from importlib.metadata import distributions

import railgpu
from bench.gpu_report.context import Context
from railgpu.backends.cuda import probe
from railgpu.support.machine import cpu_name, usable_cores
from railgpu_kernels.targets.cache import source_hash

PACKAGES = re.compile(r"numpy|scipy|pydantic|llvmlite|numba.*|cupy.*|cuda.*|nvidia.(cuda|nvvm|nvjitlink).*")
VARIABLES = re.compile(r"(CUDA|CUPY|NUMBA)_(?!.*(TOKEN|KEY|SECRET)).*")


def describe(context: Context) -> None:
    print(f"- {datetime.now(UTC):%Y-%m-%d %H:%M} UTC, railgpu {railgpu.__version__} with the kernels {source_hash()}")
    print(f"- Python {platform.python_version()} on {platform.platform()}; {usable_cores()} cores of {cpu_name()}")
    names = {found.name: found.version for found in reversed(list(distributions())) if found.name}
    print("- " + ", ".join(f"{name} {names[name]}" for name in sorted(names) if PACKAGES.fullmatch(name.lower())))
    for name in filter(VARIABLES.fullmatch, sorted(os.environ)):
        print(f"- {name}={os.environ[name]}")
    if shutil.which("nvidia-smi"):
        fields = "index,name,driver_version,memory.total,memory.used,compute_mode,clocks.max.sm"
        subprocess.run(["nvidia-smi", f"--query-gpu={fields}", "--format=csv"], check=False)
    print("- The driver supports CUDA {}.{}".format(*probe.driver_cuda()))
    device = context.gpu.device
    print("- {}, compute capability {}.{}".format(device.name, *device.capability))
    print(f"- {device.multiprocessors}")
    print("- The compiler is CUDA {}.{}".format(*device.compiler_version()))
