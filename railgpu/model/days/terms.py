"""The terms of a day's cost. Each is a sum of seconds, and the cost is their weighted sum.

This table is the only place that defines them. The search, the rule checker and the reports all read it.
"""

from collections.abc import Callable
from typing import NamedTuple


class Touch(NamedTuple):
    """One of the two moments of a container's journey that a term can count: its pickup, or its delivery.

    Stock has neither.
    """

    is_delivery: bool
    has_truck: bool  # Whether it is at a truck that comes by itself, and then waits.
    ends_visit: bool  # Whether that truck has no further errand.
    is_on_train: bool
    arrival: int  # Of the truck or train there, in milliseconds. Storage has 0.
    other_arrival: int  # The same at the container's other place.


def _no_wait(touch: Touch) -> None:
    return None


class Term(NamedTuple):
    """A term adds up whichever of the things below it names."""

    name: str
    usual_weight: int
    meaning: str
    # From when a touch is waited for, or None if it is not. The wait lasts until the end of the move that makes it.
    waits_since: Callable[[Touch], int | None] = _no_wait
    counts_crane_time: bool = False
    counts_makespan: bool = False
    counts_reserve: bool = False  # The time by which each move on a train ends within that train's reserve.
    counts_burying: bool = False  # The handling of each container that ends the day above one that leaves sooner.


def _truck_waits_since(touch: Touch) -> int | None:
    return touch.arrival if touch.has_truck and touch.ends_visit else None


def _backlog_since(touch: Touch) -> int | None:
    if touch.is_delivery and not touch.has_truck:
        return max(touch.arrival, touch.other_arrival)
    return None


TERMS = (
    Term("truck_time", 100, "the time from each truck's arrival until it is served", waits_since=_truck_waits_since),
    Term("crane_time", 30, "the time of all moves and empty trips", counts_crane_time=True),
    Term("makespan", 10, "the end of the last move", counts_makespan=True),
    Term(
        "backlog",
        1,
        "for each container that no truck waits to fetch, the time from when both its places are there to its delivery",
        waits_since=_backlog_since,
    ),
    Term("reserve", 300, "for each move on a train, how far into that train's reserve it ends", counts_reserve=True),
    Term(
        "digging",
        30,
        "the handling of each container that ends the day above one that leaves sooner",
        counts_burying=True,
    ),
)

# Batches find their stored runs by options that spell these out even at a weight of 0. Later terms are left out then.
FIRST_RELEASED = ("truck_time", "crane_time", "makespan", "backlog")
