"""From a day to its problem."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import TYPE_CHECKING

from railgpu.model.days.parts import DayCrane, Train
from railgpu.model.days.parts import Place as DayPlace
from railgpu.model.fields import milliseconds
from railgpu.model.lowering import narrowed
from railgpu.model.problem import End, Gantry, Place, Problem, Row, Stand, Transfer, Visit, Yard

if TYPE_CHECKING:
    from railgpu.model.days.day import Day

ROAD = "road"


def metre(position: float) -> int:
    """A half goes up."""
    return (round(position * 1000) + 500) // 1000


def pace(speed: float) -> int:
    """Milliseconds for a metre."""
    return round(60_000 / speed)


def wagon_ends(train: Train) -> list[int]:
    """In millimetres: wagon w lies between items w − 1 and w."""
    step = -1 if train.reversed else 1
    return list(accumulate((step * round(length * 1000) for length in train.lengths), initial=round(train.head * 1000)))


def lower(day: "Day") -> Problem:
    """Needs every name to be unique and known."""
    road, gap = metre(day.road), metre(day.gap)
    cranes = []
    for crane in day.cranes:
        start, *breaks = _stands(crane)
        lowest, highest = map(metre, crane.range or day.rails)
        cranes.append(Gantry(Place(start.x, road), start.end, lowest, highest, breaks=tuple(breaks)))
    rows = [Row(ROAD, road, False)]
    rows += [Row(name, metre(y), kind is day.storage) for kind in (day.tracks, day.storage) for name, y in kind.items()]
    yard = Yard(
        rows=tuple(rows),
        trains=tuple(_visits(day)),
        transfers=tuple(_Transfers(day, rows)),
        shunting=milliseconds(day.shunting),
        **day.weights.to_dict(),
    )
    return Problem(pace(day.gantry_speed), pace(day.trolley_speed), True, gap, narrowed(cranes, gap), (), yard)


def _stands(crane: DayCrane) -> list[Stand]:
    """The wait until it is ready, and then its breaks. Those that overlap at one x are one."""
    stands = [Stand(0, milliseconds(crane.ready), metre(crane.x))]
    for pause in sorted(crane.breaks, key=lambda pause: (pause.start, pause.end)):
        x = metre(crane.x if pause.x is None else pause.x)
        stand, last = Stand(milliseconds(pause.start), milliseconds(pause.end), x), stands[-1]
        # One that ends before it starts is kept, to be refused.
        if stand.x == last.x and stand.start < last.end and stand.start <= stand.end:
            stands[-1] = last._replace(end=max(last.end, stand.end))
        else:
            stands.append(stand)
    return stands


def _visits(day: "Day") -> list[Visit]:
    earlier, last_on = dict[int, int | None](), dict[str, int]()
    for index, train in sorted(enumerate(day.trains), key=lambda each: each[1].arrival):
        earlier[index], last_on[train.track] = last_on.get(train.track), index
    return [
        Visit(
            t.name, milliseconds(t.arrival), None if t.departure is None else milliseconds(t.departure), earlier[index]
        )
        for index, t in enumerate(day.trains)
    ]


def on_wagons(day: "Day") -> dict[tuple[str | None, int | None], list[int]]:
    """The containers that come on each wagon."""
    found = defaultdict[tuple[str | None, int | None], list[int]](list)
    for index, container in enumerate(day.containers):
        if container.origin.train:
            found[container.origin.train, container.origin.wagon].append(index)
    return found


class _Transfers:
    def __init__(self, day: "Day", rows: list[Row]) -> None:
        self._day, self._rows = day, {row.name: index for index, row in enumerate(rows)}
        self._trains = {train.name: index for index, train in enumerate(day.trains)}
        self._ids = {container.id: index for index, container in enumerate(day.containers)}
        self._wagon_ends: dict[int, list[int]] = {}

    def __iter__(self) -> Iterator[Transfer]:
        containers, aboard = self._day.containers, on_wagons(self._day)
        for index, container in enumerate(containers):
            slots = set(container.target.slots)
            blockers = tuple(
                other
                for other in aboard.get((container.target.train, container.target.wagon), ())
                if other != index
                and not (slots and (theirs := containers[other].origin.slots) and slots.isdisjoint(theirs))
            )
            handling = milliseconds(self._day.handling if container.handling is None else container.handling)
            yield Transfer(container.id, handling, self._end(container.origin), self._end(container.target), blockers)

    def _end(self, place: DayPlace) -> End:
        x, after = (
            None if place.x is None else metre(place.x),
            tuple(dict.fromkeys(map(self._ids.__getitem__, place.after))),
        )
        if place.at == "storage":
            return End(self._rows[place.row] if place.row else None, x, 0, None, after)
        if place.train is None or place.wagon is None:
            due = None if place.due is None else milliseconds(place.due)
            return End(
                self._rows[ROAD], x, milliseconds(place.arrival or 0), due, after, None, place.arrival is not None
            )
        train = self._day.trains[number := self._trains[place.train]]
        if x is None:
            ends = self._wagon_ends.get(number) or self._wagon_ends.setdefault(number, wagon_ends(train))
            x = (ends[place.wagon - 1] + ends[place.wagon] + 1000) // 2000
        departure = None if train.departure is None else milliseconds(train.departure)
        return End(self._rows[train.track], x, milliseconds(train.arrival), departure, after, number)
