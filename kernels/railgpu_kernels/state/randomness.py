"""Random numbers as a function of a stream and a counter, so that there is no state to store or to split."""

from decimal import Decimal
from functools import cache

import numpy as np

from railgpu_kernels.state.layout import Array
from railgpu_kernels.state.portable import int64, portable, uint64

QUANTILE_BITS = 10
QUANTILE_SCALE = 256
DEGREE = 256  # temperatures are in 1/256 of a unit of energy


@cache
def exponential_quantiles() -> Array:
    """−ln(u) at evenly spaced u. Decimal gives the same digits on every machine; a float logarithm need not."""
    size = 1 << QUANTILE_BITS
    return np.array([round(-(Decimal(2 * i + 1) / (2 * size)).ln() * QUANTILE_SCALE) for i in range(size)], np.uint16)


@portable
def random_bits(stream: int, counter: int) -> int:
    """63 random bits, by the SplitMix64 function of Steele, Lea and Flood (2014)."""
    bits = uint64(stream) + uint64(counter) * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return int64((bits ^ (bits >> uint64(31))) >> uint64(1))


@portable
def chain_stream(stream: int, chain: int) -> int:
    """A chain's own stream in a round."""
    return random_bits(stream, (1 << 32) + chain)


@portable
def below(bits: int, limit: int) -> int:
    """A number in [0, limit) from the low 20 bits of `bits`, without a division."""
    return ((bits & 0xFFFFF) * limit) >> 20


@portable
def threshold(quantiles: Array, bits: int, temperature: int) -> int:
    """The rise in energy to accept, from the top bits of `bits`: at least d with probability exp(−d / temperature)."""
    return (temperature * int64(quantiles[uint64(bits >> (63 - QUANTILE_BITS))])) >> 16
