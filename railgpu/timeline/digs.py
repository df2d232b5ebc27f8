"""Finds the *digs* of a day's schedule: the moves within storage that only get a container out of another's way."""

from collections import defaultdict
from typing import NamedTuple

from railgpu.model.day_schedule import DayMove
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.stacking import Stacking


class Dig(NamedTuple):
    move: DayMove
    frees: str | None  # The container below it that is lifted next. A dig that only makes room has none.


def digs_of(timeline: DayTimeline) -> list[Dig]:
    """Return them in order of time. In a row with no bays, it is a `from`'s `after` that says what lies on what."""
    day = timeline.day
    below = _containers_below(timeline)
    digs = []
    for stop in timeline.moves:
        move = stop.move
        if move.origin.row not in day.storage or move.target.row not in day.storage:
            continue
        lifts = (lift for name in below[id(move)] for lift in timeline.journeys[name] if lift.start > stop.start)
        freed = min(lifts, key=lambda lift: lift.start, default=None)
        journey = timeline.journeys[move.container]
        target = timeline.geometry.units[move.container].target
        had_arrived = target.at == "stay" or (journey[0] is not stop and timeline.geometry.is_at(move.origin, target))
        if freed or (had_arrived and move.origin.bay is not None):
            digs.append(Dig(move, freed.container if freed else None))
    return digs


def _containers_below(timeline: DayTimeline) -> dict[int, list[str]]:
    """Return, by the identity of each move, the containers off which it lifts its own."""
    below = defaultdict[int, list[str]](list)
    for unit in timeline.day.units:
        for upper in unit.origin.after if unit.origin.at == "storage" else ():
            below[id(timeline.journeys[upper][0].move)].append(unit.id)
    stacking = Stacking(timeline.geometry)
    for event in stacking.play(stop.move for stop in timeline.moves):
        if event.is_lift and event.move.container in stacking.stacks.spots:
            below[id(event.move)] += stacking.stacks.below(event.move.container)
    return below
