"""Who follows a running search, and who may end it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from railgpu.model.schedule import Schedule


@dataclass(frozen=True)
class Progress:
    """The state of a search: sent for each better schedule, and about ten times a second. Times are seconds."""

    seconds: float
    iterations: int
    moves_tried: int
    makespan: float
    lateness: float
    lower_bound: float
    cost: float | None = None  # of a day's schedule


OnProgress = Callable[[Progress], object]
OnBest = Callable[[Schedule], object]


def never() -> bool:
    return False


class Listeners(NamedTuple):
    on_progress: OnProgress | None = None
    on_best: OnBest | None = None
    is_cancelled: Callable[[], bool] = never  # asked about a hundred times a second
