"""How long the real command takes, once its kernels are compiled."""

import json
import subprocess
import sys
import time
import timeit
from dataclasses import replace
from functools import partial
from statistics import median

import railgpu
from bench.gpu_report.context import Context, table
from railgpu.backends.base import Workload
from railgpu.encoding.arrays import encode
from railgpu.methods.anneal import ANNEAL
from railgpu.methods.evaluation import scores_of
from railgpu.methods.starts import paper_start
from railgpu_kernels.instances.dispatch.program import EVALUATE

SHORT_ROUNDS = 20


def measure(context: Context) -> None:
    table("`railgpu solve` on the bundled example.", "Options", "Back end: seconds beside the solving")
    timed = f"--chains {context.scale.chains} --time-limit {context.scale.time_limit / 3:.2g}"
    for options in (f"{timed} --backend threads", f"{timed} --device {context.device}", timed):
        context.row([options], [partial(_overhead, options)])
    print()
    _describe_kernel(context)  # only now, since a GPU in exclusive mode serves one process at a time


def _overhead(options: str) -> str:
    began = time.perf_counter()
    command = [sys.executable, "-m", "railgpu_cli", "solve", "--json", *options.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode or "Warning: Using the CPU" in done.stderr:
        raise railgpu.BackendError(f"exit status {done.returncode}: {done.stderr}")
    run = json.loads(done.stdout)["run"]
    return f"{run['backend']}: {time.perf_counter() - began - run['seconds']:.1f}"


def _describe_kernel(context: Context) -> None:
    gpu = context.gpu
    count = context.scale.chains
    encoded = encode(railgpu.example().problem)
    for program in ANNEAL.programs:
        occupancy = gpu.occupancy(program)
        holds = f"the device holds {occupancy.warps:,} warps"
        print(f"- The {program.name} kernel takes {occupancy.registers} registers; {holds}.")
    print(f"- The default is {gpu.default_chains(encoded.arrays, ANNEAL.programs):,} chains.")
    pinned = replace(gpu, launch_shape=gpu.occupancy(EVALUATE).likely_best(count))
    with pinned.open(encoded.arrays, Workload((EVALUATE,), count)) as chains:
        plans = paper_start(encoded).plan[None]
        seconds = timeit.repeat(lambda: scores_of(chains, plans, 1, count), repeat=SHORT_ROUNDS, number=1)
    print(f"- A round in which {count:,} chains dispatch one plan each takes {1000 * median(seconds):.2f} ms.")
