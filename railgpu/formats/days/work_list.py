"""A day's schedule as work lists for the drivers, in the terminal's own words; and back."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from railgpu.checking.days.figures import day_figures
from railgpu.checking.days.geometry import Geometry, Stop
from railgpu.checking.days.terms import totalled
from railgpu.checking.days.timeline import Timeline
from railgpu.formats.days.day_list import ENDS, PlaceNames
from railgpu.formats.dialect import Dialect
from railgpu.formats.lists import BREAK, ID_SPELLINGS, read_moves
from railgpu.formats.state_rows import STATUS, position_in_words
from railgpu.formats.tables import writing
from railgpu.formats.tables.columns import Columns, heading_key
from railgpu.formats.tables.rows import Row
from railgpu.formats.tables.table import Table, read_tables
from railgpu.model.day_schedule import DayMove, DaySchedule, Point
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place, Unit
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.state import status_of
from railgpu.support.faults import Faults
from railgpu.support.numbers import read_whole

Cells = tuple[object, ...]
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
COLUMNS = Columns(
    ID_SPELLINGS
    | {heading_key(name): name for name in (*HEADER, STATUS) if name not in ("step", "notes")}
    | {f"{end}metre": f"{end}_x" for end in ENDS},
    required=("container", "crane", "start"),
    times=("start", "end"),
)


class Spot(NamedTuple):
    """An end of a move: a train's name, truck, or a storage row's name."""

    name: str
    wagon: int | None
    x: int
    kind: str

    def __str__(self) -> str:
        if self.kind == "train":
            return f"train {self.name}" + (f", wagon {self.wagon}" if self.wagon else f" at {self.x} m")
        return f"{f'row {self.name}' if self.kind == 'storage' else self.name} at {self.x} m"


class Step(NamedTuple):
    """A move; or, with no container, a break. Times are seconds."""

    crane: int
    number: int | None
    start: float
    end: float
    container: str
    origin: Spot
    target: Spot
    notes: str
    status: str = ""

    @property
    def remarks(self) -> str:
        return "; ".join(filter(None, (self.status, self.notes)))

    def cells(self, moment: Callable[[float], object]) -> tuple[object, ...]:
        """As in `HEADER`."""
        target = self.target[:3] if self.container else ("", None, None)
        return *self[:2], moment(self.start), moment(self.end), self.container, *self.origin[:3], *target, self.notes


def steps_of(day: Day, schedule: DaySchedule) -> list[Step]:
    """Crane by crane, for a valid schedule."""
    timeline = Timeline(Geometry(day), schedule)
    lasts = {id(max(stops, key=lambda stop: stop.end)): name for name, stops in timeline.on_trains.items() if stops}
    steps = []
    for route in timeline.routes:
        numbers = iter(range(1, len(route)))
        for stop in route[1:]:
            times = seconds(stop.start), seconds(stop.end)
            if stop.move is None:
                spot = Spot(BREAK, None, round(stop.origin[0]), BREAK)
                steps.append(Step(stop.crane + 1, None, *times, "", spot, spot, ""))
                continue
            unit = timeline.geometry.units[stop.move.container]
            (origin, first), (target, last) = timeline.ends_of(unit)
            spots = (
                _spot(timeline.geometry, stop.move.origin, origin, stop.move.start),
                _spot(timeline.geometry, stop.move.target, target, stop.move.end),
            )
            notes = "; ".join(_notes(day, unit, stop, stop is first, stop is last, lasts.get(id(stop))))
            steps.append(Step(stop.crane + 1, next(numbers), *times, unit.id, *spots, notes))
    return [step._replace(status=status_of(step, schedule.state)) for step in steps] if schedule.state else steps


def _spot(geometry: Geometry, point: Point, place: Place, time: float) -> Spot:
    """A fact may have touched a train or a truck that is not the container's own."""
    if point.row not in geometry.day.tracks:
        return Spot(
            *(("truck", None, point.x, "truck") if point.row == "road" else (point.row, None, point.x, "storage"))
        )
    if place.train and geometry.is_at(point, place):
        return Spot(place.train, place.wagon, point.x, "train")
    train = geometry.train_on(point.row, time)
    return Spot(train.name if train else point.row, None, point.x, "train")


def _notes(day: Day, unit: Unit, stop: Stop, is_first: bool, is_last: bool, finishes: str | None) -> Iterator[str]:
    yield from (f"{heading}: {text}" for heading, text in unit.notes.items())
    for place, is_touched in ((unit.origin, is_first), (unit.target, is_last)):
        if is_touched and place.slots:
            yield f"{'from' if place is unit.origin else 'into'} slot {' + '.join(map(str, place.slots))}"
        if is_touched and place.at == "truck" and place.arrival is None:
            yield "call the truck"
    if not is_last:
        yield "parked for " + (
            f"train {unit.target.train}" if unit.target.train else "its truck" if unit.target.at == "truck" else "now"
        )
    if finishes:
        yield f"last move of train {finishes}"


