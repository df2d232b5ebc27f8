"""A day's list: a container in each row of a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

from railgpu.errors import InputError, InputProblem
from railgpu.formats.days.stock import with_stock
from railgpu.formats.dialect import Dialect
from railgpu.formats.lists import (
    ID_SPELLINGS,
    amount,
    is_total,
    joined,
    note_unmet,
    only_table,
    read_after,
    read_window,
    write_moment,
)
from railgpu.formats.tables.columns import Columns, heading_key
from railgpu.formats.tables.frames import table_of
from railgpu.formats.tables.rows import Row, read_id
from railgpu.formats.tables.table import NOTE, Table
from railgpu.formats.tables.writing import Rows
from railgpu.model.days.day import YARD_FORMAT, Day
from railgpu.model.days.parts import Place, Unit
from railgpu.support.faults import Faults, error_for, notice
from railgpu.support.names import Names, folded, name_of
from railgpu.support.numbers import read_number, read_whole
from railgpu.support.text import choose_from, decimal, shown, suggestion
from railgpu.times.clock import Clock
from railgpu.times.reader import TimeReader
from railgpu.times.slots import SEPARATOR, slot_in
from railgpu.times.undated import Beginning

ENDS = ("from", "to")
HEADER = (
    "container",
    *(f"{end}{field}" for end in ENDS for field in ("", "_wagon", "_slots", "_x", "_after")),
    *("truck_arrival", "truck_due", "handling"),
)
COLUMNS = Columns(
    {heading_key(column): column for column in HEADER} | ID_SPELLINGS | {f"{end}slot": f"{end}_slots" for end in ENDS},
    required=("container", *ENDS),
    times=("truck_arrival", "truck_due", "handling"),
    numbers=("from_x", "to_x"),
)
# These are notes, unless the terminal file has a yard or names its format.
YARD_HEADER = ("kind", "from_bay", "from_tier", "to_bay", "leaves", "truck_id")
YARD_COLUMNS = replace(
    COLUMNS,
    names={**COLUMNS.names, **{heading_key(column): column for column in YARD_HEADER}},
    times=(*COLUMNS.times, "leaves"),
)
STAY = "stay"
_COLUMN_OF = {
    "id": "container",
    "arrival": "truck_arrival",
    "until": "truck_arrival",
    "due": "truck_due",
    "truck": "truck_id",
}
_MEASURES = re.compile(r"[\d\s,;+/&-]+")


class PlaceNames:
    """What `from` and `to` may say: a train's name, truck, a storage row's name, or storage."""

    def __init__(self, day: Day, dialect: Dialect, has_stock: bool = False) -> None:
        """With `has_stock` they may say stay too, unless that is the name of a row or a train."""
        self._places: dict[str, dict[str, str]] = {kind: {"at": kind} for kind in ("truck", "storage")}
        self._places |= {row: {"at": "storage", "row": row} for row in day.storage}
        self._places |= {train.name: {"at": "train", "train": train.name} for train in day.trains}
        self._names = {folded(name): name for name in self._places}
        if has_stock and self._names.setdefault(STAY, STAY) not in self._places:
            self._places[STAY] = {"at": STAY}
        meanings = dialect.meanings([*self._places, "load", "unload", "inbound", "outbound"], elsewhere=day.kinds)
        self._names |= {word: name for word, name in meanings.items() if name in self._places}

    def place(self, cell: object) -> dict[str, str]:
        text = str(cell) if isinstance(cell, str) or str(cell) in self._places else name_of(cell)
        if not (name := self._names.get(folded(text)) or self._names.get(re.sub(r"[.,]0$", "", text))):
            cure = suggestion(text, self._places) or len(self._places) < 20
            otherwise = "use a train's name, truck, a storage row's name or storage"
            raise ValueError(f"is not a place; {choose_from(text, self._places) if cure else otherwise}")
        return self._places[name]


class DayListReader:
    """Reads the lists of one terminal. Making it checks the dialect against that terminal."""

    def __init__(self, terminal: Day, dialect: Dialect, is_own_file: bool = False, has_yard: bool = False) -> None:
        """With `has_yard` a list has the yard's columns, even if the terminal itself has no use for them."""
        self.terminal = terminal
        has_yard |= terminal.format == YARD_FORMAT
        self._header = HEADER + YARD_HEADER if has_yard else HEADER
        self.dialect = dialect
        self._columns = dialect.applied_to(YARD_COLUMNS if has_yard else COLUMNS)
        self._places = PlaceNames(terminal, dialect, has_yard)
        self._kinds = {folded(kind): kind for kind in terminal.kinds}
        self._kinds |= dialect.meanings(terminal.kinds, elsewhere=dialect.words)
        self._is_own_file = is_own_file
        self._arrivals = _arrivals(terminal)

    def instance(self, content: bytes, stock: Sequence[Unit] = ()) -> Day:
        table = only_table(content, self._columns, self.dialect.encoding)
        note_unmet(table, self._columns)
        return self.day_of(table, stock)

    def stock_in(self, content: bytes) -> tuple[Unit, ...]:
        """Read a list whose containers all stay."""
        table = only_table(content, self._columns, self.dialect.encoding)
        return self.day_of(table, only_stock=True).containers

    def day_of(self, table: Table, stock: Sequence[Unit] = (), only_stock: bool = False) -> Day:
        faults = Faults()
        self._note_near_misses(table)
        table.keep_notes()
        rows = [row for row in table.rows(faults) if row.cells.keys() & set(self._header) and not is_total(row, "from")]
        ids = [row.read("container", read_id, required=True) for row in rows]
        names = Names(filter(None, [*ids, *(unit.id for unit in stock)]))
        times = table.time_readers(self.terminal.clock, self._is_own_file)
        units = [self._unit(row, name, names, times, table.decimal_mark) for row, name in zip(rows, ids, strict=True)]
        for row, unit in zip(rows, units, strict=True):
            if only_stock and unit and unit.target.at != STAY:
                row.note("to", ValueError("is not 'stay', and this list is the stock; move the row to the day's list"))
        faults.settle()
        try:
            return self.terminal.replace(containers=with_stock(units, stock) if stock else units)
        except InputError as error:
            raise error_for([_in_its_row(problem, rows, ids) for problem in error.problems]) from None

    def _note_near_misses(self, table: Table) -> None:
        absent = [column for column in self._header if column not in table.columns]
        for heading in table.others.values():
            if match := suggestion(heading, absent, cutoff=0.75):
                notice(f"the column {shown(heading)} is taken as notes; if it means '{match}', rename it")

    def _unit(
        self, row: Row, name: str | None, ids: Names, times: dict[str, TimeReader], mark: str | None
    ) -> Unit | None:
        places: dict[str, dict[str, Any]] = {}
        for end in ENDS:
            places[end] = {
                **(row.read(end, self._places.place, required=True) or {}),
                "wagon": row.read(f"{end}_wagon", read_whole),
                "slots": row.read(f"{end}_slots", _slots),
                "x": row.read(f"{end}_x", partial(read_number, decimal_mark=mark)),
                "after": read_after(row, f"{end}_after", ids),
                "bay": row.read(f"{end}_bay", read_whole),
                "tier": row.read(f"{end}_tier", read_whole),
            }
        if "leaves" in row.cells:
            places["to"]["leaves"] = row.read("leaves", times["leaves"].expectation)
        of_truck = _truck_fields(row, times, self._arrivals.get(places["from"].get("train")))
        handling = row.read("handling", times["handling"].duration)
        kind = row.read("kind", self._kind)
        if truck := next((place for place in places.values() if place.get("at") == "truck"), None):
            truck |= of_truck
        elif row.is_sound and (given := [field for field, value in of_truck.items() if value is not None]):
            what = "name" if given[0] == "truck" else "time"
            complaint = ValueError(f"is a truck's {what}, but neither end is a truck; remove it, or correct an end")
            row.note(_COLUMN_OF[given[0]], complaint)
        notes = {
            column.removeprefix(NOTE): _note(cell) for column, cell in row.cells.items() if column.startswith(NOTE)
        }
        try:
            return Unit(id=name, handling=handling, notes=notes, kind=kind, **places) if row.is_sound else None
        except InputError as error:
            row.faults.problems += [_placed(problem, row, problem.message) for problem in error.problems]
            return None

    def _kind(self, cell: object) -> str:
        text = read_id(cell)
        if kind := self._kinds.get(folded(text)) or self._kinds.get(re.sub(r"[.,]0$", "", text)):
            return kind
        if not self.terminal.kinds:
            raise ValueError("is not a kind; add [kinds] to the terminal file, or give the column another heading")
        raise ValueError(f"is not a kind; {choose_from(text, self.terminal.kinds)}")


