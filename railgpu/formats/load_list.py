"""A load list: a container in each row of a table."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from railgpu.errors import InputError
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
from railgpu.formats.tables.columns import Columns
from railgpu.formats.tables.rows import Row, read_id
from railgpu.formats.tables.table import Table
from railgpu.formats.tables.writing import Rows
from railgpu.model.instance import Container, Instance, direction_of
from railgpu.model.trains import Trains
from railgpu.support.faults import Doubt, Faults, notice
from railgpu.support.names import Names, folded, name_of
from railgpu.support.numbers import read_whole
from railgpu.support.text import shown, suggestion

HEADER = ("container", "direction", "train", "wagon", "slot", "handling", "release", "due", "after")
OTHER_SPELLINGS = {
    column + ending: column
    for columns, endings in (
        (("train", "wagon", "slot"), ("no", "number")),
        (("handling", "release", "due"), ("time",)),
    )
    for column in columns
    for ending in endings
}
COLUMNS = Columns(
    {column: column for column in HEADER} | ID_SPELLINGS | OTHER_SPELLINGS,
    required=("container", "direction", "train", "wagon"),
    times=("handling", "release", "due"),
)
WORDS = {"inbound": "load", "outbound": "unload"}
_MEANINGS = {"inbound": "onto the train", "outbound": "off the train"}


class ListReader:
    """Reads the lists of one terminal. Making it checks the dialect against that terminal."""

    def __init__(self, terminal: Instance, dialect: Dialect, is_own_file: bool = False) -> None:
        self._is_own_file = is_own_file
        self.terminal = terminal
        self.dialect = dialect
        self._columns = dialect.applied_to(COLUMNS)
        self._trains = Trains(terminal.trains, terminal.train_names)
        trains = [terminal.train_name(train) for train in range(1, terminal.trains + 1)]
        self._words = dialect.meanings([*WORDS.values(), *WORDS, "truck", "storage", *trains])

    def instance(self, content: bytes) -> Instance:
        table = only_table(content, self._columns, self.dialect.encoding)
        faults = Faults()
        _note_ignored(table, self._columns)
        rows = [row for row in table.rows(faults) if not is_total(row, "direction")]
        ids = [row.read("container", read_id, required=True) for row in rows]
        names = Names(filter(None, ids))
        seen = dict[object, Row]()
        times = table.time_readers(self.terminal.clock, self._is_own_file)
        arrivals = _arrivals(self.terminal)
        containers = []
        for row, name in zip(rows, ids, strict=True):
            fields: dict[str, Any] = {
                "direction": row.read("direction", self._direction, required=True),
                "train": row.read("train", self._train, required=True),
                "wagon": row.read("wagon", self._wagon, required=True),
                "slot": row.read("slot", read_whole),
                "handling": row.read("handling", times["handling"].duration),
            }
            train_arrival = arrivals.get(fields["train"])
            fields["release"], fields["due"] = read_window(row, times, "release", "due", train_arrival)
            fields["after"] = read_after(row, "after", names)
            containers.append(_container(row, name, fields, seen))
        faults.settle()
        return self.terminal.replace(containers=containers)

    def _direction(self, cell: object) -> str:
        word = folded(name_of(cell))
        direction = direction_of(self._words.get(word, cell))
        if word in _MEANINGS and word not in self._words:
            cure = 'write load and unload, or say which is meant under [words], as in unload = "inbound"'
            complaint = f"means {_MEANINGS[word]} here, and at many terminals the opposite; {cure}"
            raise Doubt(direction, complaint, "sense")
        return direction

    def _train(self, cell: object) -> int:
        meant = self._words.get(folded(name_of(cell))) if self._words else None
        return self._trains.number(cell if meant in (None, *WORDS, *WORDS.values()) else meant)

    def _wagon(self, cell: object) -> int:
        if not 1 <= (wagon := read_whole(cell)) <= self.terminal.wagons:
            raise ValueError(
                f"is off the train; use 1 to {self.terminal.wagons}, or raise 'wagons' in the terminal file"
            )
        return wagon


def _arrivals(instance: Instance) -> dict[int, float]:
    return {times.train: times.arrival or 0 for times in instance.timetable}


def _note_ignored(table: Table, columns: Columns) -> None:
    """A column that is nearly one of ours would otherwise lose its values unnoticed."""
    absent = [column for column in HEADER if column not in table.columns]
    hints = [(heading, suggestion(heading, absent)) for heading in table.others.values()]
    if listed := [shown(heading) + (f" (did you mean '{match}'?)" if match else "") for heading, match in hints]:
        notice(f"ignored columns: {', '.join(listed)}")
    note_unmet(table, columns)


def _container(row: Row, name: str | None, fields: Mapping[str, Any], seen: dict[object, Row]) -> Container | None:
    """`seen` has the first row with each id and each slot."""
    if name and (first := seen.setdefault(name, row)) is not row:
        row.fault("container", f"{shown(name)} is in {first.place().words} too; rename one, or delete a row")
    if not row.is_sound:
        return None
    slot = fields["direction"], fields["train"], fields["wagon"], fields["slot"] or 1
    if (first := seen.setdefault(slot, row)) is not row:
        clash = f"{first.place().words} has a container to {WORDS[str(slot[0])]} at the same place"
        row.fault("slot", f"{clash}; give one another slot")
    try:
        return Container(id=name, **fields)
    except InputError as error:
        for problem in error.problems:
            column = "container" if problem.field == "id" else str(problem.field)
            complaint = problem.message.partition(": ")[2].removeprefix(shown(problem.value)).strip()
            row.note(column, ValueError(complaint))
        return None


def to_rows(instance: Instance, as_text: bool) -> Rows:
    """Times are clock times if the instance has a start: `as_text`, or else as dates for a spreadsheet."""
    ids = Names(container.id for container in instance.containers)
    arrivals = _arrivals(instance)
    moment = partial(write_moment, instance.clock, as_text)
    rows: list[list[object]] = [list(HEADER)]
    for c in instance.containers:
        train = instance.train_name(c.train) if instance.train_names else c.train
        begins = c.release or arrivals.get(c.train, 0)
        times = [moment(c.release) if c.release else "", "" if c.due is None else moment(c.due, begins)]
        handling = "" if c.handling is None else amount(c.handling)
        rows.append([c.id, WORDS[c.direction], train, c.wagon, c.slot, handling, *times, joined(c.after, ids)])
    return rows
