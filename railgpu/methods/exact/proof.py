"""Runs CP-SAT: first for the least lateness, then for the least makespan."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from queue import SimpleQueue

from ortools.sat.python import cp_model

from railgpu.bounds.flow import rounded_up
from railgpu.encoding.problems import Solution
from railgpu.errors import SolverError
from railgpu.methods.algorithm import Setup
from railgpu.methods.exact.model import ExactModel, horizon
from railgpu.methods.exact.strengthening import strengthen
from railgpu.search.running import Search
from railgpu_kernels.core.values import Score

POLL_SECONDS = 0.02
MOST_WORKERS = 64  # Each keeps a copy of the model.


def prove(search: Search, setup: Setup) -> None:
    """Improve `search.best` until it is proved optimal, or the search is over."""
    if setup.workers == 1:
        _let_the_bound_finish(search)
    annealed = search.best
    search.withholds_proof = True
    is_least_late = search.best.score.lateness == 0 or _least_lateness(search, setup)
    proved = is_least_late and _least_makespan(search, setup)
    if proved and search.best is not annealed:
        proved = _make_repeatable(search, annealed)
    search.proved = proved
    search.withholds_proof = not proved and search.best is not annealed


def _let_the_bound_finish(search: Search) -> None:
    """CP-SAT cannot take turns on a core. So the bound goes first, for half of the time that is left at most."""
    halfway = (search.clock() + (search.limits.seconds or 0)) / 2
    search.cores.step_aside()
    while search.is_bounding and search.clock() < halfway and not search.is_over():
        time.sleep(POLL_SECONDS)
    search.bounding_is_over.set()


def _model(search: Search, most: Score, latest: int) -> ExactModel:
    model = ExactModel(search.encoded, most, latest)
    strengthen(model)
    model.add_conflicts(search.is_over)
    return model


def _least_lateness(search: Search, setup: Setup) -> bool:
    """Minimise the lateness, and say whether its least value was proved."""
    model = _model(search, search.best.score, horizon(search.encoded))
    model.cp.minimize(model.lateness)
    model.hint(search.best)
    return _solve(search, model, setup.workers, bounds_makespan=False)


def _least_makespan(search: Search, setup: Setup) -> bool:
    """Look for shorter schedules that are no later, and say whether it was proved that none is left."""
    best = search.best.score
    if search.bound >= best.cost:
        return True
    model = _model(search, best, max(best.cost - 1, int(search.encoded.jobs["release"].max())))
    model.cp.add_linear_constraint(model.makespan, search.bound, best.cost - 1)
    model.cp.minimize(model.makespan)
    # With due times the model holds only the least late schedules, while `search.bound` speaks of all.
    is_unrestricted = not search.encoded.has_due_times
    proved = _solve(search, model, setup.workers, bounds_makespan=is_unrestricted)
    if proved and is_unrestricted:
        search.raise_bound(search.best.score.cost)
    return proved


def _make_repeatable(search: Search, annealed: Solution) -> bool:
    """Which optimum several workers find is chance. Find one again with a single worker, whose search is fixed."""
    optimum = search.best.score
    model = _model(search, optimum, optimum.cost)
    model.hint(annealed)
    found: list[Solution] = []
    _run(search, model, 1, found.append, lambda bound: None, lambda: False)
    if found:
        search.best = found[0]
    return bool(found)


def _solve(search: Search, model: ExactModel, workers: int, bounds_makespan: bool) -> bool:
    """Run CP-SAT, and say whether its search ended or the lower bound made it needless."""
    ceiling = search.best.score.cost

    def on_bound(bound: float) -> None:
        if bounds_makespan:
            search.raise_bound(min(ceiling, rounded_up(bound)))

    return _run(search, model, workers, search.offer, on_bound, lambda: search.meets_bound) or search.meets_bound


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: ExactModel) -> None:
        super().__init__()
        self._model = model
        self.solutions: SimpleQueue[Solution] = SimpleQueue()

    def on_solution_callback(self) -> None:
        self.solutions.put(self._model.solution(self.value))


def _run(
    search: Search,
    model: ExactModel,
    workers: int,
    on_solution: Callable[[Solution], None],
    on_bound: Callable[[float], None],
    is_needless: Callable[[], bool],
) -> bool:
    """Solve on another thread, while this one minds the limits. Return true if CP-SAT came to an end by itself."""
    if search.is_over():  # The model may be half built.
        return False
    solver = cp_model.CpSolver()
    collector = _Collector(model)
    solver.parameters.num_workers = max(1, min(workers, MOST_WORKERS) - search.is_bounding)
    solver.parameters.catch_sigint_signal = False
    solver.best_bound_callback = on_bound
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model.cp, collector)
        try:
            while not (solving.done() and collector.solutions.empty()):
                if not collector.solutions.empty():
                    on_solution(collector.solutions.get())
                elif search.is_over() or is_needless():
                    solver.stop_search()
                wait([solving], POLL_SECONDS)
        finally:
            while wait([solving], POLL_SECONDS).not_done:
                solver.stop_search()
    if solving.result() == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model ({model.cp.validate()}); please report this with the instance")
    return solving.result() in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