def _truck_fields(row: Row, times: Mapping[str, TimeReader], train_arrival: float | None) -> dict[str, object]:
    """Return the fields of a truck's place. Its arrival may be a slot."""
    reader = times["truck_arrival"]
    cell = row.cells.get("truck_arrival")
    if slot := slot_in(cell, reader.clock):
        row.cells["truck_arrival"] = slot[0]
    arrival, due = read_window(row, times, "truck_arrival", "truck_due", train_arrival)
    until = None
    if slot and arrival is not None:
        row.cells["truck_arrival"] = cell
        reader = reader.following(Beginning(arrival, "the slot's beginning", slot[0]))
        until = row.read("truck_arrival", lambda _: reader.earliest(slot[1]))
    name = row.read("truck_id", read_id)
    # A pasted number plate may have no-break spaces in one row only, which would make two visits of one.
    return {"arrival": arrival, "until": until, "due": due, "truck": name and name.replace("\xa0", " ")}


def units_of(terminal: Day, records: Sequence[Mapping[Any, Any]], stated_format: object) -> tuple[Unit, ...]:
    """Read the rows of a data frame just as those of a file."""
    has_yard = YARD_FORMAT in (stated_format, terminal.format)
    table = table_of(records, YARD_COLUMNS if has_yard else COLUMNS, "containers")
    return DayListReader(terminal, Dialect(), has_yard=has_yard).day_of(table).containers


