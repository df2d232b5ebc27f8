"""What is wrong with an input, and what is doubtful about it: collected, placed and worded in one way.

A *complaint* completes a sentence that starts with a value, and ends in '; ' and the cure. Readers of single values
raise it as a `ValueError`, or as a `Doubt` if they have a reading that may well be right.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from railgpu.errors import InputError, InputProblem
from railgpu.support.text import counted, printable, shown

log = logging.getLogger("railgpu")

Value = TypeVar("Value")

MOST_FAULTS_SHOWN = 100
_file: ContextVar[str] = ContextVar("file", default="")
_is_silenced: ContextVar[bool] = ContextVar("is_silenced", default=False)


class Doubt(ValueError):
    """`reading` stands, with a warning. Those of one `kind` and field get one warning together."""

    def __init__(self, reading: Any, complaint: str, kind: str) -> None:
        super().__init__(complaint)
        self.reading = reading
        self.kind = kind


class InputPlace(NamedTuple):
    """Where a value is: in words, and as the fields of an `InputProblem`."""

    words: str
    field: str | None = None
    row: int | None = None
    sheet: str | None = None

    def problem(self, message: str, value: object = None) -> InputProblem:
        text = f"{self.words}: {message}" if self.words else message
        return InputProblem(text, None, self.sheet, self.row, self.field, value)

    def complaint(self, value: object, complaint: object) -> InputProblem:
        is_plain = type(value) in (str, int, float, bool, list, tuple, dict)
        return self.problem(f"{shown(value if is_plain else str(value))} {complaint}", value)


def error_for(problems: Sequence[InputProblem]) -> InputError:
    lines = [problem.message for problem in problems[:MOST_FAULTS_SHOWN]]
    more = len(problems) - MOST_FAULTS_SHOWN
    if len(problems) > 1:
        lines = [f"{counted(len(problems), 'fault')}:", *lines, *([f"and {more:,} more"] if more > 0 else [])]
    return InputError("\n  ".join(lines), problems=problems)


def refusal(field: str, value: object, complaint: object) -> InputError:
    """For a single field or argument."""
    return error_for([InputPlace(field, field.rpartition(", ")[2].replace(" ", "_")).complaint(value, complaint)])


class Faults:
    """All that is wrong with a file, so that one round of corrections is enough."""

    def __init__(self) -> None:
        self.problems: list[InputProblem] = []
        self._doubts: dict[tuple[str, str | None], list[str]] = {}

    def read(self, place: InputPlace, value: Any, convert: Callable[[Any], Value]) -> Value | None:
        """The converted value; None if it is faulty."""
        try:
            return convert(value)
        except ValueError as error:
            return self.note(place, value, error)

    def note(self, place: InputPlace, value: object, error: ValueError) -> Any:
        """Returns the reading of a `Doubt`."""
        if not isinstance(error, Doubt):
            return self.problems.append(place.complaint(value, error))
        self._doubts.setdefault((error.kind, place.field), []).append(place.complaint(value, error).message)
        return error.reading

    def settle(self) -> None:
        """Raise an `InputError` for the faults; or, if there are none, warn of the doubts."""
        if self.problems:
            raise error_for(self.problems)
        for first, *others in self._doubts.values():
            notice(first + (f" ({len(others):,} more like it)" if others else ""))


def read_field(field: str, value: Any, convert: Callable[[Any], Value]) -> Value:
    """`Faults.read`, for one value by itself."""
    faults = Faults()
    converted = faults.read(InputPlace(field, field), value, convert)
    faults.settle()
    return converted  # type: ignore[return-value]


@contextmanager
def naming(file: object, line: int | None = None) -> Iterator[None]:
    """Put a file's name before the message of any `InputError` or `notice`."""
    name = printable(str(file)) + (f", line {line}" if line else "")
    token = _file.set(f"{name}: ")
    try:
        yield
    except InputError as error:
        placed = (replace(each, file=each.file or str(file), row=line or each.row) for each in error.problems)
        raise InputError(f"{name}: {error}", problems=placed) from None
    finally:
        _file.reset(token)


def notice(message: str) -> None:
    """Warn of something in the input that was read in one of several possible ways."""
    if not _is_silenced.get():
        log.warning("%s%s.", _file.get(), message)


@contextmanager
def silenced() -> Iterator[None]:
    """For reading again what the user has been told about, or what railgpu has just written."""
    token = _is_silenced.set(True)
    try:
        yield
    finally:
        _is_silenced.reset(token)
