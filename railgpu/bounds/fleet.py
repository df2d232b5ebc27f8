"""The flow again, but one for each crane, so that the bound sees that the work cannot be shared out evenly for free.

It is a mixed-integer program. HiGHS branches on how far each crane goes; what it has proved when time is up counts.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from railgpu.bounds.flow import Relaxation, rounded_up
from railgpu.bounds.network import DROP
from railgpu.encoding.arrays import Encoded
from railgpu_kernels.state.layout import Array

INFEASIBLE = 2


class _Program(NamedTuple):
    """The variables are, for each crane, its flow and then whether it gets to each wagon; and last the makespan."""

    constraints: list[LinearConstraint]
    upper: Array  # limits of all variables but the makespan
    is_choice: Array  # which of those say whether a crane gets to a wagon


def fleet_bound(encoded: Encoded, relaxation: Relaxation, least: int, known: int, seconds: float) -> int:
    """A bound from `least` to `known`, which is the makespan of a valid schedule."""
    program = _program(encoded, relaxation, least)
    goal = np.append(np.zeros(len(program.upper)), 1)
    result = milp(
        goal,
        constraints=program.constraints,
        bounds=Bounds(goal * least, np.append(program.upper, known - 1)),
        integrality=np.append(program.is_choice, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    if result.status == INFEASIBLE:
        return known
    proved = result.mip_dual_bound
    return least if proved is None or not np.isfinite(proved) else max(least, rounded_up(proved))


def _program(encoded: Encoded, relaxation: Relaxation, least: int) -> _Program:
    """`least` is a lower bound on the makespan."""
    cranes, arcs = encoded.arrays.crane_count, len(relaxation.network.cost)
    wagons = len(np.unique(relaxation.network.wagon))
    summed = sparse.hstack([sparse.eye_array(arcs, arcs + wagons)] * cranes + [sparse.csr_array((arcs, 1))])
    shared = [LinearConstraint(c.A @ summed, c.lb, c.ub) for c in relaxation.shared_constraints()]
    own = [_own_constraints(encoded, relaxation, crane) for crane in range(cranes)]
    blocks = sparse.block_diag([constraint.A for constraint in own])
    routes = LinearConstraint(
        sparse.hstack([blocks, sparse.csr_array((blocks.shape[0], 1))]),
        np.concatenate([constraint.lb for constraint in own]),
        np.concatenate([constraint.ub for constraint in own]),
    )
    times = sparse.block_diag([sparse.csr_array([np.append(relaxation.network.cost, np.zeros(wagons))])] * cranes)
    # A crane that is ready only after the makespan may stay idle, hence the minimum.
    ready = np.minimum(encoded.depots["release"], least)
    finishes = LinearConstraint(sparse.hstack([times, -np.ones((cranes, 1))]), ub=-ready)
    upper = np.tile(np.append(relaxation.limits.ub, np.ones(wagons)), cranes)
    is_choice = np.tile(np.arange(arcs + wagons) >= arcs, cranes)
    return _Program([*shared, routes, finishes], upper, is_choice)


def _own_constraints(encoded: Encoded, relaxation: Relaxation, crane: int) -> LinearConstraint:
    """The crane's flow begins at its start, travels to every wagon that it gets to, and works only at those."""
    network = relaxation.network
    wagons, place = np.unique(network.wagon, return_inverse=True)
    count, jobs, arcs = len(wagons), encoded.arrays.job_count, len(network.cost)
    start, at = place[network.starts[crane]], np.arange(len(wagons))[:, None]
    tail, head = place[network.tail], place[network.head]
    outward = np.where(at > start, (tail < at) & (at <= head), (tail > at) & (at >= head))
    away = np.flatnonzero(at != start)
    gets_to = sparse.eye_array(count, format="csr")
    worked = sparse.eye_array(jobs, arcs) + sparse.eye_array(jobs, arcs, k=jobs)
    matrix = sparse.block_array(
        [
            [relaxation.balance, None],
            [-sparse.csr_array(outward[away], dtype=float), gets_to[away]],
            [None, gets_to[away] - gets_to[away - np.sign(away - start)]],
            [worked, -gets_to[head[:jobs]]],
        ]
    )
    lower, upper = np.full(matrix.shape[0], -np.inf), np.zeros(matrix.shape[0])
    lower[: len(place)] = np.where(network.kind == DROP, -np.inf, 0)
    upper[network.starts[crane]] = 1
    return LinearConstraint(matrix, lower, upper)
