"""Streams of random numbers, for one thread or for each lane.

A stream is a counter whose values are scrambled by a hash. Every step is masked to 31 bits, so it gives the same
numbers in 32-bit lanes, in 64-bit integers and in Python. Start one with `Stream(seed_for(...))`.
"""

from railgpu_kernels.core.lanes import Counter, Lanes, Mask, advance
from railgpu_kernels.core.portable import portable

Stream = Counter

LOW_31_BITS = (1 << 31) - 1
GOLDEN_STEP = 0x4F1BBCDD  # An odd number near 2^31 ÷ the golden ratio, so that the counter takes every value once.
MULTIPLIERS = (0x7FEB352D, 0x2C1B3C6D)
CERTAIN = 256  # Chances are given out of this.
HALF = CERTAIN // 2


@portable
def _scramble(value: Lanes) -> Lanes:
    """Map 31 bits one to one to 31 others that look unrelated."""
    value = ((value ^ (value >> 16)) * MULTIPLIERS[0]) & LOW_31_BITS
    value = ((value ^ (value >> 15)) * MULTIPLIERS[1]) & LOW_31_BITS
    return value ^ (value >> 15)


@portable
def seed_for(round_seed: int, purpose: int, index: Lanes) -> Lanes:
    """Return a seed of its own for each purpose within a round, and for each turn or subproblem `index`."""
    purpose_seed = _scramble((round_seed + purpose * GOLDEN_STEP) & LOW_31_BITS)
    return _scramble(_scramble(index) ^ purpose_seed)


@portable
def random_bits(stream: Stream) -> Lanes:
    """Draw 31 random bits."""
    return _scramble(advance(stream, GOLDEN_STEP) & LOW_31_BITS)


@portable
def below(stream: Stream, limit: Lanes) -> Lanes:
    """Draw a number from 0 to `limit` − 1, in 32,768 even steps. The limit is at most 65,536."""
    return ((random_bits(stream) >> 16) * limit) >> 15


@portable
def chance(stream: Stream, share: int) -> Mask:
    """Be true `share` times out of CERTAIN."""
    return below(stream, CERTAIN) < share
