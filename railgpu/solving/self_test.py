"""A tiny run on a GPU, compared with the same run on the CPU."""

from railgpu.backends.base import Backend, Shape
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
    if fingerprint(backend, method, packed, chains, iterations) != fingerprint(
        Threads(1), method, packed, chains, iterations
    ):
        raise BackendError(
            f"a test run on {backend.description} gave another result than the CPU; use the threads back end,"
            " and send us the file from `make gpu-report`"
        )


def fingerprint(backend: Backend, method: Method, packed: Packed, count: int, iterations: int) -> tuple[object, ...]:
    """The best plan of a run, and every chain's last report."""
    search = Search(packed, Limits(None, iterations, False), Clock(), None)
    with backend.open(packed.yard, Shape(method.program, count)) as chains:
        method.load()(search, chains, Setup(count, seed=0, parameters=method.parameters))
        return search.best.cost, search.best.plan.tolist(), search.moves_tried, chains.reports().tolist()
