"""How cranes keep clear of each other on their rails. Times are milliseconds.

A place is the gantry's time to get there from x = 0, less the room for all lower cranes. So two cranes are clear of
each other as long as the lower one's place is not above the other's.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

FOREVER = 2**60


class Claim(NamedTuple):
    """A crane may be at that place at any time from `start` to `end`. Between two claims it goes at full speed."""

    crane: int
    start: int
    end: int
    place: int

    def later_by(self, time: int) -> "Claim":
        return Claim(self.crane, self.start + time, min(FOREVER, self.end + time), self.place)


def earliest_start(wanted: Sequence[Claim], others: Iterable[Claim]) -> int:
    """Return by how much one crane's claims have to be put off, to come after all those that are in their way."""
    start = 0
    for other in others:
        for own in wanted:
            depth = other.place - own.place if other.crane < own.crane else own.place - other.place
            if depth > 0 and other.crane != own.crane:
                start = max(start, other.end + depth - own.start)
    return start


def clear_of(claims: Iterable[Claim], crane: int, place: int, start: int, end: int) -> int:
    """Return the place nearest to that one at which the crane can be from `start` to `end`."""
    for other in claims:
        time_between = max(0, other.start - end, start - other.end)
        if other.crane < crane:
            place = max(place, other.place - time_between)
        elif other.crane > crane:
            place = min(place, other.place + time_between)
    return place


def towards(here: int, there: int, time: int) -> int:
    """Return how far one gets in that time."""
    return min(max(there, here - time), here + time)
