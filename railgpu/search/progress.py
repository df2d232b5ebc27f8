"""What `on_progress` is told."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """The state of a search: sent for each better schedule, and about ten times a second. Times are seconds."""

    seconds: float
    iterations: int
    moves_tried: int
    makespan: float
    lateness: float
    lower_bound: float


OnProgress = Callable[[Progress], object]
