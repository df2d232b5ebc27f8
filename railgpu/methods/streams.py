"""Names a stream of random numbers for each round of a run."""

from hashlib import blake2b


def stream_of(seed: int, number: int) -> int:
    """63 bits that are unrelated for any two seeds or numbers."""
    return int.from_bytes(blake2b(f"{seed}/{number}".encode(), digest_size=8).digest()) >> 1
