"""A load list: a container in each row of a CSV, TSV or xlsx file."""

import json
import logging
import re
from collections.abc import Set
from contextlib import suppress
from functools import partial
from pathlib import Path

from railgpu.errors import InputError
from railgpu.formats import spreadsheets
from railgpu.formats.clock import Clock
from railgpu.formats.numbers import read_whole
from railgpu.formats.tables import BLANKS, Columns, Faults, Row, Table, read_id, read_tables
from railgpu.formats.terminal_file import train_number
from railgpu.model.instance import Container, Instance, direction_of
from railgpu.support.text import shown, suggestion

log = logging.getLogger("railgpu")

HEADER = ("container", "direction", "train", "wagon", "slot", "handling", "release", "due", "after")
ID_SPELLINGS = dict.fromkeys(("container", "id", "containerid", "containerno", "containernumber"), "container")
OTHER_SPELLINGS = {
    column + ending: column
    for columns, endings in (
        (("train", "wagon", "slot"), ("no", "number")),
        (("handling", "release", "due"), ("time",)),
    )
    for column in columns
    for ending in endings
}
COLUMNS = Columns({column: column for column in HEADER} | ID_SPELLINGS | OTHER_SPELLINGS, required=HEADER[:4])
WORDS = {"inbound": "load", "outbound": "unload"}


def read_containers(path: Path, terminal: Instance) -> list[Container]:
    """`terminal` is the instance without containers."""
    tables = read_tables(path, COLUMNS)
    if len(tables) > 1:
        names = " and ".join(shown(table.name) for table in tables)
        raise InputError(f"the sheets {names} all look like load lists; keep one, or hide the others")
    table, faults = tables[0], Faults()
    _note_ignored(path, table)
    rows = [row for row in table.rows(faults) if not _is_total(row)]
    ids = [row.read("container", read_id, required=True) for row in rows]
    reader = _RowReader(
        terminal, Clock(terminal.start, table.decimal_mark(HEADER[5:8])), {name for name in ids if name}
    )
    containers = [reader.container(row, name) for row, name in zip(rows, ids, strict=True)]
    faults.raise_any()
    return [container for container in containers if container]


def _is_total(row: Row) -> bool:
    """A sum below the list."""
    label = str(row.cells.get("container")).casefold().rstrip(":")
    return label in ("total", "totals", "sum", "grand total") and "direction" not in row.cells


def _note_ignored(path: Path, table: Table) -> None:
    """A column that is nearly one of ours would otherwise lose its values unnoticed."""
    absent = [column for column in HEADER if column not in table.columns]
    for heading in table.ignored:
        unit = re.fullmatch(r"(\w+?)[\s_]*[(\[_ ]\s*(min\w*|h|hours?|ms)[)\]]?", heading.casefold())
        if unit and unit[1] in absent:
            raise InputError(f"column {shown(heading)}: times must be seconds; convert them, and name it '{unit[1]}'")
    hints = [(heading, suggestion(heading, absent)) for heading in table.ignored]
    listed = [shown(heading) + (f" (did you mean '{match}'?)" if match else "") for heading, match in hints]
    if listed:
        log.warning("%s: ignored columns: %s.", path, ", ".join(listed))


class _RowReader:
    def __init__(self, terminal: Instance, clock: Clock, ids: Set[str]) -> None:
        self._terminal, self._clock, self._ids = terminal, clock, ids
        self._seen: dict[object, str] = {}

    def container(self, row: Row, name: str | None) -> Container | None:
        fields = {
            "direction": row.read("direction", direction_of, required=True),
            "train": row.read("train", partial(train_number, self._terminal), required=True),
            "wagon": row.read("wagon", self._wagon, required=True),
            "slot": row.read("slot", read_whole),
            "handling": row.read("handling", self._clock.read_duration),
            "release": row.read("release", partial(self._clock.read_limit, is_deadline=False)),
            "due": row.read("due", partial(self._clock.read_limit, is_deadline=True)),
            "after": row.read("after", self._after, required=row.cells.get("after") in self._ids),
        }
        if name and (first := self._seen.setdefault(name, row.place)) != row.place:
            row.fault("container", f"{shown(name)} is in {first} too; rename one, or delete a row")
        if not row.is_sound:
            return None
        slot = fields["direction"], fields["train"], fields["wagon"], fields["slot"] or 1
        if (first := self._seen.setdefault(slot, row.place)) != row.place:
            row.fault(
                "slot", f"{first} has a container to {WORDS[str(slot[0])]} at the same place; give one another slot"
            )
        try:
            return Container(id=name, **fields)
        except InputError as error:
            column, _, message = str(error).partition(": ")
            row.fault(column, message)
            return None

    def _wagon(self, cell: object) -> int:
        if not 1 <= (wagon := read_whole(cell)) <= self._terminal.wagons:
            raise ValueError(
                f"is off the train; use 1 to {self._terminal.wagons}, or raise 'wagons' in the terminal file"
            )
        return wagon

    def _after(self, cell: object) -> list[str]:
        names = _split_ids(read_id(cell), self._ids)
        for name in names:
            if name not in self._ids:
                raise ValueError(f"names {shown(name)}, which is not in the list; correct it, or add that container")
        return names


def _split_ids(text: str, ids: Set[str]) -> list[str]:
    """Ids may hold spaces and commas themselves, so a split counts only where the whole is not an id."""
    if text in ids:
        return [text]
    with suppress(ValueError, RecursionError):
        if text.startswith("[") and isinstance(listed := json.loads(text), list):
            return [str(name) for name in listed]
    for separator in (";", "|", "\n", ",", None):
        if len(parts := [part.strip() for part in text.split(separator) if part.strip()]) > 1 or parts != [text]:
            return [name for part in parts for name in _split_ids(part, ids)]
    return [text]


def to_rows(instance: Instance, as_text: bool) -> spreadsheets.Rows:
    """Times are clock times if the instance has a start: `as_text`, or else as dates for a spreadsheet."""
    clock, ids = Clock(instance.start), {container.id for container in instance.containers}
    moment = clock.write if as_text and instance.start else clock.at
    rows: list[list[object]] = [list(HEADER)]
    for c in instance.containers:
        train = instance.train_name(c.train) if instance.train_names else c.train
        times = [moment(c.release) if c.release else "", "" if c.due is None else moment(c.due)]
        rows.append([c.id, WORDS[c.direction], train, c.wagon, c.slot, c.handling, *times, _joined(c.after, ids)])
    return rows


def _joined(names: tuple[str, ...], ids: Set[str]) -> str:
    text = "; ".join(names)
    is_clear = not names or (_split_ids(text, ids) == list(names) and text.casefold() not in BLANKS)
    return text if is_clear else json.dumps(names)
