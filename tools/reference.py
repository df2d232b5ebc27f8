"""Prints the reference of the Python interface, from the docstrings: `make docs` keeps it as docs/python.md."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from typing import Any

import pydantic

import railgpu
from railgpu.solver.options import ABOUT

OPENING = """# Python reference

Every public name, made from the docstrings by `make docs`. [Commands and Python](commands.md#python) has an example.
"""
FOR_OWN_USE = (
    "problem",
    "deciding",
    "fixed_chains",
    "seconds_for",
    "solved",
    "failed",
    "model_post_init",
    "clock",
    "ids",
    "applied_to",
    "row",
    "units_leaving_behind",
)


def reference() -> str:
    values = {name: getattr(railgpu, name) for name in sorted(vars(railgpu)["__all__"], key=str.lower)}
    errors = [name for name, value in values.items() if inspect.isclass(value) and issubclass(value, Exception)]
    parts = [OPENING, "## Functions\n"]
    parts += [f"### {name}\n\n{_function(name, value)}" for name, value in values.items() if inspect.isfunction(value)]
    parts.append("## Classes\n")
    parts += [_class(name, value) for name, value in values.items() if inspect.isclass(value) and name not in errors]
    parts.append("## Exceptions\n\n" + "".join(f"- `{name}`: {_text(values[name])}\n" for name in errors))
    return "\n".join(parts)


def _function(name: str, function: Any) -> str:
    return f"`{name}{_signature(function)}`\n\n{_text(function)}\n"


def _signature(function: Any) -> str:
    """Without the types, whose spelling changes from one Python to the next."""
    listed = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in listed]))


def _text(value: Any) -> str:
    """Its docstring, with the arguments as a list; nothing for the one that Python makes up for a record."""
    text = inspect.cleandoc(value.__doc__ or "")
    if re.match(r"\w+\(", text):
        return ""
    return re.sub(r"(?m)^    (\w[\w, ]*): ", r"- `\1`: ", text.replace("Args:\n", ""))


def _class(name: str, kind: Any) -> str:
    fields = list(_fields(kind))
    paragraphs = [f"### {name}", _text(kind), "\n".join([*fields, *_members(kind)])]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _fields(kind: Any) -> Iterator[str]:
    if kind is railgpu.Options:
        described = {name: about.help for name, about in ABOUT.items()}
    elif issubclass(kind, pydantic.BaseModel):
        described = {name: field.description or "" for name, field in kind.model_fields.items()}
    else:
        names = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else None
        described = dict.fromkeys(names or getattr(kind, "_fields", []), "")
    if plain := [f"`{name}`" for name, text in described.items() if not text]:
        yield f"- {', '.join(plain)}"
    yield from (f"- `{name}`: {text}" for name, text in described.items() if text)


def _members(kind: Any) -> Iterator[str]:
    own = (base for base in kind.__mro__ if base.__module__.startswith("railgpu"))
    for name in sorted({name for base in own for name in vars(base) if name[0] != "_" and name not in FOR_OWN_USE}):
        member = inspect.getattr_static(kind, name)
        if inspect.isfunction(function := getattr(member, "__func__", member)):
            label = name + _signature(getattr(kind, name))
        elif function := getattr(member, "fget", None) or getattr(member, "func", None):
            label = name
        else:
            continue
        yield f"- `{label}`" + (f": {' '.join(text.split())}" if (text := _text(function)) else "")


if __name__ == "__main__":
    print(reference(), end="")
