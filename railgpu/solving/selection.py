"""Chooses the back end, and proves a GPU before trusting it."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from railgpu.backends import probe
from railgpu.backends.base import Backend, Chains, Shape
from railgpu.backends.processes import Processes
from railgpu.backends.threads import Threads
from railgpu.errors import BackendError
from railgpu.extras import install_hint
from railgpu.machine import usable_cores
from railgpu.methods import METHODS
from railgpu.solving.settings import Settings
from railgpu.text import counted
from railgpu_kernels.layout import Yard

log = logging.getLogger("railgpu")

LEAST_GPU_CHAINS = 1024  # fewer would leave most of any GPU's multiprocessors without a block
REFUSAL = "the cuda back end cannot be used: "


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
            listed.append(DeviceInfo("cuda", True, proven_gpu(number, "anneal", 1).description))
        except BackendError as error:
            listed.append(DeviceInfo("cuda", False, f"GPU {number}: {error}"))
    return listed


def open_chains(stack: ExitStack, settings: Settings, yard: Yard, shape: Shape) -> Opened:
    """A population on the back end that the settings ask for, which `stack` will close. 0 chains means the default."""

    def opened(backend: Backend) -> Opened:
        count = shape.chains or backend.default_chains
        return Opened(backend, stack.enter_context(backend.open(yard, shape._replace(chains=count))), count)

    with _falling_back(settings):
        for number in _candidates(settings, shape.chains)[:1]:
            return opened(proven_gpu(number, shape.program, yard.crane_count))
    return opened(_cpu(settings))


def usable_backends(names: Sequence[str] | None, workers: int | None, device: int | None) -> list[Backend]:
    """Those that are named, all of which must work; or else all that do."""
    backends: list[Backend] = []
    for name in names or ("threads", "processes", "auto"):
        settings = Settings(backend=name, workers=workers, device=device if name in ("auto", "cuda") else None)
        if name in ("auto", "cuda"):
            backends += [proven_gpu(number, "anneal", 1) for number in usable_gpus(settings, "anneal")[:1]]
        else:
            backends.append(_cpu(settings))
    return backends or [_cpu(settings)]


def _cpu(settings: Settings) -> Backend:
    return (Processes if settings.backend == "processes" else Threads)(settings.workers or usable_cores())


def usable_gpus(settings: Settings, program: str) -> list[int]:
    """All the GPUs that a batch with these settings should use."""
    usable = []
    with _falling_back(settings):
        for number in _candidates(settings, settings.fixed_chains or 0):
            with _falling_back(settings):
                proven_gpu(number, program, 1)
                usable.append(number)
    return usable


def _candidates(settings: Settings, chains: int) -> list[int]:
    """The GPUs to try."""
    if settings.device is not None:
        return [settings.device]
    if settings.backend != "cuda" and (settings.backend != "auto" or probe.simulated()):
        return []
    count = probe.count_devices()
    if settings.backend == "auto" and 0 < chains < LEAST_GPU_CHAINS:
        log.info("Using the CPU: %s would leave a GPU mostly idle.", counted(chains, "chain"))
        return []
    return list(range(count))


@contextmanager
def _falling_back(settings: Settings) -> Iterator[None]:
    """A GPU's failure is an error if the GPU was asked for, and otherwise a notice."""
    try:
        yield
    except BackendError as error:
        if settings.backend == "cuda" or settings.device is not None:
            raise BackendError(f"{REFUSAL}{str(error).removeprefix(REFUSAL)}") from error
        if isinstance(error, probe.NoDriverError):
            log.info("Using the CPU: no NVIDIA driver was found.")
        else:
            log.warning("Using the CPU: %s.", error)


@cache
def proven_gpu(number: int, program: str, cranes: int) -> Backend:
    """The GPU, after the kernel for that program and number of cranes has given the CPU's result on it."""
    if number >= (count := probe.count_devices()):
        raise BackendError(f"there is no GPU {number}; use a device from 0 to {count - 1}")
    try:
        from railgpu.backends.cuda import gpu_backend
    except Exception as error:  # a broken installation can raise anything
        raise BackendError(f"the GPU packages do not load ({error}); {install_hint('gpu')}") from error
    from railgpu.solving.self_test import require_agreement

    backend = gpu_backend(number)
    require_agreement(backend, METHODS.get(program, METHODS["anneal"]), cranes)
    return backend
