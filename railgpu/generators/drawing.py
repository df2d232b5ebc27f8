"""Random choices that stay the same in every release of Python."""

import random


def below(rng: random.Random, limit: int) -> int:
    """Only `random()` is promised to stay the same between Python versions."""
    return int(rng.random() * limit)


def sample(rng: random.Random, size: int, count: int) -> list[int]:
    """`count` different numbers below `size`, sorted (Floyd's method)."""
    chosen: set[int] = set()
    for top in range(size - count, size):
        pick = below(rng, top + 1)
        chosen.add(top if pick in chosen else pick)
    return sorted(chosen)
