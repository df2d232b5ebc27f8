"""The rows of a study's tables. They need no extra."""

from typing import NamedTuple


class Observation(NamedTuple):
    """One run. `rpd` is the percent by which it is above the best of all runs on its instance, lateness first."""

    instance: str
    alpha: float
    temperature: float
    cooling: float
    seed: int
    rpd: float


class Effect(NamedTuple):
    """Sequential sums of squares. On a full grid they equal the adjusted ones, which the paper prints beside them."""

    source: str
    df: int
    sum_of_squares: float
    mean_square: float | None
    f: float | None
    p: float | None
