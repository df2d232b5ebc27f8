"""A day's fields as people and programs give them, turned into seconds and exact names. See `model/resolving.py`."""

from collections.abc import Callable, Mapping
from datetime import date, time
from functools import partial
from typing import Any

from railgpu.model.limits import MAX_CONTAINERS
from railgpu.model.messages import place_of_item
from railgpu.model.record import Record, field_name
from railgpu.model.resolving import Lookalikes, as_mapping, beginning_of, clock_of, ends_last, value_of
from railgpu.support.faults import Faults, InputPlace, read_field
from railgpu.support.names import Names, folded, name_of
from railgpu.support.text import shown
from railgpu.support.values import plain
from railgpu.times.reader import TimeReader
from railgpu.times.undated import Beginning

_TIMES = {
    **dict.fromkeys(("ready", "arrival", "until", "start"), TimeReader.earliest),
    **dict.fromkeys(("departure", "due", "end"), TimeReader.deadline),
    "handling": TimeReader.duration,
    "leaves": TimeReader.expectation,
}
_NESTED = ("from", "to", "origin", "target", "from_", "breaks")
_FOLLOWS = {"departure": "arrival", "due": "arrival", "until": "arrival", "end": "start"}


def resolved(fields: Mapping[str, Any], lookalikes: Lookalikes = "accept", is_own_file: bool = False) -> dict[str, Any]:
    fields = dict(fields)
    clock = clock_of(fields.get("start"), fields.get("time_zone"))
    fields |= {field: value for field in ("start", "time_zone") if (value := getattr(clock, field))}
    reader = TimeReader(clock, None, is_lenient=lookalikes == "warn", is_own_file=is_own_file)
    for field in ("handling", "shunting", "reserve", "cut_off", "driving"):
        if isinstance(fields.get(field), str | time):
            fields[field] = read_field(field, fields[field], reader.duration)
    tables = {
        table: items
        for table in ("cranes", "trains", "containers")
        if isinstance(items := fields.get(table), list | tuple) and len(items) <= MAX_CONTAINERS
    }
    resolver = _DayResolver(fields, tables, reader, lookalikes != "accept")
    if isinstance(kinds := fields.get("kinds"), Mapping):
        fields["kinds"] = {name: resolver.entry(kind, partial(_place_of_kind, name)) for name, kind in kinds.items()}
    for table, items in tables.items():
        fields[table] = [resolver.entry(item, partial(place_of_item, table, n, item)) for n, item in enumerate(items)]
        if table == "trains":
            resolver.note_arrivals(fields[table])
    resolver.faults.settle()
    return fields


def _place_of_kind(name: object, field: str) -> InputPlace:
    return InputPlace(f"kinds, {shown(name)}, {field}", field)


def _values_of(items: Any, *fields: str) -> list[str]:
    entries = (entry.items() for entry in map(as_mapping, items) if isinstance(entry, Mapping))
    return [name_of(plain(value)) for entry in entries for key, value in entry if field_name(key) in fields]


class _DayResolver:
    def __init__(self, fields: Mapping[str, Any], tables: Mapping[str, Any], reader: TimeReader, doubts: bool) -> None:
        self.faults = Faults()
        self._reader = reader
        self._doubts_numbers = doubts
        self._ids = Names(_values_of(tables.get("containers", ()), "id", "container"))
        names = {"train": _values_of(tables.get("trains", ()), "name")}
        for field, table in (("track", "tracks"), ("row", "storage"), ("kind", "kinds")):
            names[field] = list(map(name_of, fields[table])) if isinstance(fields.get(table), Mapping) else []
        self._names = {field: {folded(name): name for name in known} for field, known in names.items()}
        self._arrivals: dict[str, Beginning | None] = {}

    def note_arrivals(self, trains: list[Any]) -> None:
        """Keep the resolved trains' arrivals, since a due time with no arrival of its own follows its train's."""
        for train in (train for train in map(as_mapping, trains) if isinstance(train, Mapping)):
            name = folded(name_of(value_of(train, "name")))
            self._arrivals[name] = beginning_of(train, {}, "arrival", "its train's arrival")

    def entry(self, item: Any, place: Callable[..., InputPlace], container: object = None) -> Any:
        """`place` takes the steps from the item to a field. `container` is the entry that holds this one."""
        if not isinstance(entry := as_mapping(item), Mapping):
            return item
        changes: dict[Any, Any] = {}
        for written, given in ends_last(entry):
            if given is None or (type(given) in (int, float) and not self._doubts_numbers and written != "after"):
                continue
            field = field_name(written)
            value = plain(given)
            reader = self._reader
            if field in _FOLLOWS:
                own = beginning_of(entry, changes, _FOLLOWS[field], f"its {_FOLLOWS[field]}")
                reader = reader.following(own or self._train_of(container))
            try:
                converted = self._converted(field, value, place, reader, entry)
            except ValueError as error:
                converted = self.faults.note(place(field), value, error)
            if converted is not value and (type(converted) is not type(value) or converted != value):
                changes[written] = converted
        if isinstance(item, Record):
            return {name: entry[name] for name in item.model_fields_set} | changes if changes else item
        return {**entry, **changes} if changes else entry

    def _train_of(self, container: object) -> Beginning | None:
        origin = as_mapping(value_of(container, "from", "from_", "origin"))
        train = value_of(origin, "train")
        return None if train is None else self._arrivals.get(folded(name_of(train)))

    def _converted(
        self, field: str, value: Any, place: Callable[..., InputPlace], reader: TimeReader, entry: object
    ) -> object:
        if field in _NESTED and isinstance(value, list | tuple):
            return type(value)(self.entry(each, partial(place, field, f"item {n}")) for n, each in enumerate(value, 1))
        if field in _NESTED:
            return self.entry(value, partial(place, field), entry)
        if field in _TIMES and (
            isinstance(value, str | date | time) or (self._doubts_numbers and type(value) in (int, float))
        ):
            return _TIMES[field](reader, value) if value != "" else None
        if field in self._names and isinstance(value, str):
            return self._names[field].get(folded(value.strip()), value)
        if field == "rows" and isinstance(value, list | tuple):
            return type(value)(self._converted("row", name, place, reader, entry) for name in value)
        if field == "after" and isinstance(value, str | int | float):
            return self._ids.split(text) if (text := name_of(value)) else ()
        if field == "after" and isinstance(value, list | tuple):
            return type(value)(self._ids.find(name) if isinstance(name, str) else name for name in value)
        return value
