"""A day's work lists, which name places in the terminal's own words."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from railgpu.checking.days.figures import DayFigures, day_figures
from railgpu.checking.days.totals import totalled
from railgpu.formats.days.day_list import ENDS, PlaceNames
from railgpu.formats.dialect import Dialect
from railgpu.formats.lists import BREAK, ID_SPELLINGS, read_moves
from railgpu.formats.state_rows import STATUS
from railgpu.formats.tables.columns import Columns, heading_key
from railgpu.formats.tables.rows import Row
from railgpu.formats.tables.table import Table, read_tables
from railgpu.formats.work_lists.base import Cells, Step, WorkList, joined
from railgpu.model.day_schedule import DayMove, DaySchedule, Point
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.schedule import Schedule
from railgpu.support.faults import Faults
from railgpu.support.numbers import read_whole
from railgpu.timeline.day_geometry import ROAD, DayGeometry
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.digs import digs_of
from railgpu.timeline.stacking import with_tiers
from railgpu.timeline.stops import Stop

HEADER = (
    "crane",
    "step",
    "start",
    "end",
    "container",
    "from",
    "from_wagon",
    "from_x",
    "to",
    "to_wagon",
    "to_x",
    "notes",
)
HEADER_WITH_BAYS = (*HEADER[:8], "from_bay", "from_tier", *HEADER[8:11], "to_bay", "to_tier", "notes")
COLUMNS = Columns(
    ID_SPELLINGS
    | {heading_key(name): name for name in (*HEADER_WITH_BAYS, STATUS) if name not in ("step", "notes")}
    | {f"{end}metre": f"{end}_x" for end in ENDS},
    required=("container", "crane", "start"),
    times=("start", "end"),
)
# For a container that the day does not have. `check` names it, and a replan takes it as cancelled.
NOWHERE = Point(row=ROAD, x=0)


class _Location(NamedTuple):
    """An end of a move."""

    kind: str  # A train, a truck or storage.
    name: str  # The train's or the row's, or "truck".
    point: Point
    wagon: int | None = None
    truck: str | None = None  # Its name.

    def __str__(self) -> str:
        if self.wagon:
            return f"train {self.name}, wagon {self.wagon}"
        if self.point.bay is not None:
            return f"row {self.name}, bay {self.point.bay}, tier {self.point.tier}"
        what = {"train": f"train {self.name}", "storage": f"row {self.name}"}.get(self.kind, self.name)
        if self.truck:
            what += f" {self.truck}"
        return f"{what} at {self.point.x} m"

    def cells(self, end: str) -> dict[str, object]:
        fields = {"wagon": self.wagon, "x": self.point.x, "bay": self.point.bay, "tier": self.point.tier}
        return {end: self.name} | {f"{end}_{field}": value for field, value in fields.items()}


class DayWorkList(WorkList):
    position_words = "at {x} m, trolley at {y} m"
    timeline: DayTimeline

    def __init__(self, day: Day, schedule: Schedule) -> None:
        super().__init__(day, schedule, DayTimeline(day, schedule))
        self._day = day
        self._geometry = self.timeline.geometry
        self.header = HEADER_WITH_BAYS if day.yard.rows else HEADER
        self._digs = {id(dig.move): dig for dig in digs_of(self.timeline)}
        self._left_behind = set(day.left_behind)
        on_trains = self.timeline.on_trains.items()
        self._finishes = {id(max(stops, key=lambda stop: stop.end)): train for train, stops in on_trains if stops}

    def step_of(self, stop: Stop, number: int | None, status: str) -> Step:
        if stop.move is None:
            until = f"until {self._day.clock.brief(seconds(stop.end))}"
            return Step(stop, number, BREAK, f"stand at {round(stop.origin.x)} m", until, "", status)
        origin, target = self._locations(stop)
        category = "dig" if id(stop.move) in self._digs else category_of(origin.kind, target.kind)
        return Step(stop, number, category, str(origin), str(target), joined(self._notes(stop)), status)

    def cells_of(self, stop: Stop) -> dict[str, object]:
        if stop.move is None:
            return {"from": BREAK, "from_x": round(stop.origin.x)}
        origin, target = self._locations(stop)
        trucks = (f"truck {location.truck}" for location in (origin, target) if location.truck)
        notes = joined([*trucks, *self._notes(stop)])
        return {"container": stop.container, **origin.cells("from"), **target.cells("to"), "notes": notes}

    def sheet_heading(self, column: str) -> str:
        return column.replace("_x", " metre").replace("_", " ")

    def _locations(self, stop: Stop) -> tuple[_Location, _Location]:
        unit = self._geometry.units[stop.container]
        move = stop.move
        return self._location(move.origin, unit.origin, move.start), self._location(move.target, unit.target, move.end)

    def _location(self, point: Point, place: Place, time: float) -> _Location:
        """A fact may have touched a train or a truck that is not the container's own."""
        if point.row == ROAD:
            return _Location("truck", "truck", point, truck=place.truck)
        if point.row not in self._day.tracks:
            return _Location("storage", point.row, point)
        if place.train and self._geometry.is_at(point, place):
            return _Location("train", place.train, point, place.wagon)
        train = self._geometry.train_on(point.row, time)
        return _Location("train", train.name if train else point.row, point)

    def _notes(self, stop: Stop) -> Iterator[str]:
        unit = self._geometry.units[stop.container]
        if dig := self._digs.get(id(stop.move)):
            yield "dig, to make room" if dig.frees is None else f"dig for {dig.frees}"
        if unit.kind:
            yield unit.kind
        yield from (f"{heading}: {text}" for heading, text in unit.notes.items())
        if unit.target.at == "stay":
            return
        pickup, delivery = self.timeline.contacts_of(unit)
        for preposition, (place, own) in (("from", pickup), ("into", delivery)):
            if own is stop and place.slots:
                yield f"{preposition} slot {' + '.join(map(str, place.slots))}"
            if own is stop and place.at == "truck" and place.arrival is None:
                yield "call the truck"
        if delivery.stop is not stop:
            purposes = {"train": f"train {unit.target.train}", "truck": "its truck", "storage": "now"}
            yield f"parked for {purposes[unit.target.at]}"
        if delivery.stop is stop and unit.id in self._left_behind:
            yield "left behind, as it has missed the cut-off"
        if train := self._finishes.get(id(stop)):
            yield f"last move of train {train}"

    def further_sheets(self) -> dict[str, list[Cells]]:
        key = day_figures(self._day, self.schedule)
        return {"Trains": list(self._train_rows(key)), "Trucks": list(self._truck_rows(key))}

    def _cell(self, time: float | None) -> object:
        return None if time is None else self._day.clock.cell(time)

    def _train_rows(self, key: DayFigures) -> Iterator[Cells]:
        yield "train", "there", "done", "departure", "margin (min)", "why it is late"
        for train in key.trains:
            times = map(self._cell, (train.there, train.done, train.departure))
            yield train.name, *times, _in_minutes(train.margin), train.cause

    def _truck_rows(self, key: DayFigures) -> Iterator[Cells]:
        names = ("truck",) if any(visit.truck for visit in key.trucks) else ()
        yield "arrives", "truck of", "it", "stands at (m)", "under crane", "served", "takes (min)", "late (s)", *names
        for visit in key.trucks:
            arrives = "when called" if visit.arrival is None else self._cell(visit.arrival)
            errand = "brings" if visit.brings else "fetches"
            served = self._cell(visit.end)
            takes = _in_minutes(visit.time)
            name = (visit.truck,) if names else ()
            yield arrives, visit.container, errand, visit.x, visit.crane, served, takes, visit.late or None, *name


