"""Instances and schedules as JSON."""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any, Literal

from railgpu.checking.days.totals import totalled
from railgpu.errors import InputError
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.instance import Instance
from railgpu.model.record import Record, field_name
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.support.faults import InputPlace, error_for, refusal
from railgpu.support.text import shown
from railgpu.support.values import Stated

Kind = Literal["instance", "schedule", "day", "day-schedule"]
_CLASSES: dict[Kind, type[Record]] = {
    "instance": Instance,
    "schedule": Schedule,
    "day": Day,
    "day-schedule": DaySchedule,
}
_FORMATS = {
    "instance": ("railgpu-instance/1", "railgpu-day/1", "railgpu-day/2"),
    "schedule": ("railgpu-schedule/1", "railgpu-schedule/2", "railgpu-schedule/3"),
}
_OF_DAYS = {"rails", "gap", "tracks", "road", "storage"}


def is_day(fields: dict[str, Any]) -> bool:
    """By its format, or else by its fields."""
    stated = fields.get("format")
    names = set(map(field_name, fields))
    return str(stated).startswith("railgpu-day") if stated else len(_OF_DAYS & names) > 1


def default_name(stem: str) -> str:
    return stem.encode(errors="replace").decode().strip()[:200] or "instance"


def instance_from(fields: dict[str, Any], stem: str) -> Scenario:
    _require_format(fields, "instance", "moves")
    fields = {field: value for field, value in fields.items() if field != "$schema"}
    if not any(field_name(field) == "name" and value not in (None, "") for field, value in fields.items()):
        fields["name"] = default_name(stem)
    return Day(**fields) if is_day(fields) else Instance(**fields)


def schedule_from(fields: dict[str, Any], day: Day | None = None) -> Schedule:
    """With its `day`, the totals that a day's schedule leaves out are worked out."""
    _require_format(fields, "schedule", "containers")
    stated = fields.get("format")
    moves = fields.get("moves") if isinstance(fields.get("moves"), list) else []
    has_places = "cost" in fields or any(isinstance(move, dict) and "to" in move for move in moves or ())
    if stated == _FORMATS["schedule"][0] or not (day or (stated and has_places)):
        return Schedule(**fields)
    given = {name: value for name, value in fields.items() if value is not None}
    if day is None or not (missing := {"makespan", "lateness", "cost"} - given.keys()):
        return DaySchedule(**fields)
    schedule = DaySchedule(**dict.fromkeys(missing, 0) | given)
    totals = totalled(day, schedule.moves, schedule.state)
    return schedule.replace(**{name: getattr(totals, name) for name in missing})


def to_json(record: Record, more: dict[str, Any] | None = None) -> str:
    """A line for each field, and for each item of a list of objects: easy to read, search and compare."""
    lines = []
    for field, value in (record.to_dict() | (more or {})).items():
        text = json.dumps(value)
        if isinstance(value, list) and value:
            text = "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in value) + "\n ]"
        lines.append(f" {json.dumps(field)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def to_json_lines(instances: Iterable[Scenario]) -> str:
    return "".join(json.dumps(instance.to_dict()) + "\n" for instance in instances)


def json_schema(kind: Kind) -> dict[str, Any]:
    """The JSON Schema of an instance, a schedule, a day or a day's schedule."""
    schema = _CLASSES[kind].model_json_schema()
    schema["properties"]["$schema"] = {"type": "string"}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def parse_object(text: str) -> dict[str, Any]:
    if not text.strip():
        raise InputError("the file is empty; see docs/formats.md for what it should hold")
    try:
        parsed = json.loads(text, object_pairs_hook=_without_repeats, parse_constant=Stated)
    except json.JSONDecodeError as error:
        place = InputPlace(f"line {error.lineno}, column {error.colno}", row=error.lineno)
        raise error_for([place.problem(f"broken JSON; {_syntax_cure(error)}")]) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply; railgpu's files have at most four levels") from None
    except ValueError:
        raise InputError("a number has thousands of digits; shorten it") from None
    if not isinstance(parsed, dict):
        raise InputError(f"the file holds {shown(parsed)}; it should hold one object in {{ }}")
    return parsed


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        repeated = Counter(field for field, _ in pairs).most_common(1)[0][0]
        owner = f" in container {shown(fields['id'])}" if "id" in fields else ""
        values = " and ".join([shown(value) for field, value in pairs if field == repeated][:2])
        message = f"the field {shown(repeated)} is given twice{owner}, as {values}; keep one"
        raise error_for([InputPlace("", repeated).problem(message, fields[repeated])])
    return fields


def _syntax_cure(error: json.JSONDecodeError) -> str:
    before = error.doc[: error.pos].rstrip()
    rest = error.doc[error.pos :].strip()
    if not rest or error.msg.startswith("Unterminated"):
        return "the text ends too early, so the file may have been cut off; close its quotes and brackets"
    if (before.endswith(",") and rest[0] in "]}") or "trailing comma" in error.msg:
        return "remove the comma before the closing bracket"
    if rest[0] in "/#":
        return "remove the comment, as JSON has none"
    if rest[0] in "'‘’“”„":
        return 'use plain double quotes (")'
    if error.msg == "Extra data":
        return "more text follows the object; keep one object in a file"
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')} at {shown(rest[:20])}; correct it there"


def _require_format(fields: dict[str, Any], kind: str, foreign_field: str) -> None:
    stated = fields.get("format")
    other = "schedule" if kind == "instance" else "instance"
    if stated is None and foreign_field not in fields:
        return
    if stated is None or str(stated).partition("/")[0] in [name.partition("/")[0] for name in _FORMATS[other]]:
        article = "a" if other == "schedule" else "an"
        raise InputError(f"this is {article} {other}, where the {kind} should be; name the {kind} file instead")
    if stated not in _FORMATS[kind]:
        known = ", ".join(f"'{name}'" for name in _FORMATS[kind])
        raise refusal(
            "format", stated, f"is not known to this release, which reads {known}; correct it, or upgrade railgpu"
        )
