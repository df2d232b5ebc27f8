"""The settings that go with a load list: an instance or a day without its containers, as TOML or JSON."""

import re
import tomllib
from contextlib import suppress
from functools import partial
from math import isfinite
from typing import Any, NamedTuple

import tomli_w

from railgpu.errors import InputError
from railgpu.formats import json_files
from railgpu.formats.dialect import Dialect
from railgpu.model.days import resolving as day_resolving
from railgpu.model.days.day import Day
from railgpu.model.instance import Instance
from railgpu.model.record import field_name
from railgpu.model.resolving import Lookalikes, resolved
from railgpu.model.scenario import Scenario
from railgpu.support.faults import InputPlace, error_for, read_field
from railgpu.support.files import decoded
from railgpu.support.numbers import read_number
from railgpu.support.text import choose_from, shown
from railgpu.support.values import Stated

# Each time may instead be given as metres, and metres per minute.
MEASURES = {"wagon_time": ("wagon_length", "gantry_speed"), "track_time": ("track_spacing", "trolley_speed")}
_OWN_START = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d")
_ENCODING = re.compile(rb"""(?:^|[{,])\s*"?encoding"?\s*[=:]\s*["']([\w -]+)["']""", re.MULTILINE | re.IGNORECASE)


class TerminalFile(NamedTuple):
    fields: dict[str, Any]  # of an instance, in its own units
    dialect: Dialect
    is_own: bool  # Whether railgpu has written it, as far as the file shows.


def read_terminal(content: bytes, encoding: str | None = None) -> TerminalFile:
    """`encoding` overrides the file's own."""
    fields = _known(parse_settings(content, encoding))
    fields.pop("noise", None)  # Only a simulation reads it.
    dialect = Dialect.taken_from(fields, encoding)
    is_day = json_files.is_day(fields)
    for field, (length, speed) in () if is_day else MEASURES.items():
        _convert_measures(fields, field, length, speed)
    # Only a file that names its format can have been written by railgpu, which once wrote all times as numbers.
    lookalikes: Lookalikes = (
        "accept"
        if "format" in fields and fields.get("containers")
        else "warn"
        if "format" in fields and not is_day
        else "refuse"
    )
    is_own = "format" in fields and isinstance(start := fields.get("start"), str) and bool(_OWN_START.match(start))
    resolve = day_resolving.resolved if is_day else resolved
    return TerminalFile(resolve(fields, lookalikes, is_own), dialect, is_own)


def to_toml(scenario: Scenario, with_containers: bool = True) -> str:
    """For people to edit, so with the trains' names and with clock times."""
    fields = scenario.to_dict()
    if not with_containers:
        del fields["containers"]
    cranes = [] if isinstance(scenario.cranes, int) else fields["cranes"]
    trains = fields["trains"] if isinstance(scenario, Day) else fields.get("timetable", ())
    for entry in (*trains, *cranes, *(pause for crane in cranes for pause in crane.get("breaks", ()))):
        if isinstance(scenario, Instance) and scenario.train_names and "train" in entry:
            entry["train"] = scenario.train_name(entry["train"])
        begins = entry.get("arrival", entry.get("start", 0))
        for field in entry.keys() & {"ready", "arrival", "departure", "start", "end"} if scenario.start else ():
            entry[field] = scenario.clock.write(entry[field], follows=begins)
    return tomli_w.dumps(fields)


def parse_settings(content: bytes, encoding: str | None = None) -> dict[str, Any]:
    """Return the fields of a TOML or JSON file as they are written. `encoding` overrides the file's own."""
    own = _ENCODING.search(content)
    text = decoded(content, encoding or (own and own[1].decode()))
    if text.lstrip().startswith("{"):
        return json_files.parse_object(text)
    parse = partial(tomllib.loads, parse_float=lambda digits: n if isfinite(n := float(digits)) else Stated(n))
    try:
        with suppress(ValueError):
            return parse(text)
        return parse(text.replace("\xa0", " "))  # pasted text brings no-break spaces
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        message = f"broken TOML: {str(error)[:200]}; text and times need double quotes, and decimals a point"
        raise error_for([InputPlace("", row=int(line[1]) if line else None).problem(message)]) from None


def _known(written_fields: dict[str, Any]) -> dict[str, Any]:
    of_instances = [*Instance.model_fields, *(name for pair in MEASURES.values() for name in pair)]
    of_days = [*Day.model_fields, "noise"]
    known = [*(of_days if json_files.is_day(written_fields) else of_instances), *Dialect._fields]
    fields: dict[str, Any] = {}
    for written, value in written_fields.items():
        if (field := field_name(written)) not in (*known, "$schema"):
            message = f"unknown field {shown(written)}; {choose_from(written, known)}"
            raise error_for([InputPlace("", written).problem(message, value)])
        if field in fields and fields[field] != value:
            raise error_for(
                [InputPlace("", field).problem(f"the field {shown(field)} is given twice; keep one", value)]
            )
        fields[field] = value
    return {field: value for field, value in fields.items() if value is not None}


def _convert_measures(fields: dict[str, Any], field: str, length: str, speed: str) -> None:
    given = [name for name in (length, speed) if name in fields]
    if given and field in fields:
        raise InputError(f"{field} and {given[0]} are both given; keep {field}, or {length} with {speed}")
    if len(given) == 1:
        raise InputError(f"{length} (metres) and {speed} (metres per minute) go together; give both")
    if given:
        metres, per_minute = (read_field(name, fields.pop(name), _positive) for name in given)
        fields[field] = 60 * metres / per_minute


def _positive(value: object) -> float:
    if (number := read_number(value, None)) <= 0:
        raise ValueError("is too small; use more than 0")
    return number
