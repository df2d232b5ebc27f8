"""The flow again, but one for each crane, so that the bound sees that the work cannot be shared out evenly for free.

It is a mixed-integer program. HiGHS branches on how far each crane goes; what it has proved when time is up counts.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from railgpu.bounds.flow import Relaxation, rounded_up
from railgpu.bounds.highs import Constraint, Program, minimise
from railgpu.bounds.network import DROP
from railgpu.encoding.arrays import Encoded
from railgpu_kernels.core.arrays import Array


class _Program(NamedTuple):
    """The variables are, for each crane, its flow and then whether it gets to each wagon; and last the makespan."""

    constraints: list[Constraint]
    upper: Array  # limits of all variables but the makespan
    is_choice: Array  # which of those say whether a crane gets to a wagon


def fleet_bound(encoded: Encoded, relaxation: Relaxation, least: int, known: int, seconds: float) -> int:
    """A bound from `least` up to `known`, which is the makespan of a valid schedule."""
    ceiling = min(known, relaxation.ceiling)
    if least >= ceiling:
        return least
    constraints, upper, is_choice = _program(encoded, relaxation, least)
    goal = np.append(np.zeros(len(upper)), 1)
    program = Program(goal, constraints, goal * least, np.append(upper, ceiling - 1), np.append(is_choice, 1))
    proved = minimise(program, seconds, relaxation.is_over).bound
    return ceiling if proved == np.inf else max(least, rounded_up(max(0, proved)))


def _program(encoded: Encoded, relaxation: Relaxation, least: int) -> _Program:
    """`least` is a lower bound on the makespan."""
    cranes = encoded.arrays.crane_count
    arcs = len(relaxation.network.cost)
    wagons = len(np.unique(relaxation.network.wagon))
    summed = sparse.hstack([sparse.eye_array(arcs, arcs + wagons)] * cranes + [sparse.csr_array((arcs, 1))])
    shared = [Constraint(c.matrix @ summed, c.lower, c.upper) for c in relaxation.shared_constraints()]
    own = [_own_constraints(encoded, relaxation, crane) for crane in range(cranes)]
    blocks = sparse.block_diag([constraint.matrix for constraint in own])
    routes = Constraint(
        sparse.hstack([blocks, sparse.csr_array((blocks.shape[0], 1))]),
        np.concatenate([constraint.lower for constraint in own]),
        np.concatenate([constraint.upper for constraint in own]),
    )
    times = sparse.block_diag([sparse.csr_array([np.append(relaxation.network.cost, np.zeros(wagons))])] * cranes)
    # A crane that is ready only after the makespan may stay idle, hence the minimum.
    ready = np.minimum(encoded.depots["release"], least)
    finishes = Constraint(sparse.hstack([times, -np.ones((cranes, 1))]), upper=-ready)
    upper = np.tile(np.append(relaxation.capacity, np.ones(wagons)), cranes)
    is_choice = np.tile(np.arange(arcs + wagons) >= arcs, cranes)
    return _Program([*shared, routes, finishes], upper, is_choice)


def _own_constraints(encoded: Encoded, relaxation: Relaxation, crane: int) -> Constraint:
    """The crane's flow begins at its start, travels to every wagon that it gets to, and works only at those."""
    network = relaxation.network
    wagons, place = np.unique(network.wagon, return_inverse=True)
    count = len(wagons)
    jobs = encoded.arrays.job_count
    arcs = len(network.cost)
    start = place[network.starts[crane]]
    at = np.arange(len(wagons))[:, None]
    tail = place[network.tail]
    head = place[network.head]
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
    lower = np.full(matrix.shape[0], -np.inf)
    upper = np.zeros(matrix.shape[0])
    lower[: len(place)] = np.where(network.kind == DROP, -np.inf, 0)
    upper[network.starts[crane]] = 1
    return Constraint(matrix, lower, upper)
