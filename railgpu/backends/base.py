"""The interface between a method and a back end.

A method opens `Chains` for a `Workload`, and then runs rounds of that workload's programs on them. All that a back end
knows of a program is what `railgpu_kernels.core.programs` describes.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable
from typing import Any, NamedTuple, Self

from railgpu_kernels.core.arrays import Allocate, Array
from railgpu_kernels.core.programs import Capacity, ChainProgram, LaneProgram, Memory, Program
from railgpu_kernels.core.turns import subproblem_count

MOST_STARTS = 8

# The limits of a round in lanes. With more chains than MOST_TURNS, each has one turn.
MOST_SUBPROBLEMS = 1024
MOST_TURNS_PER_CHAIN = 32
ROOM_FOR_TURNS = 256  # However few the chains are.
MOST_TURNS = 8192

Cancelled = Callable[[], bool]


def capacity_for(chains: int, starts: int = MOST_STARTS) -> Capacity:
    """Return the largest round for which so many chains get memory."""
    turns = max(chains, ROOM_FOR_TURNS, min(MOST_TURNS_PER_CHAIN * chains, MOST_TURNS))
    return Capacity(turns, min(turns, MOST_SUBPROBLEMS), chains, starts)


class Workload(NamedTuple):
    """What is to be run, and on how many chains. Most of the time goes to the first program."""

    programs: tuple[Program, ...]
    chains: int
    starts: int = MOST_STARTS

    @property
    def capacity(self) -> Capacity:
        return capacity_for(self.chains, self.starts)

    def allocate(self, arrays: Any, zeros: Allocate) -> dict[str, Memory]:
        """Return the memory of each program, by its name."""
        return {program.name: program.allocate(arrays, self.capacity, zeros) for program in self.programs}

    def total_bytes(self, arrays: Any) -> int:
        """Return the size of that memory. The threads' own arrays come on top."""
        return bytes_allocated_by(lambda zeros: self.allocate(arrays, zeros))


class Extent(NamedTuple):
    """The size of a round in which each chain goes its own way."""

    chains: int  # The first so many take part.
    steps: int
    grain: int  # The steps may be split at its multiples.


def bytes_allocated_by(allocate: Callable[[Allocate], object]) -> int:
    """Return how much memory the function would ask for, without allocating any."""
    sizes: list[int] = []
    allocate(lambda shape, dtype: sizes.append(math.prod(shape) * dtype.itemsize))
    return sum(sizes)


def used_length(output_length: int, capacity: Capacity, settings: Any) -> int:
    """Return how many elements a round in lanes writes of an output array of that length."""
    return output_length // capacity.subproblems * subproblem_count(settings.turns)


def most_that_fit(bytes_for: Callable[[int], int], free_bytes: int, most: int) -> int:
    """Return the largest number of chains, up to `most`, for which there are enough free bytes."""
    return bisect_right(range(1, most + 1), free_bytes, key=bytes_for)


class Chains(ABC):
    """A workload on a back end. Use it in a `with` block.

    A round returns the program's outputs, which are good until its next round. It returns None once `cancelled()` is
    true, and the program's scratch memory is then spoilt. An input may be shorter than the program's array for it.
    """

    busy_seconds = 0.0  # For which the back end has had work, in all rounds so far.
    deadline = math.inf  # By `time.perf_counter`: when the caller will cancel a round, at the latest.
    on_outputs: Callable[[Any], object] | None = None  # It is called after each finished round, to compare back ends.

    def run_turns(self, program: LaneProgram, inputs: Any, settings: Any, cancelled: Cancelled) -> Any:
        """Run a round in lanes."""
        return self._shown(self._run_turns(program, inputs, settings, cancelled))

    def run_chains(
        self, program: ChainProgram, inputs: Any, settings: Any, extent: Extent, cancelled: Cancelled
    ) -> Any:
        """Run a round in which each chain goes its own way. With None, the inputs stay those of the last round."""
        return self._shown(self._run_chains(program, inputs, settings, extent, cancelled))

    def _shown(self, outputs: Any) -> Any:
        if outputs is not None and self.on_outputs:
            self.on_outputs(outputs)
        return outputs

    @abstractmethod
    def _run_turns(self, program: LaneProgram, inputs: Any, settings: Any, cancelled: Cancelled) -> Any: ...

    @abstractmethod
    def _run_chains(
        self, program: ChainProgram, inputs: Any, settings: Any, extent: Extent, cancelled: Cancelled
    ) -> Any: ...

    @abstractmethod
    def read_row(self, program: Program, field: str, row: int) -> Array:
        """Return a copy of one row of one of the program's scratch arrays."""

    @abstractmethod
    def leave_cores(self, count: int) -> None:
        """From the next round on, leave so many of the CPU workers' cores to others. The results stay the same."""

    @abstractmethod
    def close(self) -> None:
        """Free the memory and end the workers."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class Backend(ABC):
    """Hardware, and a way to use it."""

    name: str

    @property
    @abstractmethod
    def description(self) -> str:
        """The hardware in words."""

    @abstractmethod
    def default_chains(self, arrays: Any, programs: tuple[Program, ...]) -> int:
        """Return as many chains as keep the hardware busy."""

    @abstractmethod
    def open(self, arrays: Any, workload: Workload) -> Chains:
        """Allocate the memory, compile the programs and start the workers. It raises `BackendError` if it cannot."""
