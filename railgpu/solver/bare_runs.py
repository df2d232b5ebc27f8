"""A method on open chains, with no schedule made and no bound raised: for comparing and measuring back ends."""

import hashlib

from railgpu.backends.base import Backend, Chains
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.days import EncodedDay
from railgpu.methods import Method, method_for
from railgpu.methods.setup import Setup
from railgpu.search.running import Limits, Search, Stopwatch
from railgpu.solver.encodings import workload_of


def bare_run(
    method: Method, encoded: Encoded | EncodedDay, chains: Chains, count: int, limits: Limits, seed: int = 0
) -> Search:
    """The search as it stands after `method` has run on `count` chains."""
    run = (method_for(method.name, is_day=True) if isinstance(encoded, EncodedDay) else method).load()
    search = Search(encoded, limits, Stopwatch())
    run(search, chains, Setup(count, seed, parameters=method.parameters))
    return search


def state_after(search: Search, chains: Chains) -> str:
    """A hash of the best plan, and of every chain's last report."""
    totals = repr((*map(int, search.best.cost), search.moves_tried)).encode()
    return hashlib.sha256(totals + search.best.plan.tobytes() + chains.reports().tobytes()).hexdigest()


def fingerprint(backend: Backend, method: Method, encoded: Encoded | EncodedDay, count: int, iterations: int) -> str:
    """The state after a run of fixed length, through all of the method's kernels."""
    method = method._replace(function=method.exercise or method.function)
    with backend.open(encoded.arrays, workload_of(encoded, method.name, count)) as chains:
        return state_after(bare_run(method, encoded, chains, count, Limits(None, iterations)), chains)
