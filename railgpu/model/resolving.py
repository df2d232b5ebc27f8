"""An instance's fields as people and data frames give them, turned into seconds, train numbers and exact ids.

A value of a wrong shape is left as it is, for the model's own validation to fault.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any, Literal

from railgpu.model.limits import MAX_CONTAINERS
from railgpu.model.messages import place_of_item
from railgpu.model.record import Record, field_name
from railgpu.model.trains import Trains
from railgpu.support.faults import Doubt, Faults, read_field
from railgpu.support.names import Names, name_of
from railgpu.support.values import plain
from railgpu.times.clock import Clock
from railgpu.times.reader import TimeReader
from railgpu.times.spelling import parsed
from railgpu.times.undated import Beginning
from railgpu.times.zones import in_zone, is_unclear, zone_name, zone_named

# What to do with a number that looks like a clock time. In JSON and in code a number is seconds, and nothing else.
Lookalikes = Literal["accept", "warn", "refuse"]
_TIMES = {
    **dict.fromkeys(("ready", "arrival", "release"), TimeReader.earliest),
    **dict.fromkeys(("departure", "due"), TimeReader.deadline),
    "handling": TimeReader.duration,
}
_WINDOWS = {"timetable": ("arrival", "departure"), "containers": ("release", "due")}


def resolved(fields: Mapping[str, Any], lookalikes: Lookalikes = "accept", is_own_file: bool = False) -> dict[str, Any]:
    """`fields` has the model's own field names. Resolving the result again changes nothing."""
    fields = dict(fields)
    are_trains_listed = isinstance(fields.get("trains"), list | tuple)
    if are_trains_listed:
        fields |= {"trains": len(fields["trains"]), "train_names": fields["trains"]}
    clock = clock_of(fields.get("start"), fields.get("time_zone"))
    fields |= {field: value for field in ("start", "time_zone") if (value := getattr(clock, field))}
    reader = TimeReader(clock, None, is_lenient=lookalikes == "warn", is_own_file=is_own_file)
    resolver = _Resolver(fields, reader, lookalikes, are_trains_listed)
    for field in ("wagon_time", "track_time", "handling"):
        if isinstance(fields.get(field), str | time):
            fields[field] = read_field(field, fields[field], resolver.reader.duration)
    for table in ("cranes", "timetable", "containers"):
        if isinstance(items := fields.get(table), list | tuple) and len(items) <= MAX_CONTAINERS:
            fields[table] = resolver.items(table, items)
    resolver.faults.settle()
    return fields


def clock_of(start: object, time_zone: object) -> Clock:
    """A start with an offset from UTC gives the time zone, unless that is named. The clock's start is local."""
    name = None if time_zone is None else str(getattr(time_zone, "key", time_zone)).strip()
    if name is not None:
        read_field("time_zone", name, zone_named)
    return Clock(None, name) if start is None else read_field("start", start, lambda value: _started(value, name))


def _started(value: object, zone: str | None) -> Clock:
    start = _date_and_time(value)
    if start.tzinfo is None:
        if zone:
            in_zone(start, zone_named(zone))
        return Clock(start, zone)
    zone = zone or zone_name(start)
    local = start.astimezone(zone_named(zone))
    keeps_offset = is_unclear(local)  # nothing else could say which of the two it is
    return Clock(datetime.fromisoformat(local.isoformat()) if keeps_offset else local.replace(tzinfo=None), zone)


