"""How long the real command takes, the first time and later."""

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
from railgpu.methods.starts import paper_start
from railgpu_kernels.programs.registry import LANE_PROGRAMS, PROGRAMS

EMPTY_ROUNDS = 20


def measure(context: Context) -> None:
    method = "`railgpu solve` on the bundled example. A back end's first run compiles, into an empty cache."
    table(method, "Options", "Run", "Back end: seconds beside the solving")
    timed = f"--chains {context.scale.chains} --time-limit {context.scale.time_limit / 3:.2g}"
    for options in (f"{timed} --backend threads", f"{timed} --device {context.device}"):
        for run in ("first", "second"):
            context.row([options, run], [partial(_overhead, options)])
    context.row([timed, "third"], [partial(_overhead, timed)])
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
    gpu, count, encoded = context.gpu, context.scale.chains, encode(railgpu.example().problem)
    arrays = encoded.arrays
    for program in ("anneal", *LANE_PROGRAMS):
        occupancy = gpu.occupancy(arrays, program)
        print(
            f"- The {program} kernel takes {occupancy.registers} registers; the device holds {occupancy.warps:,} warps."
        )
    print(f"- The default is {gpu.default_chains(arrays, 'anneal'):,} chains.")
    with replace(gpu, launch_shape=gpu.occupancy(arrays, "anneal").likely_best(count)).open(
        arrays, Workload("anneal", count)
    ) as chains:
        chains.set_starts(paper_start(encoded).plan[None])
        settings = PROGRAMS["anneal"].sample_settings._replace(restart=1)
        seconds = timeit.repeat(lambda: chains.run_round(settings, 0, 1, lambda: False), repeat=EMPTY_ROUNDS, number=1)
    print(f"- A round of no steps on {count:,} chains takes {1000 * median(seconds):.2f} ms.")
