"""Where the trucks stand that have come and are still waiting."""

from collections.abc import Sequence
from typing import NamedTuple

from railgpu.model.day_schedule import DayMove
from railgpu.model.days.day import Day
from railgpu.model.days.visits import Errand
from railgpu.model.fields import milliseconds
from railgpu.timeline.day_geometry import ROAD


class Stand(NamedTuple):
    x: int
    move: DayMove  # That is to serve the truck there.


def served_errands(facts: Sequence[DayMove]) -> set[tuple[str, bool]]:
    """Return the id of each container that has been taken off its truck, or put on it, and whether it was put on."""
    brought = {(move.container, False) for move in facts}
    return brought | {(move.container, True) for move in facts if move.target.row == ROAD}


def stands_of(day: Day, facts: Sequence[DayMove], ahead: Sequence[DayMove], now: int) -> dict[Errand, Stand]:
    """Return the next errand of each such truck, with the stand that the moves `ahead` give it.

    A truck with a slot has come once it has been served at all. One that comes when it is called never waits.
    """
    served = served_errands(facts)
    planned = {(move.container, False): Stand(move.origin.x, move) for move in ahead if move.origin.row == ROAD}
    planned |= {(move.container, True): Stand(move.target.x, move) for move in ahead if move.target.row == ROAD}
    stands = {}
    for visit in day.visits:
        place = visit[0].place_in(day.containers)
        if place.arrival is None or milliseconds(place.arrival) > now:
            continue
        keys = [(day.containers[errand.container].id, errand.fetches) for errand in visit]
        turn = next((turn for turn, key in enumerate(keys) if key not in served), None)
        if turn is not None and keys[turn] in planned and (place.until is None or turn > 0):
            stands[visit[turn]] = planned[keys[turn]]
    return stands
