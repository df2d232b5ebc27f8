"""The random numbers of the paper's methods: 63 bits for any seed and counter, so that there is no state to keep.

One such number is enough for several choices. A `Field` names the bits that decide one of them.
"""

from typing import NamedTuple

from railgpu_kernels.core.acceptance import QUANTILE_BITS, threshold_at
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable, uint64

FRACTION_BITS = 20
ONE = 1 << FRACTION_BITS  # A probability of 1.


class Field(NamedTuple):
    """Consecutive bits of a random number."""

    lowest_bit: int
    length: int


FIRST_FRACTION = Field(0, FRACTION_BITS)
SECOND_FRACTION = Field(FRACTION_BITS, FRACTION_BITS)
QUANTILE = Field(63 - QUANTILE_BITS, QUANTILE_BITS)


@portable
def random_number(seed: int, counter: int) -> int:
    """Return 63 random bits, by the SplitMix64 function of Steele, Lea and Flood (2014)."""
    bits = uint64(seed) + uint64(counter) * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return int64((bits ^ (bits >> uint64(31))) >> uint64(1))


@portable
def chain_seed(round_seed: int, chain: int) -> int:
    """Return a chain's own seed in a round."""
    return random_number(round_seed, (1 << 32) + chain)


@portable
def read(number: int, field: Field) -> int:
    return (number >> field.lowest_bit) & ((1 << field.length) - 1)


@portable
def choose(number: int, field: Field, count: int) -> int:
    """Return a value from 0 to `count` − 1 by that field of the random number. It needs no division."""
    return (read(number, field) * count) >> field.length


@portable
def threshold(quantiles: Array, number: int, temperature: int) -> int:
    """Return the acceptance threshold that the random number gives, at a temperature in DEGREEs."""
    return threshold_at(quantiles, read(number, QUANTILE), temperature)
