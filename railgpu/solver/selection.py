"""Chooses the back end."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from railgpu.backends.base import MOST_STARTS, Backend, Chains, Workload
from railgpu.backends.cpu import CpuBackend
from railgpu.backends.cuda import probe
from railgpu.backends.cuda.failures import UnavailableError
from railgpu.backends.processes import Processes
from railgpu.backends.threads import Threads
from railgpu.errors import BackendError
from railgpu.methods.algorithm import Algorithm
from railgpu.methods.anneal import ANNEAL
from railgpu.solver.gpus import is_any_gpu_open, proven_gpu
from railgpu.solver.options import Options
from railgpu.support.machine import usable_cores
from railgpu.support.spawning import affordable
from railgpu.support.text import counted

log = logging.getLogger("railgpu")

LEAST_GPU_CHAINS = 1024  # a GPU's chain is far slower than a core's, so only many of them can repay it

Result = TypeVar("Result")


class Peers(NamedTuple):
    """The worker processes that see the same GPUs as this one, and share them out in turn."""

    threads: tuple[int, ...] = (1,)  # how many runs each has at once
    own: int = 0  # this one's index

    def by_preference(self, gpus: list[int]) -> list[int]:
        """Return the GPUs with this worker's own first."""
        first = self.own % max(1, len(gpus))
        return gpus[first:] + gpus[:first]

    def runs_on_own(self, gpu_count: int) -> int:
        """Return how many runs share this worker's GPU."""
        return sum(self.threads[self.own % gpu_count :: gpu_count])


class Sharing(NamedTuple):
    """What a caller that runs many searches has arranged for them. It never changes their moves."""

    cpu: CpuBackend | None = None  # the back end to use on the CPU, which it keeps open
    runs_per_gpu: int = 1  # at once
    peers: Peers = Peers()


ALONE = Sharing()


class Opened(NamedTuple):
    backend: Backend
    chains: Chains
    size: int


@dataclass(frozen=True)
class DeviceInfo:
    """A back end on this machine. `detail` is the hardware, or else why it cannot be used and the cure."""

    backend: str
    usable: bool
    detail: str


def devices() -> list[DeviceInfo]:
    """The back ends, with an entry for each GPU. A GPU counts as usable once a test run has matched the CPU's."""
    listed = [DeviceInfo(kind.name, True, kind(usable_cores()).description) for kind in (Threads, Processes)]
    try:
        count = probe.count_devices()
    except BackendError as error:
        return [*listed, DeviceInfo("cuda", False, str(error))]
    for number in range(count):
        try:
            listed.append(DeviceInfo("cuda", True, proven_gpu(number, ANNEAL).description))
        except BackendError as error:
            listed.append(DeviceInfo("cuda", False, f"GPU {number}: {error}"))
    return listed


def open_chains(
    stack: ExitStack,
    options: Options,
    algorithm: Algorithm,
    arrays: Any,
    sharing: Sharing = ALONE,
    plan_count: int = 0,
) -> Opened:
    """Open chains for the algorithm on the back end that the options ask for. `stack` will close them.

    With a `plan_count`, there is a chain and room for each of so many plans.
    """
    wanted = plan_count or options.fixed_chains or 0

    def opened(backend: Backend) -> Opened:
        count = wanted or backend.default_chains(arrays, algorithm.programs)
        workload = Workload(algorithm.programs, count, plan_count or MOST_STARTS)
        return Opened(backend, stack.enter_context(backend.open(arrays, workload)), count)

    def on_gpu(number: int, runs: int) -> Opened:
        return opened(replace(proven_gpu(number, algorithm), runs=max(runs, sharing.runs_per_gpu)))

    if is_kept_on_cpu(options, algorithm) and probe.has_driver():
        log.info("Using the CPU: no GPU has been shown to plan a day better. To try one, use --backend cuda.")
    elif on_device := _on_first_gpu(options, wanted, on_gpu, sharing.peers):
        return on_device
    return opened(sharing.cpu or cpu_backend(options))