def category_of(origin: str, target: str) -> str:
    """Return the category of a move or a journey between those kinds of place."""
    if "truck" in (origin, target):
        return "truck"
    return "storage" if "storage" in (origin, target) else "train to train"


def _in_minutes(time: float | None) -> float | None:
    return None if time is None else round(time / 60, 1)


def read_schedule(content: bytes, day: Day, encoding: str | None = None) -> DaySchedule:
    return schedule_in(read_tables(content, COLUMNS, encoding), day)


def schedule_in(tables: Sequence[Table], day: Day) -> DaySchedule:
    """An empty `end` is worked out, and an empty place is the container's own, or where it was put down last.

    An empty tier is worked out too.
    """
    faults = Faults()
    geometry = DayGeometry(day)
    places = PlaceNames(day, Dialect())
    listed, state = read_moves(tables, day, faults)
    moves = []
    latest = dict[str, Point]()
    for fields, row in listed:
        unit = geometry.units.get(fields["container"])
        origin = target = NOWHERE
        if unit:
            point = partial(_point, geometry, places, row, unit.kind)
            origin = point("from", unit.origin, latest.get(unit.id))
            latest[unit.id] = target = point("to", unit.target, None)
        if fields["end"] is None:
            ends = map(geometry.coordinates_of, (origin, target))
            lasts = geometry.handling_of(unit.id) + geometry.trip(*ends) if unit else 0
            fields["end"] = seconds(milliseconds(fields["start"]) + lasts)
        moves.append(DayMove(**fields, origin=origin, target=target))
    faults.settle()
    if all(map(geometry.knows, moves)):
        moves = with_tiers(geometry, moves, only_missing=True)
    return totalled(day, moves, state)


