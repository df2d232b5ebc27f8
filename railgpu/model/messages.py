"""Turns pydantic's findings into problems, each with the place, the value and the cure."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from railgpu.errors import InputProblem
from railgpu.model.limits import MAX_SECONDS
from railgpu.support.faults import InputPlace
from railgpu.support.text import shown
from railgpu.support.values import plain

_ITEMS = {
    "containers": "container",
    "cranes": "crane",
    "trains": "train",
    "timetable": "timetable entry",
    "moves": "move",
}
_CURES = {
    "int": "is not a whole number; write one such as 3",
    "float": "is not a number; write one such as 4.5",
    "finite": "is not a finite number; write one such as 4.5",
    "string": "is not usable text; write 1 to 200 characters in double quotes",
    "bool": "is neither true nor false; write one of them",
    "tuple": "is not a list; write one in [ ]",
    "dict": "is not a table of names; write one in { }",
    "model": "is not an object; write one in { }",
}


class Misfit(ValueError):
    """A field that a record cannot have."""

    def __init__(self, message: str, field: object, value: object) -> None:
        super().__init__(message)
        self.field = str(field)
        self.value = value


def problems_in(error: ValidationError, data: Mapping[str, Any]) -> list[InputProblem]:
    """All the findings in `data`."""
    problems = []
    for finding in error.errors(include_url=False):
        place = _place(finding["loc"], data)
        value = None if finding["type"] == "missing" else finding["input"]
        if isinstance(misfit := finding.get("ctx", {}).get("error"), Misfit):
            place = place._replace(field=misfit.field)
            value = misfit.value
        problems.append(place.problem(_complaint(finding), value))
    return problems


def place_of_item(table: str, index: int, item: object, *steps: str) -> InputPlace:
    """Of a field of a container, a crane, a timetable entry or a move."""
    name = plain(item.get("id", item.get("container", item.get("name")))) if isinstance(item, Mapping) else None
    words = f"{_ITEMS[table]} {shown(name) if name else f'no. {index + 1}'}"
    return InputPlace(
        ", ".join([words, *steps]), "_".join(step for step in steps if not step.startswith("item ")) or table, index + 1
    )


def _place(path: Sequence[int | str], data: Mapping[str, Any]) -> InputPlace:
    steps = [step for step in path if not str(step).startswith("<")]  # '<list>' and the like tag a union's branch
    words = [step if isinstance(step, str) else f"item {step + 1}" for step in steps]
    if len(steps) > 1 and isinstance(steps[1], int) and steps[0] in _ITEMS:
        items = plain(data.get(words[0]))
        return place_of_item(words[0], steps[1], items[steps[1]] if isinstance(items, Sequence) else None, *words[2:])
    return InputPlace(", ".join(words), words[0] if words else None)


def _complaint(finding: ErrorDetails) -> str:
    kind = finding["type"]
    value = shown(finding["input"])
    context = finding.get("ctx", {})
    match kind:
        case "missing":
            return "is missing; add it"
        case "value_error" if isinstance(finding["input"], Mapping | list | tuple):
            return str(context["error"])
        case "value_error":
            return f"{value} {context['error']}"
        case "greater_than_equal":
            return f"{value} is too small; use {context['ge']:g} or more"
        case "greater_than":
            return f"{value} is too small; use more than {context['gt']:g}"
        case "less_than_equal":
            unit = " s (14 days)" if context["le"] == MAX_SECONDS else ""
            return f"{value} is past the limit; use at most {context['le']:,.0f}{unit}"
        case "literal_error":
            return f"{value} is not known; use {context['expected']}"
        case "too_short":
            return "is empty; give at least one"
        case "too_long":
            return f"has too many items; give {context['max_length']}"
    return f"{value} {_CURES.get(kind.split('_')[0], finding['msg'])}"
