"""What really happened: a table with a move in each row, from a file or from a program."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from railgpu.errors import InputError
from railgpu.formats.days.day_list import PlaceNames
from railgpu.formats.dialect import Dialect
from railgpu.formats.lists import ID_SPELLINGS, container_in, is_no_move, read_end
from railgpu.formats.tables.columns import Columns, heading_key
from railgpu.formats.tables.rows import Row
from railgpu.formats.tables.sheet import Sheet
from railgpu.formats.tables.table import read_tables
from railgpu.model.day_schedule import Point
from railgpu.model.days.day import Day
from railgpu.model.resolving import as_mapping
from railgpu.model.scenario import Scenario
from railgpu.support.faults import Faults
from railgpu.support.files import AnyPath, read_bytes
from railgpu.support.names import folded
from railgpu.support.numbers import read_number, read_whole
from railgpu.support.values import plain
from railgpu.times.reader import TimeReader

AnyDone = AnyPath | Iterable[Any]

COLUMNS = Columns(
    ID_SPELLINGS
    | {heading_key(name): name for name in ("crane", "start", "end", "to", "to_x", "to_wagon", "to_bay")}
    | {"tometre": "to_x", "target": "to", "status": "status", "from": "from"},
    required=("container", "crane", "start"),
    times=("start", "end"),
    numbers=("to_x",),
)
AMENDMENT_COLUMNS = replace(COLUMNS, required=("container",))


class Report(NamedTuple):
    """A row, with the fields that it fills. In a day `to` is like a `Place`; in an instance, whether it is storage."""

    row: Row
    container: str
    crane: int
    start: float
    end: float | None
    to: Any
    to_x: float | None
    to_wagon: int | None
    to_bay: int | None
    times: Mapping[str, TimeReader]  # The readers of its start and its end.

    @property
    def is_stored(self) -> bool:
        """Whether the row says that the container went to storage."""
        return self.to is True or (isinstance(self.to, dict) and self.to["at"] == "storage")

    def near(self, moment: float, latest: float) -> "Report":
        """Return it with an undated start on the day nearest to that moment, unless that is after `latest`."""
        row = replace(self.row, faults=Faults())  # What is doubtful in its cells has been noted once.
        start = row.read("start", self.times["start"].nearest_to(moment).moment)
        end = read_end(row, self.times, start)
        return self._replace(start=start, end=end) if start is not None and start <= latest and row.is_sound else self


class DoneTable(NamedTuple):
    reports: list[Report]
    unmoved: dict[str, Row]  # The containers of which an amendment says that they have not been moved.


def read_done(
    done: AnyDone, scenario: Scenario, faults: Faults, encoding: str | None = None, is_amendment: bool = False
) -> DoneTable:
    """The rows that can be read; the others are noted in `faults`. An amendment's may name only a container."""
    columns = AMENDMENT_COLUMNS if is_amendment else COLUMNS
    tables: list[tuple[list[Row], dict[str, TimeReader], str | None]]
    if isinstance(done, str | PathLike):
        tables = [
            (table.rows(faults), table.time_readers(scenario.clock), table.decimal_mark)
            for table in read_tables(read_bytes(Path(done)), columns, encoding)
        ]
    else:
        reader = TimeReader(scenario.clock, trusts_numbers=True)
        tables = [(_rows_of(done, scenario, faults), dict.fromkeys(COLUMNS.times, reader), ".")]
    read_place = PlaceNames(scenario, Dialect()).place if isinstance(scenario, Day) else _is_storage
    has_bays = isinstance(scenario, Day) and bool(scenario.yard.rows)
    reports = []
    unmoved = {}
    for rows, times, mark in tables:
        for row in (row for row in rows if not is_no_move(row)):
            if row.cells.keys() <= {"container", "from", "status"} and "container" in row.cells:
                name = row.read("container", partial(container_in, scenario), required=True)
                if not is_amendment:
                    row.fault("start", "the cell is empty; fill it in, or use --amend to say that it was not moved")
                elif name in scenario.ids.exact:
                    unmoved[name] = row
                elif name is not None:
                    row.note("container", ValueError(f"is not in the {scenario.kind}; correct it, or remove the row"))
                continue
            fields: dict[str, Any] = {
                "container": row.read("container", partial(container_in, scenario), required=True),
                "crane": row.read("crane", read_whole, required=True),
                "start": (start := row.read("start", times["start"].moment, required=True)),
                "end": read_end(row, times, start),
                "to": row.read("to", read_place),
                "to_x": row.read("to_x", partial(read_number, decimal_mark=mark)),
                "to_wagon": row.read("to_wagon", read_whole),
                "to_bay": row.read("to_bay", read_whole) if has_bays else None,
            }
            if row.is_sound:
                reports.append(Report(row=row, times=times, **fields))
    return DoneTable(reports, unmoved)


def _is_storage(cell: object) -> bool:
    """A work list says 'train A, slot 1'."""
    if (word := re.split(r"\W", folded(str(cell)))[0]) not in ("storage", "train", "truck"):
        raise ValueError("is not a place; use storage, train or truck")
    return word == "storage"


def _rows_of(done: Iterable[Any], scenario: Scenario, faults: Faults) -> list[Row]:
    """From mappings, moves, or a data frame."""
    if not isinstance(items := plain(done), Iterable) or isinstance(items, Mapping):
        raise InputError(f"a {type(done).__name__} is not a table; give a file's name, or a list of rows")
    sheet = Sheet("")
    rows = []
    column_of = cache(lambda key: COLUMNS.names.get(heading_key(key)))
    for number, item in enumerate(items, 1):
        if not isinstance(fields := as_mapping(item), Mapping):
            raise InputError(f"row {number}: a {type(item).__name__} is not a row; give a dict, or a Move")
        cells = {column: plain(value) for key, value in fields.items() if (column := column_of(key))}
        if isinstance(point := cells.get("to"), Point | Mapping) and isinstance(scenario, Day):
            cells |= _in_words(scenario, Point(**as_mapping(point)))
        rows.append(Row(sheet, number, {key: cell for key, cell in cells.items() if cell not in (None, "")}, faults))
    return rows


def _in_words(day: Day, point: Point) -> dict[str, object]:
    """A track is named by a train that stands on it."""
    train = next((train.name for train in day.trains if train.track == point.row), None)
    return {"to": train or ("truck" if point.row == "road" else point.row), "to_x": point.x, "to_bay": point.bay}
