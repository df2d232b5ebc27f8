"""The kernels' entry points on the CPU. They release the GIL."""

import numba
import numpy as np

from railgpu_kernels.cache import cache_folder
from railgpu_kernels.dispatch import price_plan
from railgpu_kernels.layout import CRANE, Array, Work, Yard
from railgpu_kernels.portable import Function
from railgpu_kernels.settings import Population, Round
from railgpu_kernels.sync import add_up, run_chain


def entry_point(function: Function) -> Function:
    """Compile on first use, and cache in our own folder without moving anyone else's numba cache."""
    folder, usual = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return numba.njit(cache=folder is not None, nogil=True, _nrt=False, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = usual


def new_work(yard: Yard) -> Work:
    """Scratch space for one thread, padded so that two threads never write to one cache line."""
    size, padding = len(yard.jobs), 64
    short = np.zeros((5, size + padding), np.uint16)
    end, cranes = np.zeros(size + padding, np.int64), np.zeros(yard.crane_count + 2, CRANE)
    return Work(short[0], short[1], short[2], short[3], short[4], end, cranes[1:-1])


@entry_point
def price_plans(yard: Yard, work: Work, plans: Array, costs: Array) -> None:
    """Write each plan's lateness and makespan. `work` is left with the last plan's times."""
    for index in range(len(plans)):
        costs[index, 0], costs[index, 1] = price_plan(yard, work, plans[index])


@entry_point
def run_chains(
    yard: Yard, work: Work, rules: Round, population: Population, chains: tuple[int, int], steps: tuple[int, int]
) -> None:
    """Run a range of a round's steps on a range of chains."""
    for chain in range(chains[0], chains[1]):
        run_chain(yard, work, rules, population, chain, steps[0], steps[1])


@entry_point
def add_up_reports(reports: Array, totals: Array) -> None:
    add_up(reports, 0, 1, totals[0])