def _arrivals(day: Day) -> dict[str | None, float]:
    return {train.name: train.arrival for train in day.trains}


def _note(cell: object) -> str:
    return name_of(cell) if type(cell) in (int, float) else str(cell)


def _slots(cell: object) -> list[int]:
    """Such as 1, '1; 2' or '1-3'."""
    if not isinstance(cell, str) or re.fullmatch(r"\d+\.0", cell):
        return [read_whole(cell)]
    if not _MEASURES.fullmatch(cell) or not (spans := re.findall(r"(\d{1,6})(?:\s*-\s*(\d{1,2})\b)?", cell)):
        raise ValueError("is not a list of slots; write one such as 1, or 1; 2")
    return [slot for first, last in spans for slot in range(int(first), max(int(first), int(last or 0)) + 1)]


def _in_its_row(problem: InputProblem, rows: list[Row], ids: list[str | None]) -> InputProblem:
    """For one that the day has found in a container."""
    if problem.row is None or problem.row > len(rows) or not problem.message.startswith("container "):
        return problem
    return _placed(
        problem, rows[problem.row - 1], problem.message.removeprefix(f"container {shown(ids[problem.row - 1])}")
    )


def _placed(problem: InputProblem, row: Row, message: str) -> InputProblem:
    """`message` begins with the fields that lead to the value."""
    path, _, complaint = message.partition(": ")
    end = next((word for word in path.split(", ") if word in ENDS), "")
    field = str(problem.field).rpartition("_")[2]
    candidates = (_COLUMN_OF.get(field), f"{end}_{field}", field, end)
    column = next((each for each in candidates if each in HEADER + YARD_HEADER), None)
    return row.place(column).problem(complaint, problem.value)


def to_rows(day: Day, as_text: bool) -> Rows:
    """Times are clock times if the day has a start: `as_text`, or else as dates for a spreadsheet."""
    moment = partial(write_moment, day.clock, as_text)
    arrivals = _arrivals(day)
    headings = list(dict.fromkeys(heading for unit in day.containers for heading in unit.notes))
    has_yard = day.format == YARD_FORMAT
    rows: list[list[object]] = [[*HEADER, *(YARD_HEADER if has_yard else ()), *headings]]
    for unit in day.containers:
        truck = unit.origin if unit.origin.at == "truck" else unit.target
        begins = arrivals.get(unit.origin.train, 0) if truck.arrival is None else truck.arrival
        times = ["" if time is None else moment(time, begins) for time in (truck.arrival, truck.due)]
        if truck.until is not None:
            times[0] = SEPARATOR.join(_as_text(day.clock, time, begins) for time in (begins, truck.until))
        handling = "" if unit.handling is None else amount(unit.handling)
        cells = [unit.id, *_cells(unit.origin, day.ids), *_cells(unit.target, day.ids), *times, handling]
        if has_yard:
            # It always gets its date, since the next day may read it too.
            leaves = None if unit.target.leaves is None else moment(unit.target.leaves, inf)
            cells += [unit.kind, unit.origin.bay, unit.origin.tier, unit.target.bay, leaves, truck.truck]
        rows.append([*cells, *(unit.notes.get(heading, "") for heading in headings)])
    return rows


def _as_text(clock: Clock, time: float, follows: float) -> str:
    return clock.write(time, follows) if clock.start else f"{decimal(time)} s"


def _cells(place: Place, ids: Names) -> list[object]:
    slots = place.slots[0] if len(place.slots) == 1 else "; ".join(map(str, place.slots))
    return [place.train or place.row or place.at, place.wagon, slots, place.x, joined(place.after, ids)]