def _point(
    geometry: DayGeometry, places: PlaceNames, row: Row, kind: str | None, end: str, own: Place, left_at: Point | None
) -> Point:
    named = row.read(end, places.place)
    wagon = row.read(f"{end}_wagon", read_whole)
    x = row.read(f"{end}_x", read_whole)
    if named is None and left_at and left_at.bay is None:
        return left_at if x is None else left_at.replace(x=x)
    place = Place.model_construct(None, **named) if named else own
    name = left_at.row if named is None and left_at else geometry.row_of(place)
    if name in geometry.day.yard.rows:
        usual = left_at or own
        return _point_in_bays(geometry, row, kind, end, name, usual.bay if usual.row in (None, name) else None)
    is_own = (own.at, own.train) == (place.at, place.train) and place.row in (None, own.row)
    if place.train and wagon and not (is_own and wagon == own.wagon):
        if not 1 <= wagon <= len(geometry.trains[place.train].lengths):
            row.note(f"{end}_wagon", ValueError("is off the train; correct it"))
            wagon = 1
        place = place.model_copy(update={"wagon": wagon, "x": None})
        x = None
    elif is_own:
        place = own
    name = geometry.row_of(place)
    x = geometry.x_of(place) if x is None else x
    x = left_at.x if x is None and left_at else x
    for column, value, what in ((end, name, "storage row"), (f"{end}_x", x, "metre")):
        if value is None and row.is_sound:
            row.fault(column, f"the {what} is not known; fill it in")
    return Point(row=name or "road", x=x or 0)


def _point_in_bays(
    geometry: DayGeometry, row: Row, kind: str | None, end: str, name: str, usual_bay: int | None
) -> Point:
    """The bay decides, so that one who changes it need not work out its metre."""
    yard = geometry.day.yard
    bay = row.read(f"{end}_bay", read_whole)
    x = row.read(f"{end}_x", read_whole)
    if bay is None and x is not None:
        bay = next((spot.bay for spot in yard.spots(kind, name) if yard.x_of(spot) == x), None)
    elif bay is None:
        bay = usual_bay
    if bay is None:
        if row.is_sound:
            row.fault(f"{end}_bay", "the bay is not known; fill it in")
        return NOWHERE
    return geometry.point_on(yard.spot(kind, name, bay)).replace(tier=row.read(f"{end}_tier", read_whole))
