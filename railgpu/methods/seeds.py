"""The host's random numbers. They are hashes, so that they are the same on every machine and in every release."""

from hashlib import blake2b


def derived_seed(seed: int, number: int) -> int:
    """Return 63 bits that are unrelated for any two seeds or numbers."""
    return int.from_bytes(blake2b(f"{seed}/{number}".encode(), digest_size=8).digest()) >> 1
