"""What the two CPU back ends share: the programs' memory on the host, and workers that each run a share of a round."""

import time
from abc import abstractmethod
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

from railgpu.backends.base import Backend, Cancelled, Chains, Extent, Workload, most_that_fit, used_length
from railgpu.errors import BackendError
from railgpu.support.machine import cpu_name, free_memory
from railgpu.support.text import counted
from railgpu_kernels.core.arrays import BYTE, Allocate, Array
from railgpu_kernels.core.programs import ChainProgram, LaneProgram, Memory, Program
from railgpu_kernels.core.turns import subproblem_count
from railgpu_kernels.targets import cpu, cpu_lanes

# A waiting host looks up so often for Ctrl-C and progress. Each time can cost as much as a small round's join.
POLL_SECONDS = 0.2
SHORTEST_POLL_SECONDS = 0.001
HALT_SECONDS = 0.5


class Order(NamedTuple):
    """One worker's part of a round."""

    program: str
    settings: Any
    steps: int
    span: tuple[int, int]  # Of chains, or for a program in lanes of subproblems.


class SharedMemory(NamedTuple):
    """What the host and its workers share."""

    arrays: Any
    workload: Workload
    by_program: dict[str, Memory]

    @classmethod
    def allocate(cls, arrays: Any, workload: Workload, zeros: Allocate) -> Self:
        arrays = arrays._replace(halt=zeros((1,), BYTE))
        return cls(arrays, workload, workload.allocate(arrays, zeros))


class Share:
    """One worker's own arrays, with which it runs its share of each round."""

    def __init__(self, memory: SharedMemory) -> None:
        self._memory = memory
        self._programs = {program.name: program for program in memory.workload.programs}
        self._work = {name: _new_work(program, memory.arrays) for name, program in self._programs.items()}

    def run_round(self, order: Order) -> None:
        program = self._programs[order.program]
        arguments = self._memory.arrays, self._memory.by_program[program.name], order.settings, self._work[program.name]
        if isinstance(program, LaneProgram):
            cpu_lanes.kernel(program, cpu_lanes.vector_unit().width)(*arguments, order.span)
        else:
            cpu.kernel(program)(*arguments, order.span, (0, order.steps))


def _new_work(program: Program, arrays: Any) -> Any:
    if isinstance(program, LaneProgram):
        return cpu_lanes.new_tile(program.tile_words(arrays))
    return cpu.new_work(program.workspace, arrays)


class CpuChains(Chains):
    """Subclasses bring the workers, of which there are `_worker_count`."""

    def __init__(self, memory: SharedMemory, cores: int) -> None:
        self._capacity = memory.workload.capacity
        self._by_program = memory.by_program
        self._halt = memory.arrays.halt
        self._cores = cores
        self._worker_count = min(memory.workload.chains, cores)
        self._busy_workers = self._worker_count

    def leave_cores(self, count: int) -> None:
        self._busy_workers = max(1, min(self._worker_count, self._cores - count))

    @abstractmethod
    def _begin_round(self, orders: list[Order]) -> None:
        """Have every worker call `Share.run_round` with its order."""

    @abstractmethod
    def _round_ends_within(self, seconds: float) -> bool:
        """Wait for the workers."""

    def _run_turns(self, program: LaneProgram, inputs: Any, settings: Any, cancelled: Cancelled) -> Any:
        if cancelled():
            return None
        memory = self._by_program[program.name]
        _copy_all(inputs, memory.inputs)
        if not self._finishes(program.name, settings, 0, subproblem_count(settings.turns), cancelled):
            return None
        return memory.outputs._make(each[: used_length(len(each), self._capacity, settings)] for each in memory.outputs)

    def _run_chains(
        self, program: ChainProgram, inputs: Any, settings: Any, extent: Extent, cancelled: Cancelled
    ) -> Any:
        if cancelled():
            return None
        memory = self._by_program[program.name]
        if inputs is not None:
            _copy_all(inputs, memory.inputs)
        if not self._finishes(program.name, settings, extent.steps, extent.chains, cancelled):
            return None
        return memory.outputs

    def read_row(self, program: Program, field: str, row: int) -> Array:
        return getattr(self._by_program[program.name].scratch, field)[row].copy()

    def _finishes(self, program: str, settings: Any, steps: int, count: int, cancelled: Cancelled) -> bool:
        """Share `count` chains or subproblems out among the workers, and wait for them."""
        borders = [min(count, count * worker // self._busy_workers) for worker in range(self._worker_count + 1)]
        orders = [Order(program, settings, steps, span) for span in pairwise(borders)]
        began = time.perf_counter()
        try:
            self._begin_round(orders)
            while not self._round_ends_within(self._poll_seconds()):
                if cancelled():
                    self._abandon_round()
                    return False
            return True
        finally:
            self.busy_seconds += time.perf_counter() - began

    def _poll_seconds(self) -> float:
        return max(SHORTEST_POLL_SECONDS, min(self.deadline - time.perf_counter(), POLL_SECONDS))

    def _abandon_round(self) -> None:
        self._halt[0] = 1
        if self._round_ends_within(HALT_SECONDS):
            self._halt[0] = 0


def _copy_all(sources: tuple[Array, ...], targets: tuple[Array, ...]) -> None:
    """Copy as bytes, since NumPy would copy records field by field."""
    for source, target in zip(sources, targets, strict=True):
        target.ravel().view(BYTE)[: source.nbytes] = source.ravel().view(BYTE)


@dataclass(frozen=True)
class CpuBackend(Backend):
    workers: int

    @property
    def description(self) -> str:
        return f"{counted(self.workers, 'worker')} on {cpu_name()} with {cpu_lanes.vector_unit().name}"

    def default_chains(self, arrays: Any, programs: tuple[Program, ...]) -> int:
        """Enough to fill the lanes of any CPU, so that the default does not depend on the instruction set."""
        if isinstance(programs[0], LaneProgram):
            return self.workers * cpu_lanes.WIDEST
        return self.workers

    def kept_open(self) -> AbstractContextManager[Self]:
        """The same back end, keeping its workers from one workload to the next if they are slow to start."""
        return nullcontext(self)

    @staticmethod
    def require_room(arrays: Any, workload: Workload) -> None:
        def bytes_for(chains: int) -> int:
            return workload._replace(chains=chains).total_bytes(arrays)

        fit = most_that_fit(bytes_for, free_memory(), workload.chains)
        if workload.chains > fit:
            cure = f"use {fit:,} or fewer" if fit else "end some other programs"
            raise BackendError(f"{workload.chains:,} chains do not fit in this machine's free memory; {cure}")
