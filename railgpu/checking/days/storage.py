"""How full a day's storage is: the rows of bays over time, and the tallest pile in a row with no limit of room."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from railgpu.model.day_schedule import Point
from railgpu.model.fields import seconds
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.stacking import events_of

USUAL_LENGTH = 12  # The metres that a container is taken to cover in a row with no bays, if the day has no kinds.


@dataclass(frozen=True)
class YardFill:
    """What the rows of bays hold from that second on.

    `share` is of all their room. A container that does not stack takes up all tiers of its bays.
    """

    time: float
    containers: int
    share: float


@dataclass(frozen=True)
class Pile:
    """So many containers overlap at that second, at one place of a row that has no bays."""

    height: int
    row: str
    x: int
    time: float


def _changes(timeline: DayTimeline) -> Iterator[tuple[int, str, Point, int]]:
    """Yield the time, the container, the place, and 1 or −1 whenever one comes into storage or leaves it."""
    for unit in timeline.day.units:
        origin = unit.origin
        if origin.row is not None:
            yield 0, unit.id, Point.model_construct(row=origin.row, x=timeline.geometry.x_of(origin)), 1
    for event in events_of(stop.move for stop in timeline.moves):
        if event.point.row in timeline.day.storage:
            yield max(0, event.time), event.move.container, event.point, -1 if event.is_lift else 1


def yard_fills(timeline: DayTimeline) -> list[YardFill]:
    """Return one for the opening, and one for each change. A day with no bays has none."""
    yard = timeline.day.yard
    if not yard.rows:
        return []
    room = sum(row.bays * row.bay_length * row.tiers for row in yard.rows.values())
    fills = {0: YardFill(0, 0, 0)}
    containers = 0
    taken = 0.0
    for time, container, point, change in _changes(timeline):
        if row := yard.rows.get(point.row):
            kind = timeline.geometry.units[container].kind
            tiers = 1 if yard.stacks(kind) else row.tiers
            containers += change
            taken += change * yard.span_of(kind, point.row) * row.bay_length * tiers
            fills[time] = YardFill(seconds(time), containers, round(abs(taken) / room, 6))
    return list(fills.values())


def tallest_pile(timeline: DayTimeline) -> Pile | None:
    """Return None if nothing is ever put into a row with no bays."""
    unlimited = set(timeline.day.yard.unlimited_rows)
    heights = Counter[tuple[str, int]]()
    tallest = None
    for time, container, point, change in _changes(timeline) if unlimited else ():
        if point.row not in unlimited:
            continue
        for x in _metres_under(timeline.geometry, container, point.x):
            heights[point.row, x] += change
            if heights[point.row, x] > (tallest.height if tallest else 0):
                tallest = Pile(heights[point.row, x], point.row, point.x, seconds(time))
    return tallest


def _metres_under(geometry: DayGeometry, container: str, x: int) -> range:
    kind = geometry.units[container].kind
    length = USUAL_LENGTH if kind is None else max(1, int(geometry.day.kinds[kind].length))
    return range(x - length // 2, x - length // 2 + length)
