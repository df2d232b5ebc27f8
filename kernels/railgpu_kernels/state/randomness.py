"""Random numbers as a function of a stream and a counter, so that there is no state to store or to split."""

from railgpu_kernels.core.portable import int64, portable, uint64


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
