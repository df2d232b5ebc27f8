"""Constraints that exclude no schedule, but let CP-SAT see the workload and the travel, which pairs hide."""

from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model
from scipy import sparse

from railgpu.methods.bounds.fleet import fleet_program
from railgpu.methods.bounds.flow import Relaxation
from railgpu.methods.exact.model import Model

MOST_FLOW_VARIABLES = 30_000


def add_exclusive_wagons(model: Model) -> None:
    """Among wagons that are closer than the spacing, one move runs at a time."""
    packed = model.packed
    wagons = packed.plain_moves["wagon"]
    intervals = [
        model.cp.new_interval_var(model.start[job], model.duration(job), model.end[job], "")
        for job in range(len(wagons))
    ]
    for wagon in np.unique(wagons).tolist() if packed.yard.spacing else ():
        first, stop = np.searchsorted(wagons, [wagon, wagon + packed.yard.spacing])
        model.cp.add_no_overlap(intervals[first:stop])


def add_flows(model: Model, relaxation: Relaxation, least: int) -> None:
    """Each crane's route as a flow through the terminal, as in `railgpu.methods.bounds.fleet`."""
    packed, cp, jobs = model.packed, model.cp, model.packed.yard.job_count
    if packed.yard.crane_count * len(relaxation.network.cost) > MOST_FLOW_VARIABLES:
        return
    program = fleet_program(packed, relaxation, least)
    variables = [cp.new_int_var(0, int(most), "") for most in program.upper] + [model.makespan]
    for constraint in program.constraints:
        matrix = sparse.csr_array(constraint.A)
        lower, upper = (np.clip(side, -(2.0**62), 2.0**62).astype(np.int64) for side in (constraint.lb, constraint.ub))
        for row, (first, stop) in enumerate(pairwise(matrix.indptr)):
            terms = [variables[column] for column in matrix.indices[first:stop]]
            total = cp_model.LinearExpr.weighted_sum(terms, matrix.data[first:stop].astype(np.int64).tolist())
            cp.add_linear_constraint(total, int(lower[row]), int(upper[row]))
    flows = [variables[crane * program.stride :] for crane in range(packed.yard.crane_count)]
    for job in range(jobs):
        for crane, flow in enumerate(flows):
            cp.add(flow[job] + flow[jobs + job] == model.on[job].get(crane, 0))
        cp.add(sum(flow[jobs + job] for flow in flows) == model.rehandled.get(job, 0))
