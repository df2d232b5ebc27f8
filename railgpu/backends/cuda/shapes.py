"""Launch shapes: the ways to place chains on a device. All give the same results, so only their speed counts."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple, Self

from railgpu_kernels.core.lanes import WARP
from railgpu_kernels.programs.registry import LANE_PROGRAMS, WINDOWS
from railgpu_kernels.state.layout import Arrays
from railgpu_kernels.state.windows import LEG, MOST_LEGS
from railgpu_kernels.targets.tiles import MOST_THREADS, WORD_BYTES, Placement, words_per_chain

CHAINS_PER_WARP = (1, 2, 4, 8, 16, WARP)
THREADS = (WARP, 2 * WARP, MOST_THREADS)
SHARED = ("nothing", "moves", "moves+work")
USUAL_THREADS = 2 * WARP

# The same on every GPU from compute capability 7.0 on.
MOST_SHARED_BYTES = 48 * 1024  # for a block that does not ask for more
RESERVED_SHARED_BYTES = 1024  # by the driver, for each block, at most
SCHEDULERS = 4  # of a multiprocessor, each with its own quarter of the registers
REGISTER_GRANULE = 8


class Footprint(NamedTuple):
    """The bytes that a program could keep in shared memory."""

    moves: int  # for a block
    work: int  # for each chain

    @classmethod
    def of(cls, program: str, arrays: Arrays) -> Self:
        if program in LANE_PROGRAMS:  # its tiles are too large
            return cls(0, 0)
        if program == WINDOWS:
            return cls(0, 2 * MOST_LEGS * LEG.itemsize)
        return cls(arrays.moves.nbytes, words_per_chain(arrays) * WORD_BYTES)


class LaunchShape(NamedTuple):
    chains_per_warp: int
    threads: int  # in a block
    shared: str  # what sits in shared memory

    @property
    def chains_per_block(self) -> int:
        return self.threads // WARP * self.chains_per_warp

    @property
    def placement(self) -> Placement:
        return Placement(self.chains_per_warp, int("moves" in self.shared), int("work" in self.shared))

    def shared_bytes(self, footprint: Footprint) -> int:
        _, shares_moves, shares_work = self.placement
        return shares_moves * footprint.moves + shares_work * self.chains_per_block * footprint.work


EVERY_SHAPE = tuple(map(LaunchShape._make, product(CHAINS_PER_WARP, THREADS, SHARED)))


class Multiprocessors(NamedTuple):
    """How many a device has, and what one of them can hold."""

    number: int
    registers: int
    threads: int
    blocks: int
    shared_bytes: int


@dataclass(frozen=True)
class Occupancy:
    """What a device can run at once, of a kernel with so many `registers` a thread, on one instance."""

    multiprocessors: Multiprocessors
    registers: int
    footprint: Footprint
    in_lockstep: bool = False  # whether a warp's lanes never wait for each other, so that it should be full

    @property
    def warps(self) -> int:
        """On the whole device, as far as the registers decide it."""
        each = self.multiprocessors
        per_warp = WARP * -(-self.registers // REGISTER_GRANULE) * REGISTER_GRANULE
        return each.number * min(each.registers // SCHEDULERS // per_warp * SCHEDULERS, each.threads // WARP)

    @cached_property
    def shapes(self) -> list[LaunchShape]:
        """All that can be launched, and differ for this kernel."""
        if self.in_lockstep:
            return [LaunchShape(WARP, threads, "nothing") for threads in THREADS]
        distinct = [shape for shape in EVERY_SHAPE if self.footprint.moves or shape.shared != "moves"]
        return [shape for shape in distinct if self.fits(shape)]

    def fits(self, shape: LaunchShape) -> bool:
        return shape.shared_bytes(self.footprint) <= MOST_SHARED_BYTES

    def resident_chains(self, shape: LaunchShape) -> int:
        each = self.multiprocessors
        by_registers = self.warps // each.number * WARP // shape.threads
        by_memory = each.shared_bytes // (shape.shared_bytes(self.footprint) + RESERVED_SHARED_BYTES)
        return each.number * max(1, min(by_registers, by_memory, each.blocks)) * shape.chains_per_block

    def waves(self, shape: LaunchShape, chains: int) -> int:
        """How many times the device has to be filled."""
        return -(-chains // self.resident_chains(shape))

    def likely_best(self, chains: int) -> LaunchShape:
        """Run all chains at once if possible, and in as many warps as possible, which then diverge less."""

        def rank(shape: LaunchShape) -> tuple[int, int, int, bool]:
            return (
                self.waves(shape, chains),
                shape.chains_per_warp,
                -SHARED.index(shape.shared),
                shape.threads != USUAL_THREADS,
            )

        return min(self.shapes, key=rank)

    def alternatives(self, shape: LaunchShape, field: str, chains: int) -> Iterator[LaunchShape]:
        """For each other value of that field the nearest shape that has it, unless that takes far more waves."""
        hopeful = [other for other in self.shapes if self.waves(other, chains) <= 2 * self.waves(shape, chains)]
        for value in dict.fromkeys(getattr(other, field) for other in hopeful):
            if value != getattr(shape, field):
                yield min((other for other in hopeful if getattr(other, field) == value), key=lambda s: _gap(s, shape))


def _gap(shape: LaunchShape, other: LaunchShape) -> tuple[int, bool, int]:
    """Rather another block size than other shared memory, and rather that than other warps."""
    return (
        abs(shape.chains_per_warp - other.chains_per_warp),
        shape.shared != other.shared,
        abs(shape.threads - other.threads),
    )
