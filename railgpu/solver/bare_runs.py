"""An algorithm on open chains, with no schedule made and no bound raised. It serves to compare back ends."""

import hashlib
from collections.abc import Iterable

from railgpu.backends.base import Backend, Chains, Workload
from railgpu.encoding.problems import EncodedProblem
from railgpu.methods import METHODS
from railgpu.methods.algorithm import Algorithm, HostLoop, Setup
from railgpu.search.running import Limits, Search, Stopwatch
from railgpu_kernels.core.arrays import Array

TEST_PARAMETERS = METHODS["psa"].parameters  # Only the paper's methods read any.


def bare_run(run: HostLoop, problem: EncodedProblem, chains: Chains, setup: Setup, limits: Limits) -> Search:
    """Return the search as it stands after that loop has run."""
    search = Search(problem, limits, Stopwatch())
    run(search, chains, setup)
    return search


def fingerprint_on(run: HostLoop, problem: EncodedProblem, chains: Chains, count: int, steps: int) -> str:
    """Return a hash of all that so many chains put out in a run of so many steps, and of its best plan."""
    digest = hashlib.sha256()

    def note(outputs: Iterable[Array]) -> None:
        for array in outputs:
            digest.update(array.tobytes())

    chains.on_outputs = note
    try:
        search = bare_run(run, problem, chains, Setup(count, seed=0, parameters=TEST_PARAMETERS), Limits(None, steps))
    finally:
        chains.on_outputs = None
    note([search.best.plan])
    return digest.hexdigest()


def fingerprint(backend: Backend, algorithm: Algorithm, problem: EncodedProblem, count: int, steps: int) -> str:
    """Return that hash for a run that goes through all of the algorithm's programs."""
    assert algorithm.self_test is not None
    with backend.open(problem.arrays, Workload(algorithm.programs, count)) as chains:
        return fingerprint_on(algorithm.self_test.run, problem, chains, count, steps)
