"""A tiny run on a GPU, compared with the same run on the CPU."""

import hashlib

from railgpu.backends.base import Backend, Chains, Shape
from railgpu.backends.probe import simulated
from railgpu.backends.threads import Threads
from railgpu.errors import BackendError
from railgpu.generators import generate_terminal
from railgpu.methods import Method
from railgpu.solving.packing import Packed, pack
from railgpu.solving.search import Clock, Limits, Search
from railgpu.solving.setup import Setup


def require_agreement(backend: Backend, method: Method, cranes: int) -> None:
    """Raise a `BackendError` unless the back end ends with the very reports and plan that the CPU ends with."""
    packed = pack(generate_terminal(cranes=cranes, trains=2, wagons=4 * cranes, containers=16, trucks=0.3).terminal)
    chains, iterations = (2, 64) if simulated() else (70, 4096)
    states = {fingerprint(each, method, packed, chains, iterations) for each in (backend, Threads(1))}
    if len(states) > 1:
        raise BackendError(
            f"a test run on {backend.description} gave another result than the CPU; use the threads back end,"
            " and send us the file from `make gpu-report`"
        )


def fingerprint(backend: Backend, method: Method, packed: Packed, count: int, iterations: int) -> str:
    """The state after a run of fixed length."""
    search = Search(packed, Limits(None, iterations, False), Clock(), None)
    with backend.open(packed.yard, Shape(method.program, count)) as chains:
        method.load()(search, chains, Setup(count, seed=0, parameters=method.parameters))
        return state_after(search, chains)


def state_after(search: Search, chains: Chains) -> str:
    """A hash of the best plan, and of every chain's last report."""
    totals = repr((*map(int, search.best.cost), search.moves_tried)).encode()
    return hashlib.sha256(totals + search.best.plan.tobytes() + chains.reports().tobytes()).hexdigest()
