"""A time that no schedule can meet. That is no error, but a planner should hear of it before the search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MissedTime:
    """A container's due time, or else a train's departure, and the earliest at which that work can end."""

    message: str
    container: str | None
    train: int
    due: float
    earliest: float

    def __str__(self) -> str:
        return self.message
