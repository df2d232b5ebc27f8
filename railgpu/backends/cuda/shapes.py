"""Launch shapes: the ways to place chains on a device. All give the same results, so only their speed counts."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from railgpu_kernels.core.lanes import WARP

CHAINS_PER_WARP = (1, 2, 4, 8, 16, WARP)
THREADS = (WARP, 2 * WARP, 4 * WARP)
USUAL_THREADS = 2 * WARP

# These are the same on every GPU from compute capability 7.0 on.
SCHEDULERS = 4  # Of a multiprocessor, each with its own quarter of the registers.
REGISTER_GRANULE = 8


class LaunchShape(NamedTuple):
    chains_per_warp: int  # The warp's other threads stay idle.
    threads: int  # In a block.

    @property
    def chains_per_block(self) -> int:
        return self.threads // WARP * self.chains_per_warp


EVERY_SHAPE = tuple(map(LaunchShape._make, product(CHAINS_PER_WARP, THREADS)))


class Multiprocessors(NamedTuple):
    """How many a device has, and what one of them can hold."""

    number: int
    registers: int
    threads: int
    blocks: int


@dataclass(frozen=True)
class Occupancy:
    """What a device can run at once of a kernel that takes so many `registers` in each thread."""

    multiprocessors: Multiprocessors
    registers: int
    in_lockstep: bool = False  # Whether a warp's lanes never wait for each other, so that it should be full.

    @property
    def warps(self) -> int:
        """The warps that the whole device holds."""
        each = self.multiprocessors
        per_warp = WARP * -(-self.registers // REGISTER_GRANULE) * REGISTER_GRANULE
        return each.number * min(each.registers // SCHEDULERS // per_warp * SCHEDULERS, each.threads // WARP)

    @property
    def shapes(self) -> list[LaunchShape]:
        """Those that are worth trying."""
        return [shape for shape in EVERY_SHAPE if shape.chains_per_warp == WARP or not self.in_lockstep]

    def resident_chains(self, shape: LaunchShape) -> int:
        each = self.multiprocessors
        blocks = min(self.warps // each.number * WARP // shape.threads, each.blocks)
        return each.number * max(1, blocks) * shape.chains_per_block

    def waves(self, shape: LaunchShape, chains: int) -> int:
        """Return how many times the device has to be filled."""
        return -(-chains // self.resident_chains(shape))

    def likely_best(self, chains: int) -> LaunchShape:
        """Run all chains at once if possible, and in as many warps as possible, which then diverge less."""

        def rank(shape: LaunchShape) -> tuple[int, int, bool]:
            return self.waves(shape, chains), shape.chains_per_warp, shape.threads != USUAL_THREADS

        return min(self.shapes, key=rank)

    def alternatives(self, shape: LaunchShape, field: str, chains: int) -> Iterator[LaunchShape]:
        """Yield the shapes that differ from that one in just this field, unless they take far more waves."""
        for other in self.shapes:
            differs_only_there = other != shape and other._replace(**{field: getattr(shape, field)}) == shape
            if differs_only_there and self.waves(other, chains) <= 2 * self.waves(shape, chains):
                yield other
