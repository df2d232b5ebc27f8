"""What an instance's lists and a day's lists have in common."""

import json
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from railgpu.errors import InputError
from railgpu.formats.state_rows import is_position, state_in
from railgpu.formats.tables.columns import Columns
from railgpu.formats.tables.rows import BLANKS, Row, read_id
from railgpu.formats.tables.table import Table, read_tables
from railgpu.model.scenario import Scenario
from railgpu.model.state import State
from railgpu.support.faults import Faults, notice
from railgpu.support.names import Names
from railgpu.support.numbers import read_whole
from railgpu.support.text import decimal, shown
from railgpu.times.clock import Clock
from railgpu.times.reader import TimeReader
from railgpu.times.undated import Beginning

BREAK = "break"
ID_SPELLINGS = dict.fromkeys(("container", "id", "containerid", "containerno", "containernumber"), "container")


def only_table(content: bytes, columns: Columns, encoding: str | None) -> Table:
    table, *others = read_tables(content, columns, encoding)
    if others:
        names = " and ".join(shown(each.name) for each in (table, *others))
        raise InputError(f"the sheets {names} all look like load lists; keep one, or hide the others")
    return table


def note_unmet(table: Table, columns: Columns) -> None:
    if unmet := [column for column in dict.fromkeys(columns.own.values()) if column not in table.columns]:
        notice(f"no heading is the one that [columns] gives for {', '.join(unmet)}")


def is_total(row: Row, required: str) -> bool:
    """A sum below the list, which has nothing in that column."""
    label = str(row.cells.get("container")).casefold().rstrip(":")
    return label in ("total", "totals", "sum", "grand total") and required not in row.cells


def read_after(row: Row, column: str, ids: Names) -> list[str] | None:
    """An id may look like a word for 'nothing'."""
    is_an_id = row.cells.get(column) in ids

    def read(cell: object) -> list[str]:
        names = ids.split(str(cell) if is_an_id else read_id(cell))
        for name in names:
            if name not in ids:
                raise ValueError(f"names {shown(name)}, which is not in the list; correct it, or add that container")
        return names

    return row.read(column, read, is_an_id)


def read_window(
    row: Row, times: Mapping[str, TimeReader], first: str, last: str, train_arrival: float | None
) -> tuple[float | None, float | None]:
    """Read a truck's earliest time and its due time, which follows that or else the arrival of its train."""
    earliest = row.read(first, times[first].earliest)
    beginning = None
    if earliest is not None:
        beginning = Beginning(earliest, f"its {first}", row.cells[first])
    elif train_arrival:
        beginning = Beginning(train_arrival, "its train's arrival")
    due = row.read(last, times[last].following(beginning).deadline) if last in row.cells else None
    if earliest is not None and due is not None:
        row.check(first, times[first].require_in_order, earliest, due)
    return earliest, due


def read_end(row: Row, times: Mapping[str, TimeReader], start: float | None) -> float | None:
    """Read the end of a move, which follows its start."""
    return row.read("end", times["end"].following(None if start is None else Beginning(start, "its start")).moment)


def write_moment(clock: Clock, as_text: bool, seconds: float, follows: float = 0) -> object:
    """A list's cell for that time: a clock time if there is a start, `as_text` or else as a spreadsheet's date."""
    if not clock.start:
        return amount(seconds)
    return clock.write(seconds, follows) if as_text else clock.cell(seconds)


def amount(seconds: float) -> float | str:
    """Less than a second would look like a fraction of a day."""
    return f"{decimal(seconds)} s" if 0 < seconds < 1 else seconds


def joined(names: tuple[str, ...], ids: Names) -> str:
    text = "; ".join(names)
    is_clear = not names or (ids.split(text) == list(names) and text.casefold() not in BLANKS)
    return text if is_clear else json.dumps(names)


def container_in(scenario: Scenario, cell: object) -> str:
    """The id, spelt as the instance or the day spells it."""
    return scenario.ids.find(str(cell) if cell in scenario.ids else read_id(cell))


def is_no_move(row: Row) -> bool:
    """A work list's row for a break, for where a crane was at a replan, or for a total."""
    is_break = "container" not in row.cells and row.cells.get("from") == BREAK
    return is_break or is_position(row) or is_total(row, "start")


def read_moves(
    tables: Iterable[Table], scenario: Scenario, faults: Faults
) -> tuple[list[tuple[dict[str, Any], Row]], State | None]:
    """Of a work list: each move's container, crane, start and end, with its row, in order of time; and any state."""
    listed: list[tuple[dict[str, Any], Row]] = []
    for table in tables:
        times = table.time_readers(scenario.clock)
        for row in (row for row in table.rows(faults) if is_position(row) or not is_no_move(row)):
            fields = {
                "container": row.read("container", partial(container_in, scenario), required=not is_position(row)),
                "crane": row.read("crane", read_whole, required=True),
                "start": (start := row.read("start", times["start"].moment, required=True)),
                "end": read_end(row, times, start),
            }
            listed.append((fields, row))
    state = state_in(((row, fields["crane"], fields["start"]) for fields, row in listed), faults)
    moves = (each for each in listed if not is_position(each[1]))
    return sorted(moves, key=lambda each: (each[0]["start"], each[0]["crane"])), state
