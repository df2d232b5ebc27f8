"""Lanes: how one kernel source runs several chains at once in a CPU's vector unit, and one in each CUDA thread.

A `Lanes` value is one 32-bit integer for each of the chains that run together. They run in lockstep, so no branch or
loop may depend on such a value: a choice is written as `where(mask, this, that)`. Plain integers are the same in all
lanes, and may steer branches and loops. They mix freely with lanes in arithmetic.

Lanes have `+ - * & | ^ << >>`, `min`, `max` and `abs`. A comparison gives a `Mask`, and masks have `&` and `|`. No
result may depend on an overflow.

This file says what each operation means, for one lane, in plain Python. That is what numba's CUDA simulator runs, and
the twin against which the compiled lanes are tested. `targets/lane_types.py` teaches the same to the compiler.
"""

from typing import Any, Generic, TypeVar

from railgpu_kernels.core.arrays import Array

Lanes = int
Mask = bool

WARP = 32  # The threads that a GPU runs in lockstep.

Value = TypeVar("Value")


def where(mask: Mask, if_true: Value, if_false: Value) -> Value:
    """Choose in each lane between two numbers, or field by field between two named tuples."""
    return if_true if mask else if_false


def negated(mask: Mask) -> Mask:
    """Return the mask of the other lanes."""
    return not mask


def any_lane(mask: Mask) -> bool:
    """Tell whether the mask is true in some lane. Use it only to skip work that would change nothing."""
    return mask


def full_like(lanes: Lanes, value: int) -> Lanes:
    """Return as many lanes as `lanes` has, each holding `value`."""
    return int(value)


def gather(array: Array, index: Lanes) -> Lanes:
    """Read each lane's own element of an array of 32-bit integers."""
    return int(array[index])


def scatter(array: Array, index: Lanes, value: Lanes) -> None:
    """Write each lane's own element of an array of 32-bit integers."""
    array[index] = value


def gather_record(kind: type[Value], array: Array, index: Lanes) -> Value:
    """Read each lane's own element of an array of `record_of_words(kind)`."""
    return kind(*array[index].item())


class Counter:
    """A number, or one for each lane, that called functions can advance. It ends with the function that made it."""

    def __init__(self, start: Lanes) -> None:
        self.value = int(start)


def advance(counter: Counter, step: int) -> Lanes:
    """Add `step` to the counter and return its new value, of which only the low 32 bits count."""
    counter.value += step
    return counter.value


class LaneTable(Generic[Value]):
    """Scratch memory in which each lane has its own rows. A row is a number, or a named tuple of numbers.

    The same word of all lanes lies side by side. So a plain integer as the index is one load or store for all of them,
    while an index that differs from lane to lane is far slower on a CPU.
    """

    def __init__(self, words: Array, kind: Any = None) -> None:
        self.words = words
        self.kind = kind

    def __getitem__(self, index: Lanes) -> Value:
        if self.kind is None:
            return int(self.words[index])  # type: ignore[return-value]
        return self.kind(*self._row(index).tolist())

    def __setitem__(self, index: Lanes, row: Value) -> None:
        if self.kind is None:
            self.words[index] = row
        else:
            self._row(index)[:] = row

    def _row(self, index: int) -> Array:
        size = len(self.kind._fields)
        return self.words[index * size : (index + 1) * size]


Tile = LaneTable[Lanes]  # All the scratch memory of the lanes that run together.


def tile_at(memory: Array, first: int, lanes: Lanes) -> Tile:
    """Return the tile that begins at `memory[first]`. A single lane takes every 32nd word, as in a warp."""
    return LaneTable(memory[first::WARP])


def column_in(tile: Tile, first_word: int) -> LaneTable[Lanes]:
    """Return the table of numbers that begins at that word of each lane's share of the tile."""
    return LaneTable(tile.words[first_word:])


def table_in(tile: Tile, first_word: int, kind: type[Value]) -> LaneTable[Value]:
    """Return the table of named tuples that begins at that word of each lane's share of the tile."""
    return LaneTable(tile.words[first_word:], kind)


def consecutive(first: int, width: int) -> Lanes:
    """Return `width` lanes that hold `first`, `first` + 1, and so on. The width has to be a constant."""
    assert width == 1, "plain Python runs one lane at a time"
    return int(first)