def is_kept_on_cpu(options: Options, algorithm: Algorithm) -> bool:
    """Tell whether `auto` leaves the GPUs alone."""
    return not algorithm.suits_gpu and options.backend == "auto" and not _insists_on_gpu(options)


def usable_backends(names: Sequence[str] | None, workers: int | None, device: int | None) -> list[Backend]:
    """Those that are named, all of which must work; or else all that do."""
    backends: list[Backend] = []
    for name in names or ("threads", "processes", "auto"):
        options = Options(backend=name, workers=workers, device=device if name in ("auto", "cuda") else None)
        if name not in ("auto", "cuda"):
            backends.append(cpu_backend(options))
        elif gpu := _on_first_gpu(options, 0, lambda number, runs: proven_gpu(number, ANNEAL), Peers()):
            backends.append(gpu)
    return backends or [cpu_backend(options)]


def would_open_gpu(options: Options) -> bool:
    """Whether `auto` is about to pay for opening a GPU, as far as can be told without starting the driver."""
    if options.backend != "auto" or _insists_on_gpu(options) or probe.simulated() or is_any_gpu_open():
        return False
    return not _are_too_few(options.fixed_chains or 0) and probe.has_driver()


def candidate_gpus(options: Options, chains: int) -> list[int]:
    """The GPUs to try. 0 chains means the default."""
    if options.device is not None:
        return [options.device]
    if options.backend != "cuda" and (options.backend != "auto" or probe.simulated()):
        return []
    if options.backend == "auto" and _are_too_few(chains) and probe.has_driver():
        log.info("Using the CPU: %s would leave a GPU mostly idle.", counted(chains, "chain"))
        return []
    return list(range(probe.count_devices()))


@contextmanager
def falling_back(options: Options) -> Iterator[None]:
    """A GPU's failure is an error if a GPU was asked for, and otherwise a notice."""
    try:
        yield
    except BackendError as error:
        if _insists_on_gpu(options):
            raise BackendError(f"the cuda back end cannot be used: {error}") from error
        if isinstance(error, probe.NoDriverError):
            log.info("Using the CPU: no NVIDIA driver was found.")
        else:
            log.warning("Using the CPU: %s.", error)


def tell_of_failures(failures: Mapping[int, str], has_other_gpu: bool) -> None:
    """A warning for each GPU that is passed over; or, if none is left, a `BackendError`."""
    if has_other_gpu:
        for number, reason in failures.items():
            log.warning("GPU %d is not used: %s.", number, reason)
    elif len(reasons := set(failures.values())) == 1:
        raise BackendError(*reasons)
    elif reasons:
        raise BackendError(". ".join(f"GPU {number}: {reason}" for number, reason in failures.items()))


def _on_first_gpu(options: Options, chains: int, use: Callable[[int, int], Result], peers: Peers) -> Result | None:
    """Call `use` with a GPU's number, and with how many of the peers' runs share it.

    Only a GPU that is taken or too old is passed over: any other fault would recur, and leave every GPU open.
    """
    result = None
    failures = {}
    with falling_back(options):
        gpus = candidate_gpus(options, chains)
        for number in peers.by_preference(gpus):
            try:
                result = use(number, peers.runs_on_own(len(gpus)))
                break
            except UnavailableError as error:
                failures[number] = str(error)
        tell_of_failures(failures, has_other_gpu=result is not None)
    return result


def cpu_backend(options: Options) -> CpuBackend:
    workers = options.workers or usable_cores()
    return Processes(affordable(workers)) if options.backend == "processes" else Threads(workers)


def _insists_on_gpu(options: Options) -> bool:
    return options.backend == "cuda" or options.device is not None


def _are_too_few(chains: int) -> bool:
    return 0 < chains < LEAST_GPU_CHAINS
