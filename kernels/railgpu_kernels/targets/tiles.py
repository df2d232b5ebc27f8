"""Where a GPU's chains keep their scratch space.

Each warp has a *tile* of memory, in which its chains' arrays are interleaved: the items of one index lie side by side,
however few chains the warp has. For whole plans a tile holds `end` and then the 16-bit arrays. The few records for each
crane are in local memory, which the hardware interleaves. A launch keeps nothing in its tiles, so the next may place
them otherwise. A program in lanes lays out its tiles itself; see `core.lanes`.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import portable
from railgpu_kernels.state.layout import MOVE, Arrays, Work

MOST_THREADS = 128  # in a block

WORD_BYTES = 8
SHORTS_PER_WORD = 4
SHORT_ARRAYS = 5  # of `Work`
WORDS_PER_MOVE = MOVE.itemsize // WORD_BYTES


class Placement(NamedTuple):
    """How one launch places its chains. It never changes their results."""

    chains_per_warp: int  # the other lanes stay idle
    shares_moves: int  # 1: shared memory holds a copy of `Arrays.moves`
    shares_work: int  # 1: it holds, after any such copy, the block's tiles


class Scratch(NamedTuple):
    """The memory for whole plans' tiles, seen as 64-bit and as 16-bit values."""

    words: Array
    shorts: Array


@portable
def words_per_chain(arrays: Arrays) -> int:
    size = len(arrays.jobs)
    return size + (SHORT_ARRAYS * size + SHORTS_PER_WORD - 1) // SHORTS_PER_WORD


@portable
def shared_scratch(arrays: Arrays, words: Array, shorts: Array) -> Scratch:
    """What the copy of the moves leaves of a block's shared memory."""
    first = WORDS_PER_MOVE * len(arrays.moves)
    return Scratch(words[first:], shorts[SHORTS_PER_WORD * first :])


@portable
def work_in(arrays: Arrays, scratch: Scratch, tile: int, lane: int, lanes: int, cranes: Array) -> Work:
    """The work of one of the `lanes` chains of a tile."""
    first, items = tile * lanes * words_per_chain(arrays), lanes * len(arrays.jobs)
    shorts = scratch.shorts[SHORTS_PER_WORD * (first + items) + lane :]
    return Work(
        shorts[:items:lanes],
        shorts[items : 2 * items : lanes],
        shorts[2 * items : 3 * items : lanes],
        shorts[3 * items : 4 * items : lanes],
        shorts[4 * items : 5 * items : lanes],
        scratch.words[first + lane : first + items : lanes],
        cranes,
    )
