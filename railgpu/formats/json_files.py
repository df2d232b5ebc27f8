"""Instances and schedules as JSON."""

import json
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

from railgpu.errors import InputError
from railgpu.model.instance import Instance
from railgpu.model.record import field_name
from railgpu.model.schedule import Schedule
from railgpu.support.faults import Place, error_for, refusal
from railgpu.support.files import read_text
from railgpu.support.text import shown
from railgpu.support.values import Stated

Kind = Literal["instance", "schedule"]
_CLASSES: dict[Kind, type[Instance] | type[Schedule]] = {"instance": Instance, "schedule": Schedule}


def instance_from(fields: dict[str, Any], default_name: str) -> Instance:
    _require_format(fields, "instance", "moves")
    fields = {field: value for field, value in fields.items() if field != "$schema"}
    if not any(field_name(field) == "name" and value not in (None, "") for field, value in fields.items()):
        fields["name"] = default_name.encode(errors="replace").decode().strip()[:200] or "instance"
    return Instance(**fields)


def read_schedule(path: Path, encoding: str | None = None) -> Schedule:
    fields = parse_object(read_text(path, encoding))
    _require_format(fields, "schedule", "containers")
    return Schedule(**fields)


def to_json(record: Instance | Schedule, more: dict[str, Any] | None = None) -> str:
    """A line for each field, and for each item of a list of objects: easy to read, search and compare."""
    lines = []
    for field, value in (record.to_dict() | (more or {})).items():
        text = json.dumps(value)
        if isinstance(value, list) and value:
            text = "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in value) + "\n ]"
        lines.append(f" {json.dumps(field)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def to_json_lines(instances: Iterable[Instance]) -> str:
    return "".join(json.dumps(instance.to_dict()) + "\n" for instance in instances)


def json_schema(kind: Kind) -> dict[str, Any]:
    """The JSON Schema of an instance file or a schedule file."""
    schema = _CLASSES[kind].model_json_schema()
    schema["properties"]["$schema"] = {"type": "string"}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def parse_object(text: str) -> dict[str, Any]:
    if not text.strip():
        raise InputError("the file is empty; see docs/formats.md for what it should hold")
    try:
        parsed = json.loads(text, object_pairs_hook=_without_repeats, parse_constant=Stated)
    except json.JSONDecodeError as error:
        place = Place(f"line {error.lineno}, column {error.colno}", row=error.lineno)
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
        raise error_for([Place("", repeated).problem(message, fields[repeated])])
    return fields


def _syntax_cure(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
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


def _require_format(fields: dict[str, Any], kind: Kind, foreign_field: str) -> None:
    stated, other = fields.get("format"), "a schedule" if kind == "instance" else "an instance"
    if stated is None and foreign_field not in fields:
        return
    if stated is None or str(stated).startswith(f"railgpu-{other.split()[1]}"):
        raise InputError(f"this is {other}, where the {kind} should be; name the {kind} file instead")
    if stated != f"railgpu-{kind}/1":
        cure = "correct it, or upgrade railgpu"
        raise refusal("format", stated, f"is not known to this release, which reads 'railgpu-{kind}/1'; {cure}")