def _tables(
    day: Day, schedule: DaySchedule, header: Sequence[str], moment: Callable[[float], object]
) -> list[list[Cells]]:
    """For each crane, the header and its rows."""
    state, width = schedule.state, len(HEADER) + (schedule.state is not None)
    tables: list[list[Cells]] = [[(*header, STATUS)[:width]] for _ in day.cranes]
    for step in steps_of(day, schedule):
        tables[step.crane - 1].append((*step.cells(moment), step.status)[:width])
    if state:
        for crane, (table, at) in enumerate(zip(tables, state.cranes, strict=True), 1):
            row = (crane, None, moment(state.at), *[None] * (len(HEADER) - 3), position_in_words(at, is_day=True))
            table.insert(1 + sum(bool(each[-1]) for each in table[1:]), row)
    return tables


def to_text(day: Day, schedule: DaySchedule, separator: str) -> bytes:
    """One table, crane by crane."""
    tables = _tables(day, schedule, HEADER, day.clock.write)
    return writing.csv_file([tables[0][0], *(row for table in tables for row in table[1:])], separator)


def to_workbook(day: Day, schedule: DaySchedule) -> bytes:
    """A sheet for each crane, one for the trains and one for the trucks."""
    key, header = day_figures(day, schedule), tuple(name.replace("_x", " metre").replace("_", " ") for name in HEADER)

    def at(time: float | None) -> object:
        return None if time is None else day.clock.cell(time)

    sheets = {f"Crane {crane}": table for crane, table in enumerate(_tables(day, schedule, header, at), 1)}
    sheets["Trains"] = [("train", "there", "done", "departure", "margin (min)", "why it is late")]
    for t in key.trains:
        sheets["Trains"].append(
            (t.name, at(t.there), at(t.done), at(t.departure), t.margin and round(t.margin / 60, 1), t.cause)
        )
    sheets["Trucks"] = [
        ("arrives", "truck of", "it", "stands at (m)", "under crane", "served", "takes (min)", "late (s)")
    ]
    for v in key.trucks:
        time = v.time and round(v.time / 60, 1)
        sheets["Trucks"].append(
            (
                at(v.arrival) or "when called",
                v.container,
                "brings" if v.brings else "fetches",
                v.x,
                v.crane,
                at(v.end),
                time,
                v.late or None,
            )
        )
    return writing.printable_workbook(sheets, day.name)


def read_schedule(content: bytes, day: Day, encoding: str | None = None) -> DaySchedule:
    return schedule_in(read_tables(content, COLUMNS, encoding), day)


def schedule_in(tables: Sequence[Table], day: Day) -> DaySchedule:
    """An empty `end` is worked out, and an empty place is the container's own, or where it was put down last."""
    faults, geometry, places = Faults(), Geometry(day), PlaceNames(day, Dialect())
    listed, state = read_moves(tables, day, faults)
    moves, latest = [], dict[str, Point]()
    for fields, row in listed:
        unit, point = geometry.units.get(fields["container"]), partial(_point, geometry, places, row)
        origin = point("from", unit.origin if unit else None, latest.get(fields["container"]))
        latest[fields["container"]] = target = point("to", unit.target if unit else None, None)
        if fields["end"] is None:
            ends = ((each.x, geometry.y[each.row]) for each in (origin, target))
            lasts = geometry.handling(unit) + geometry.trip(*ends) if unit else 0
            fields["end"] = seconds(milliseconds(fields["start"]) + lasts)
        moves.append(DayMove(**fields, origin=origin, target=target))
    faults.settle()
    return totalled(day, moves, state)


def _point(
    geometry: Geometry, places: PlaceNames, row: Row, end: str, own: Place | None, left_at: Point | None
) -> Point:
    if own is None:  # `check` names the container; a replan takes it as cancelled, and its train may be too
        return Point(row="road", x=0)
    named, wagon, x = (
        row.read(end, places.place),
        row.read(f"{end}_wagon", read_whole),
        row.read(f"{end}_x", read_whole),
    )
    if named is None and left_at:
        return left_at if x is None else left_at.replace(x=x)
    place = Place.model_construct(None, **named) if named else own
    is_own = (own.at, own.train) == (place.at, place.train) and place.row in (None, own.row)
    if place.train and wagon and not (is_own and wagon == own.wagon):
        if not 1 <= wagon <= len(geometry.trains[place.train].lengths):
            row.note(f"{end}_wagon", ValueError("is off the train; correct it"))
            wagon = 1
        place, x = place.model_copy(update={"wagon": wagon, "x": None}), None
    elif is_own:
        place = own
    name, x = geometry.row_of(place), geometry.x_of(place) if x is None else x
    x = left_at.x if x is None and left_at else x
    for column, value, what in ((end, name, "storage row"), (f"{end}_x", x, "metre")):
        if value is None and row.is_sound:
            row.fault(column, f"the {what} is not known; fill it in")
    return Point(row=name or "road", x=x or 0)
