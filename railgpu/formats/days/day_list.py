"""A day's list: a container in each row of a table."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from railgpu.errors import InputError, InputProblem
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
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place, Unit
from railgpu.support.faults import Faults, error_for, notice
from railgpu.support.names import Names, folded, name_of
from railgpu.support.numbers import read_number, read_whole
from railgpu.support.text import choose_from, shown, suggestion
from railgpu.times.reader import TimeReader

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
_MEASURES = re.compile(r"[\d\s,;+/&-]+")


class PlaceNames:
    """What `from` and `to` may say: a train's name, truck, a storage row's name, or storage."""

    def __init__(self, day: Day, dialect: Dialect) -> None:
        self._places: dict[str, dict[str, str]] = {kind: {"at": kind} for kind in ("truck", "storage")}
        self._places |= {row: {"at": "storage", "row": row} for row in day.storage}
        self._places |= {train.name: {"at": "train", "train": train.name} for train in day.trains}
        self._names = {folded(name): name for name in self._places}
        meanings = dialect.meanings([*self._places, "load", "unload", "inbound", "outbound"])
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

    def __init__(self, terminal: Day, dialect: Dialect, is_own_file: bool = False) -> None:
        self.terminal = terminal
        self._encoding = dialect.encoding
        self._columns = dialect.applied_to(COLUMNS)
        self._places = PlaceNames(terminal, dialect)
        self._is_own_file = is_own_file
        self._arrivals = _arrivals(terminal)

    def instance(self, content: bytes) -> Day:
        return self.day_of(only_table(content, self._columns, self._encoding))

    def day_of(self, table: Table) -> Day:
        faults = Faults()
        _note_near_misses(table, self._columns)
        table.keep_notes()
        rows = [row for row in table.rows(faults) if row.cells.keys() & set(HEADER) and not is_total(row, "from")]
        ids = [row.read("container", read_id, required=True) for row in rows]
        names = Names(filter(None, ids))
        times = table.time_readers(self.terminal.clock, self._is_own_file)
        units = [self._unit(row, name, names, times, table.decimal_mark) for row, name in zip(rows, ids, strict=True)]
        faults.settle()
        try:
            return self.terminal.replace(containers=units)
        except InputError as error:
            raise error_for([_in_its_row(problem, rows, ids) for problem in error.problems]) from None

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
            }
        train_arrival = self._arrivals.get(places["from"].get("train"))
        arrival, due = read_window(row, times, "truck_arrival", "truck_due", train_arrival)
        handling = row.read("handling", times["handling"].duration)
        if truck := next((place for place in places.values() if place.get("at") == "truck"), None):
            truck |= {"arrival": arrival, "due": due}
        elif row.is_sound and (arrival, due) != (None, None):
            complaint = ValueError("is a truck's time, but neither end is a truck; remove it, or correct an end")
            row.note("truck_due" if arrival is None else "truck_arrival", complaint)
        notes = {
            column.removeprefix(NOTE): _note(cell) for column, cell in row.cells.items() if column.startswith(NOTE)
        }
        try:
            return Unit(id=name, handling=handling, notes=notes, **places) if row.is_sound else None
        except InputError as error:
            row.faults.problems += [_placed(problem, row, problem.message) for problem in error.problems]
            return None


def units_of(terminal: Day, records: Sequence[Mapping[Any, Any]], stated: object) -> tuple[Unit, ...]:
    """Read the rows of a data frame just as those of a file."""
    return DayListReader(terminal, Dialect()).day_of(table_of(records, COLUMNS, "containers")).containers


def _arrivals(day: Day) -> dict[str | None, float]:
    return {train.name: train.arrival for train in day.trains}


def _note_near_misses(table: Table, columns: Columns) -> None:
    absent = [column for column in HEADER if column not in table.columns]
    for heading in table.others.values():
        if match := suggestion(heading, absent, cutoff=0.75):
            notice(f"the column {shown(heading)} is taken as notes; if it means '{match}', rename it")
    note_unmet(table, columns)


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
    if problem.row is None or not problem.message.startswith("container "):
        return problem
    return _placed(
        problem, rows[problem.row - 1], problem.message.removeprefix(f"container {shown(ids[problem.row - 1])}")
    )


def _placed(problem: InputProblem, row: Row, message: str) -> InputProblem:
    """`message` begins with the fields that lead to the value."""
    path, _, complaint = message.partition(": ")
    end = next((word for word in path.split(", ") if word in ENDS), "")
    field = str(problem.field).rpartition("_")[2]
    candidates = ("container" * (field == "id"), f"truck_{field}", f"{end}_{field}", field, end)
    return row.place(next((each for each in candidates if each in HEADER), None)).problem(complaint, problem.value)


def to_rows(day: Day, as_text: bool) -> Rows:
    """Times are clock times if the day has a start: `as_text`, or else as dates for a spreadsheet."""
    moment = partial(write_moment, day.clock, as_text)
    arrivals = _arrivals(day)
    headings = list(dict.fromkeys(heading for unit in day.containers for heading in unit.notes))
    rows: list[list[object]] = [[*HEADER, *headings]]
    for unit in day.containers:
        truck = unit.origin if unit.origin.at == "truck" else unit.target
        begins = arrivals.get(unit.origin.train, 0) if truck.arrival is None else truck.arrival
        times = ["" if time is None else moment(time, begins) for time in (truck.arrival, truck.due)]
        handling = "" if unit.handling is None else amount(unit.handling)
        places = [*_cells(unit.origin, day.ids), *_cells(unit.target, day.ids)]
        rows.append([unit.id, *places, *times, handling, *(unit.notes.get(heading, "") for heading in headings)])
    return rows


def _cells(place: Place, ids: Names) -> list[object]:
    slots = place.slots[0] if len(place.slots) == 1 else "; ".join(map(str, place.slots))
    return [place.train or place.row or place.at, place.wagon, slots, place.x, joined(place.after, ids)]
