"""Finds the GPUs for a batch's workers, without opening any in this process.

A GPU in exclusive mode serves one process at a time. So each is proved in a process of its own, which has ended
before its worker starts.
"""

import logging
import time
from collections.abc import Mapping
from contextlib import ExitStack
from multiprocessing.connection import Connection

from railgpu.errors import BackendError
from railgpu.methods.algorithm import Algorithm
from railgpu.solver.gpus import proven_gpu
from railgpu.solver.options import Options
from railgpu.solver.selection import candidate_gpus, falling_back, is_kept_on_cpu, tell_of_failures
from railgpu.support.spawning import Worker, spawn
from railgpu.support.text import counted

log = logging.getLogger("railgpu")

PROOF_SECONDS = 600  # for compiling every kernel on a busy machine


def usable_gpus(algorithms: Mapping[Algorithm, Options]) -> list[int]:
    """Those that suit the options of every algorithm that is to run on one, and have passed its test run."""
    algorithms = {each: options for each, options in algorithms.items() if not is_kept_on_cpu(options, each)}
    if not (variants := list(algorithms.values())):
        return []
    with falling_back(variants[0]):
        numbers = set.intersection(*(set(candidate_gpus(each, each.fixed_chains or 0)) for each in variants))
        failures = _failures(sorted(numbers), list(algorithms))
        usable = sorted(numbers - failures.keys())
        tell_of_failures(failures, has_other_gpu=bool(usable))
        return usable
    return []


def _failures(numbers: list[int], algorithms: list[Algorithm]) -> dict[int, str]:
    if numbers:
        log.info("Testing %s. The first time, compiling takes a minute.", counted(len(numbers), "GPU"))
    with ExitStack() as stack:
        workers = {}
        deadline = time.monotonic() + PROOF_SECONDS
        for number in numbers:
            workers[number] = spawn(_prove, number, algorithms)
            stack.callback(workers[number].end)
        return {number: failure for number, worker in workers.items() if (failure := _verdict(worker, deadline))}


def _verdict(worker: Worker, deadline: float) -> str | None:
    try:
        if worker.connection.poll(max(0, deadline - time.monotonic())):
            return worker.connection.recv()
    except (EOFError, OSError):
        worker.process.join(1)
        return f"its test run died with exit status {worker.process.exitcode}; see what `railgpu devices` says"
    return f"its test run did not end in {PROOF_SECONDS} s; see what nvidia-smi says"


def _prove(connection: Connection, number: int, algorithms: list[Algorithm]) -> None:
    try:
        for algorithm in algorithms:
            proven_gpu(number, algorithm)
    except BackendError as error:
        connection.send(str(error))
    else:
        connection.send(None)
