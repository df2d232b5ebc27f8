"""The settings that go with a load list: an instance without its containers, as TOML or JSON."""

import tomllib
from contextlib import suppress
from datetime import date, time
from pathlib import Path
from typing import Any

import tomli_w

from railgpu.errors import InputError
from railgpu.formats import json_files
from railgpu.formats.clock import Clock
from railgpu.formats.numbers import read_number, read_whole
from railgpu.model.instance import Instance
from railgpu.model.record import field_name
from railgpu.support.files import read_text
from railgpu.support.text import choose_from, shown

# Each time may instead be given as metres, and metres per minute.
MEASURES = {"wagon_time": ("wagon_length", "gantry_speed"), "track_time": ("track_spacing", "trolley_speed")}


def read_fields(path: Path) -> dict[str, Any]:
    """The fields of an instance, in its own units, from the file's."""
    text = read_text(path)
    is_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    known = [*Instance.model_fields, *(name for pair in MEASURES.values() for name in pair), "$schema"]
    fields: dict[str, Any] = {}
    for written, value in (json_files.parse_object(text) if is_json else _parse_toml(text)).items():
        if (field := field_name(written)) not in known:
            raise InputError(f"unknown field {shown(written)}; {choose_from(written, known[:-1])}")
        if fields.setdefault(field, value) != value:
            raise InputError(f"the field {shown(field)} is given twice; keep one")
    for field, (length, speed) in MEASURES.items():
        _convert_measures(fields, field, length, speed)
    if isinstance(names := fields.get("trains"), list):
        fields.update(trains=len(names), train_names=names)
    _convert_times(fields := json_files.with_start_read(fields))
    return fields


def to_toml(instance: Instance, with_containers: bool = True) -> str:
    fields = instance.to_dict()
    if not with_containers:
        del fields["containers"]
    return tomli_w.dumps(fields)


def train_number(instance: Instance, value: object) -> int:
    """A train by its name or its number. A `ValueError` completes a sentence that starts with the value."""
    names = [name.casefold() for name in instance.train_names]
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip().casefold()
    if text in names:
        return names.index(text) + 1
    try:
        number = read_whole(value)
    except ValueError:
        number = 0
    if str(number) in names:
        return names.index(str(number)) + 1
    if not 1 <= number <= instance.trains:
        cure = choose_from(text, instance.train_names) if names else f"use 1 to {instance.trains}"
        raise ValueError(f"is not a train of this terminal; {cure}")
    return number


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        with suppress(ValueError):
            return tomllib.loads(text)
        return tomllib.loads(text.replace("\xa0", " "))  # pasted text brings no-break spaces
    except (ValueError, RecursionError) as error:
        cure = "text and times need double quotes, and decimals a point"
        raise InputError(f"broken TOML: {str(error)[:200]}; {cure}") from None


def _convert_measures(fields: dict[str, Any], field: str, length: str, speed: str) -> None:
    given = [name for name in (length, speed) if name in fields]
    if given and field in fields:
        raise InputError(f"{field} and {given[0]} are both given; keep {field}, or {length} with {speed}")
    if len(given) == 1:
        raise InputError(f"{length} (metres) and {speed} (metres per minute) go together; give both")
    if given:
        metres, per_minute = (_positive(name, fields.pop(name)) for name in given)
        fields[field] = 60 * metres / per_minute


def _positive(field: str, value: object) -> float:
    try:
        if (number := read_number(value, None)) <= 0:
            raise ValueError("is too small; use more than 0")
    except ValueError as error:
        raise InputError(f"{field}: {shown(value)} {error}") from None
    return number


def _convert_times(fields: dict[str, Any]) -> None:
    """Clock times to seconds, and trains' names to numbers. A wrong shape is left for `Instance` to fault."""
    basics = {field: fields[field] for field in ("start", "trains", "train_names") if field in fields}
    bare = Instance(**basics, wagons=1, wagon_time=1, track_time=1, cranes=1, containers=())
    for table, label in (("cranes", "crane"), ("timetable", "timetable entry")):
        entries = fields.get(table)
        for number, entry in enumerate(entries if isinstance(entries, list) else (), 1):
            for field, value in entry.items() if isinstance(entry, dict) else ():
                try:
                    entry[field] = _converted(bare, field_name(field), value)
                except ValueError as error:
                    raise InputError(f"{label} no. {number}, {field}: {shown(str(value))} {error}") from None


def _converted(bare: Instance, field: str, value: object) -> object:
    if field == "train" and bare.train_names and not (isinstance(value, int) and 1 <= value <= bare.trains):
        return train_number(bare, value)
    if field in ("ready", "arrival", "departure") and isinstance(value, str | date | time):
        return Clock(bare.start, None).read_limit(value, is_deadline=field == "departure")
    return value
