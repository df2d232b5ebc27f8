"""`price`: for an instance, the batched makespan kernel as a library function; for a day, see `day_pricing.py`."""

from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railgpu.encoding.arrays import encode
from railgpu.encoding.plans import build_plans
from railgpu.errors import InputError
from railgpu.formats.reading import AnyInstance, as_instance
from railgpu.methods.evaluation import EVALUATION, scores_of
from railgpu.model.days.day import Day
from railgpu.solver.day_pricing import price_plan
from railgpu.solver.options import Options
from railgpu.solver.selection import open_chains
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NEVER


class Prices(NamedTuple):
    """Seconds for each candidate. Both are infinite for one that breaks precedence or a crane's range."""

    makespan: NDArray[np.float64]
    lateness: NDArray[np.float64]


def price(
    instance: AnyInstance,
    orders: Any,
    cranes: ArrayLike | None = None,
    *,
    backend: str = "auto",
    workers: int | None = None,
    device: int | None = None,
) -> Any:
    """Price many candidate solutions of an instance in one call, as `Prices`; or one plan of a day, as a `PricedPlan`.

    In a candidate, each move starts as early as those before it in the order allow.

    Args:
        orders: A row for each candidate: the indexes into `instance.containers`, in the order of the moves. For a day,
            the plan: a schedule, or its moves. Those may be `DayMove`s, or the rows of a work list as dicts or as a
            data frame, which need only `container`, `crane` and `start`.
        cranes: A row for each candidate: the crane of each of `instance.containers`, counted from 1. Not for a day.
    """
    options = Options(backend=backend, workers=workers, device=device)
    known = as_instance(instance)
    if isinstance(known, Day):
        if cranes is not None:
            raise InputError("cranes: a day's plan is more than an order and cranes; give its moves: price(day, moves)")
        return price_plan(known, orders)
    if cranes is None:
        raise InputError("cranes: they are missing; give a row for each candidate")
    encoded = encode(known.problem)
    orders, cranes = _candidates(orders, cranes, encoded.arrays.job_count, encoded.arrays.crane_count)
    if not (count := len(orders)):
        return Prices(np.zeros(0), np.zeros(0))
    job_cranes = cranes[:, encoded.container_of] - 1
    plans = build_plans(encoded.arrays, np.argsort(encoded.container_of)[orders], job_cranes, None)
    with ExitStack() as stack:
        chains = open_chains(stack, options, EVALUATION, encoded.arrays, plan_count=count).chains
        scores = scores_of(chains, plans, count, count).copy()
    in_range = (encoded.jobs["lowest_crane"] <= job_cranes) & (job_cranes <= encoded.jobs["highest_crane"])
    possible = in_range.all(axis=1) & (scores["cost"] < NEVER)
    makespan = scores["cost"] * float(encoded.tick) / 1000
    lateness = scores["lateness"] * float(encoded.tick) / 1000
    return Prices(np.where(possible, makespan, np.inf), np.where(possible, lateness, np.inf))


def _candidates(orders: ArrayLike, cranes: ArrayLike, jobs: int, crane_count: int) -> tuple[Array, Array]:
    orders = _table("orders", orders, jobs)
    cranes = _table("cranes", cranes, jobs)
    if len(orders) != len(cranes):
        raise InputError(f"cranes: {len(cranes)} rows for {len(orders)} orders; give a row for each candidate")
    for row in np.flatnonzero((np.sort(orders, axis=1) != np.arange(jobs)).any(axis=1)):
        raise InputError(f"orders: row {row} is not a permutation; use each of 0 to {jobs - 1} once")
    for row, column in np.argwhere((cranes < 1) | (cranes > crane_count)):
        raise InputError(f"cranes: row {row} has crane {cranes[row, column]}; use 1 to {crane_count}")
    return orders, cranes


def _table(name: str, values: ArrayLike, width: int) -> Array:
    try:
        table = np.asarray(values)
    except ValueError:
        table = np.zeros(1)
    if table.shape == (0,):
        return np.zeros((0, width), np.int64)
    if table.ndim != 2 or table.shape[1] != width or (table.size and table.dtype.kind not in "iu"):
        raise InputError(f"{name}: this is not a table of integers with {width} columns; give a row for each candidate")
    return table.astype(np.int64)
