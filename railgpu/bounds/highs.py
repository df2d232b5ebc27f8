"""Linear and mixed-integer programs on HiGHS.

SciPy has HiGHS too, but cannot stop it, drops its bound when time ends with no solution, and reports a faulty model
just like an infeasible one.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from railgpu.errors import SolverError
from railgpu_kernels.core.arrays import Array

# Only bounds are wanted. HiGHS's heuristics look for solutions, and while they do it cannot be stopped.
OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
_Status = highspy.HighsModelStatus


class Constraint(NamedTuple):
    """lower ≤ matrix · x ≤ upper"""

    matrix: Any
    lower: ArrayLike = -np.inf
    upper: ArrayLike = np.inf


class Program(NamedTuple):
    """Minimise cost · x, for lower ≤ x ≤ upper. Both limits are finite, so it is never unbounded."""

    cost: Array
    constraints: Sequence[Constraint]
    lower: ArrayLike
    upper: ArrayLike
    is_integer: Array | None = None


class Verdict(NamedTuple):
    bound: float  # no solution costs less: infinite if there is none, and minus that if nothing is known
    optimum: Array | None = None


def minimise(program: Program, seconds: float, is_over: Callable[[], bool]) -> Verdict:
    """Ends after `seconds`, or soon after `is_over()` is true, with what is proved by then."""
    highs: Any = highspy.Highs()
    for option, value in (OPTIONS | {"time_limit": float(seconds)}).items():
        highs.setOptionValue(option, value)
    for check in (highs.cbSimplexInterrupt, highs.cbMipInterrupt):
        check.subscribe(lambda event: event.interrupt(is_over()))
    if highs.passModel(_model(program)) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model")
    highs.run()
    status = highs.getModelStatus()
    info = highs.getInfo()
    is_mixed = program.is_integer is not None
    if status == _Status.kInfeasible:
        return Verdict(np.inf)
    if status == _Status.kOptimal:
        return Verdict(
            info.mip_dual_bound if is_mixed else info.objective_function_value, np.array(highs.getSolution().col_value)
        )
    if status in (_Status.kTimeLimit, _Status.kInterrupt):
        return Verdict(info.mip_dual_bound if is_mixed and np.isfinite(info.mip_dual_bound) else -np.inf)
    raise SolverError(f"HiGHS ended with the status {highs.modelStatusToString(status)}")


def _model(program: Program) -> Any:
    def filled(values: ArrayLike, count: int) -> Array:
        return np.broadcast_to(np.asarray(values, float), count)

    matrix = sparse.vstack([each.matrix for each in program.constraints], "csc")
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = (
        filled(values, model.num_col_) for values in (program.cost, program.lower, program.upper)
    )
    model.row_lower_ = np.concatenate([filled(each.lower, each.matrix.shape[0]) for each in program.constraints])
    model.row_upper_ = np.concatenate([filled(each.upper, each.matrix.shape[0]) for each in program.constraints])
    model.a_matrix_.start_ = matrix.indptr
    model.a_matrix_.index_ = matrix.indices
    model.a_matrix_.value_ = matrix.data
    if program.is_integer is not None:
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        model.integrality_ = [kinds[flag] for flag in program.is_integer.astype(bool).tolist()]
    return model