def _date_and_time(value: object) -> datetime:
    if isinstance(value, str):
        with suppress(ValueError):
            value = datetime.fromisoformat(value.strip()) if ":" in value else value
        value = parsed(value) if isinstance(value, str) else value
    if not isinstance(value, datetime) or not 1901 < value.year < 9000:
        raise ValueError("is not a date with a time; write it as 2026-03-02 06:00")
    return value.replace(microsecond=value.microsecond // 1000 * 1000)


def as_mapping(item: Any) -> Any:
    """Also a record, and a data frame's row as `iterrows` or `itertuples` gives it."""
    if isinstance(item, dict):
        return item
    if isinstance(item, Record):
        return item.__dict__
    convert = getattr(item, "to_dict", None) or getattr(item, "_asdict", None)
    return convert() if convert else item


def ends_last(entry: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    """The entry's items in an order in which each time comes after the one that it follows."""
    return sorted(entry.items(), key=lambda item: field_name(item[0]) in ("departure", "due", "until", "end"))


def value_of(entry: object, *fields: str) -> Any:
    """The value under any spelling of one of those fields, if the entry has one."""
    items = entry.items() if isinstance(entry, Mapping) else ()
    return next((plain(value) for written, value in items if field_name(written) in fields), None)


def beginning_of(entry: Mapping[Any, Any], changes: Mapping[Any, Any], field: str, words: str) -> Beginning | None:
    """That field's time, if the entry has a sound one. `changes` has the values that have been resolved."""
    seconds = value_of({**entry, **changes}, field)
    if isinstance(seconds, timedelta):
        seconds = seconds.total_seconds()
    return Beginning(seconds, words, value_of(entry, field)) if isinstance(seconds, int | float) else None


class _Resolver:
    def __init__(
        self, fields: Mapping[str, Any], reader: TimeReader, lookalikes: Lookalikes, are_trains_listed: bool
    ) -> None:
        self.reader = reader
        self.faults = Faults()
        self._doubts_numbers = lookalikes != "accept"
        self._are_trains_listed = are_trains_listed
        self._doubts_positions = lookalikes == "refuse"
        names = fields.get("train_names")
        names = [name_of(plain(name)) for name in names] if isinstance(names, list | tuple) else []
        self._trains = Trains(len(names), names)
        self._entries: list[Any] = []
        self._ids: Names | None = None
        self._arrivals: dict[str, Beginning | None] = {}  # By the train's number.

    def items(self, table: str, items: list[Any] | tuple[Any, ...]) -> list[Any]:
        self._entries = [as_mapping(item) for item in items]
        self._ids = None
        resolved_items = []
        for index, (item, entry) in enumerate(zip(items, self._entries, strict=True)):
            if isinstance(entry, Mapping) and (changes := self._changes(table, index, entry)):
                given = {name: entry[name] for name in item.model_fields_set} if isinstance(item, Record) else entry
                item = {**given, **changes}
            elif not isinstance(item, Record):
                item = entry
            resolved_items.append(item)
        return resolved_items

    def _changes(self, table: str, index: int, entry: Mapping[Any, Any]) -> dict[Any, Any]:
        changes: dict[Any, Any] = {}
        for written, given in ends_last(entry):
            field = field_name(written)
            value = plain(given)
            if value is not None and (convert := self._converter(field, value, table, entry, changes)):
                try:
                    converted = convert(value)
                except ValueError as error:
                    converted = self.faults.note(place_of_item(table, index, entry, field), value, error)
                if type(converted) is not type(value) or converted != value:
                    changes[written] = converted
        if changes and table in _WINDOWS:
            self._require_in_order(table, index, entry, {field_name(k): v for k, v in {**entry, **changes}.items()})
        if table == "timetable":
            train = name_of(value_of({**entry, **changes}, "train"))
            self._arrivals[train] = beginning_of(entry, changes, "arrival", "its train's arrival")
        return changes

    def _reader_for(self, field: str, table: str, entry: Mapping[Any, Any], changes: Mapping[Any, Any]) -> TimeReader:
        """A departure follows its arrival. A due time follows its release, or else its train's arrival."""
        if table not in _WINDOWS or field != _WINDOWS[table][1]:
            return self.reader
        first = _WINDOWS[table][0]
        beginning = beginning_of(entry, changes, first, f"its {first}")
        if table == "containers" and not (beginning and beginning.seconds):
            beginning = self._arrivals.get(name_of(value_of({**entry, **changes}, "train")))
        return self.reader.following(beginning)

    def _converter(
        self, field: str, value: object, table: str, entry: Mapping[Any, Any], changes: Mapping[Any, Any]
    ) -> Callable[[Any], object] | None:
        if field in _TIMES:
            if isinstance(value, str) and not value.strip():
                return lambda _: None
            if isinstance(value, str | date | time) or (self._doubts_numbers and type(value) in (int, float)):
                return lambda value: _TIMES[field](self._reader_for(field, table, entry, changes), value)
        elif field == "train" and self._trains.names and isinstance(value, str | int | float):
            return self._train
        elif field == "after" and value not in ((), []) and isinstance(value, str | int | float | list | tuple | set):
            return self._after
        return None

    def _train(self, value: str | float) -> object:
        """Beside `train_names` an integer is a position, as that is how instances are stored."""
        trains = self._trains
        if isinstance(value, str) or self._are_trains_listed or not 1 <= value <= len(trains.names):
            return trains.number(value)
        if self._doubts_positions and trains.named(value) not in (None, value):
            complaint = f"is read as a position, '{trains.names[int(value) - 1]}'; for the name, put it in quotes"
            raise Doubt(value, complaint, "position")
        return value

    def _after(self, value: Any) -> object:
        if self._ids is None:
            entries = (entry.items() for entry in self._entries if isinstance(entry, Mapping))
            self._ids = Names(name_of(plain(v)) for e in entries for k, v in e if field_name(k) in ("id", "container"))
        if isinstance(value, str | int | float):
            return self._ids.split(text) if (text := name_of(value)) else ()
        found = [
            self._ids.find(name_of(name)) if isinstance(name, str | int | float) else name for name in map(plain, value)
        ]
        return sorted(found, key=str) if isinstance(value, set) else type(value)(found)

    def _require_in_order(self, table: str, index: int, entry: Mapping[Any, Any], now: Mapping[str, Any]) -> None:
        first, last = _WINDOWS[table]
        if isinstance(now.get(first), int | float) and isinstance(now.get(last), int | float):
            written = value_of(entry, first)
            try:
                self.reader.require_in_order(written, now[first], now[last])
            except ValueError as error:
                self.faults.note(place_of_item(table, index, entry, first), written, error)
