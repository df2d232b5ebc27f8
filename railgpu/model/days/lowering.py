"""From a day to its problem."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from railgpu.model.days.parts import DayCrane, Train, Unit, y_of
from railgpu.model.days.parts import Place as DayPlace
from railgpu.model.days.problem import ROAD_ROW, DayProblem, End, TrainStay, Transfer, YardRow
from railgpu.model.days.visits import Errand
from railgpu.model.fields import milliseconds
from railgpu.model.problem import Gantry, GridPlace, Standstill, narrowed

if TYPE_CHECKING:
    from railgpu.model.days.day import Day

ROAD = "road"


def metre(position: float) -> int:
    """Round a position to whole metres. A half goes up."""
    return (round(position * 1000) + 500) // 1000


def pace(speed: float) -> int:
    """Return the milliseconds for a metre, at a speed in metres a minute."""
    return round(60_000 / speed)


def wagon_ends(train: Train) -> list[int]:
    """Return the couplings' x in millimetres. Wagon w lies between items w − 1 and w."""
    step = -1 if train.reversed else 1
    return list(accumulate((step * round(length * 1000) for length in train.lengths), initial=round(train.head * 1000)))


def lower(day: "Day", units: Sequence[Unit]) -> DayProblem:
    """`units` are its containers as the rules read them. Every name in the day must be unique and known."""
    road = metre(day.road)
    gap = metre(day.gap)
    cranes = []
    for crane in day.cranes:
        start, *breaks = _standstills(crane)
        lowest, highest = map(metre, crane.range or day.rails)
        cranes.append(Gantry(GridPlace(start.x, road), start.end, lowest, highest, breaks=tuple(breaks)))
    rows = [YardRow(ROAD, road, is_storage=False)]
    rows += [YardRow(name, metre(y), is_storage=False) for name, y in day.tracks.items()]
    rows += [YardRow(name, metre(y_of(row)), is_storage=True) for name, row in day.storage.items()]
    return DayProblem(
        gantry_time=pace(day.gantry_speed),
        trolley_time=pace(day.trolley_speed),
        physical=True,
        spacing=gap,
        cranes=narrowed(cranes, gap),
        rows=tuple(rows),
        trains=tuple(_train_stays(day)),
        transfers=tuple(_Transfers(day, units, rows)),
        shunting=milliseconds(day.shunting),
        reserve=milliseconds(day.reserve),
        driving=milliseconds(day.driving),
        yard=day.yard,
        clock=day.clock,
        weights=day.weights.to_dict(),
    )


def _standstills(crane: DayCrane) -> list[Standstill]:
    """Return the wait until it is ready, and then its breaks. Those that overlap at one x are joined."""
    found = [Standstill(0, milliseconds(crane.ready), metre(crane.x))]
    for pause in sorted(crane.breaks, key=lambda pause: (pause.start, pause.end)):
        x = metre(crane.x if pause.x is None else pause.x)
        own = Standstill(milliseconds(pause.start), milliseconds(pause.end), x)
        last = found[-1]
        # One that ends before it starts is kept, to be refused.
        if own.x == last.x and own.start < last.end and own.start <= own.end:
            found[-1] = last._replace(end=max(last.end, own.end))
        else:
            found.append(own)
    return found


def _train_stays(day: "Day") -> Iterator[TrainStay]:
    earlier: dict[int, int | None] = {}
    last_on_track: dict[str, int] = {}
    for index, train in sorted(enumerate(day.trains), key=lambda each: each[1].arrival):
        earlier[index] = last_on_track.get(train.track)
        last_on_track[train.track] = index
    for index, train in enumerate(day.trains):
        yield TrainStay(train.name, milliseconds(train.arrival), _optional_time(train.departure), earlier[index])


def _optional_time(time: float | None) -> int | None:
    return None if time is None else milliseconds(time)


def on_wagons(day: "Day") -> dict[tuple[str | None, int | None], list[int]]:
    """Return the containers that come on each wagon, by train and wagon."""
    found = defaultdict[tuple[str | None, int | None], list[int]](list)
    for index, container in enumerate(day.containers):
        if container.origin.train:
            found[container.origin.train, container.origin.wagon].append(index)
    return found


class _Transfers:
    def __init__(self, day: "Day", units: Sequence[Unit], rows: list[YardRow]) -> None:
        self._day = day
        self._units = units
        self._rows = {row.name: index for index, row in enumerate(rows)}
        self._trains = {train.name: index for index, train in enumerate(day.trains)}
        self._ids = {container.id: index for index, container in enumerate(day.containers)}
        self._aboard = on_wagons(day)
        self._wagon_ends: dict[int, list[int]] = {}
        self._previous_errands = {later: earlier for visit in day.visits for earlier, later in pairwise(visit)}
        self._last_errands = {visit[-1] for visit in day.visits}

    def __iter__(self) -> Iterator[Transfer]:
        for index, unit in enumerate(self._units):
            yield Transfer(
                id=unit.id,
                handling=milliseconds(self._day.handling_of(unit)),
                origin=self._end(unit.origin, Errand(index, fetches=False)),
                target=self._end(unit.target, Errand(index, fetches=True)),
                blockers=tuple(self._blockers(index)),
                kind=unit.kind,
                leaves=unit.target.leaves,
                is_stock=unit.target.at == "stay",
            )

    def _blockers(self, index: int) -> Iterator[int]:
        """Yield the others that come on its target's wagon, unless both name their slots and those differ."""
        target = self._units[index].target
        for other in self._aboard.get((target.train, target.wagon), ()):
            slots = self._day.containers[other].origin.slots
            is_beside = target.slots and slots and set(slots).isdisjoint(target.slots)
            if other != index and not is_beside:
                yield other

    def _end(self, place: DayPlace, errand: Errand) -> End:
        x = None if place.x is None else metre(place.x)
        after = tuple(dict.fromkeys(self._ids[name] for name in place.after))
        if place.at in ("storage", "stay"):
            row = self._rows[place.row] if place.row else None
            return End(row, x, 0, None, after, bay=place.bay, tier=place.tier or 1)
        if place.train is None or place.wagon is None:
            return End(
                row=ROAD_ROW,
                x=x,
                release=milliseconds(place.arrival or 0),
                due=_optional_time(place.due),
                after=after,
                has_truck=place.arrival is not None,
                previous_errand=self._previous_errands.get(errand),
                ends_visit=errand in self._last_errands,
            )
        number = self._trains[place.train]
        train = self._day.trains[number]
        if x is None:
            x = self._middle_of_wagon(number, place.wagon)
        release = milliseconds(train.arrival)
        return End(self._rows[train.track], x, release, _optional_time(train.departure), after, number)

    def _middle_of_wagon(self, train: int, wagon: int) -> int:
        if train not in self._wagon_ends:
            self._wagon_ends[train] = wagon_ends(self._day.trains[train])
        ends = self._wagon_ends[train]
        return (ends[wagon - 1] + ends[wagon] + 1000) // 2000
