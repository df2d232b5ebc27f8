"""Compiles every kernel for the CPU and for the GPU, side by side. One after the other they would fill the report."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

from bench.gpu_report.context import Context, table
from railgpu.backends.compiling import compile_for_cpu
from railgpu.backends.cuda.failures import UnavailableError
from railgpu.methods import algorithm_for
from railgpu.methods.anneal import ANNEAL
from railgpu.methods.days.anneal import ANNEAL_DAY
from railgpu.methods.evaluation import EVALUATION
from railgpu.solver.gpus import open_gpu
from railgpu.support.machine import usable_cores

BASELINES = tuple(algorithm_for(method, "instance") for method in ("psa", "sa", "dabc", "grasp"))
ALGORITHMS = (ANNEAL_DAY, ANNEAL, EVALUATION, *BASELINES)  # The slowest to compile come first.
PROGRAMS = {program.name: program for algorithm in ALGORITHMS for program in algorithm.programs}
HOST_KERNELS = {kernels.__name__: kernels for algorithm in ALGORITHMS for kernels in algorithm.host_kernels}


def compile_all(context: Context) -> None:
    method = "Seconds from an empty cache, each in a process of its own, as many at once as there are cores."
    table(method, "Kernel", "For the CPU", "For the GPU")
    spawning = multiprocessing.get_context("spawn")
    # A process that ends after its task lets go of the GPU, which in exclusive mode serves only one.
    with ProcessPoolExecutor(usable_cores(), spawning, max_tasks_per_child=1) as pool:
        of_host = {name: pool.submit(_for_host, name) for name in HOST_KERNELS}
        of_programs = {
            name: (pool.submit(_for_cpu, name), pool.submit(_for_gpu, name, context.device)) for name in PROGRAMS
        }
        for name, (for_cpu, for_gpu) in of_programs.items():
            context.row([name], [for_cpu.result, for_gpu.result])
        for name, for_cpu in of_host.items():
            context.row([f"the host's: {name.removeprefix('compile_')}"], [for_cpu.result, lambda: "-"])


def _for_host(name: str) -> str:
    began = time.perf_counter()
    compile_for_cpu(host_kernels=[HOST_KERNELS[name]])
    return _seconds_since(began)


def _for_cpu(name: str) -> str:
    began = time.perf_counter()
    compile_for_cpu([PROGRAMS[name]])
    return _seconds_since(began)


def _for_gpu(name: str, device: int) -> str:
    began = time.perf_counter()
    try:
        registers = open_gpu(device).occupancy(PROGRAMS[name]).registers
    except UnavailableError:
        return "left for later, as the GPU was not to be had"
    return f"{_seconds_since(began)}; it takes {registers} registers"


def _seconds_since(began: float) -> str:
    return f"{time.perf_counter() - began:.0f}"
