"""The exceptions that the library raises."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class InputProblem:
    """One thing that is wrong with the input. What does not apply, or is not known, is None."""

    message: str  # the place within the file, the value, the cause and the cure
    file: str | None = None
    sheet: str | None = None
    row: int | None = None  # as a spreadsheet numbers it; else the line of a text, or the item of a list, from 1
    field: str | None = None
    value: object = None

    @property
    def cure(self) -> str:
        """What to do about it."""
        return self.message.rpartition("; ")[2]


class RailgpuError(Exception):
    """Base of every error that railgpu raises on purpose. Its text is meant for the user."""


class InputError(RailgpuError):
    """A file, a value or an option cannot be used. The text names the place, the value and the cure.

    `problems` has the same as data: an `InputProblem` for each.
    """

    def __init__(self, *arguments: object, problems: Iterable[InputProblem] = ()) -> None:
        super().__init__(*arguments)
        self.problems = tuple(problems) or (InputProblem(str(self)),)


class OutputError(RailgpuError):
    """A file cannot be written."""


class BackendError(RailgpuError):
    """A back end cannot be used, or has failed."""


class MissingExtraError(RailgpuError):
    """An optional package is needed, but not installed."""


class SolverError(RailgpuError):
    """The solver's own schedule failed the rule checker: a fault in railgpu, not in the input."""
