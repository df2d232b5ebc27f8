"""The columns of a kind of table, and the headings that name them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from railgpu.errors import InputProblem
from railgpu.formats.tables.sheet import is_filled
from railgpu.support.faults import InputPlace
from railgpu.support.text import shown, suggestion
from railgpu.times.spelling import unit_named

_WITH_UNIT = re.compile(r"(.+?)(?:\s*[(\[](.+)[)\]]|[\s_/,]+((?:in[ _])?[a-z:]+)\.?)")
OWN, USUAL, WITH_UNIT = range(3)


class Heading(NamedTuple):
    column: str
    unit: str | None
    rank: int  # of two headings for one column, the lower wins


def heading_key(heading: object) -> str:
    """Letters and digits only, if it has any."""
    text = unicodedata.normalize("NFKC", str(heading)).casefold().strip()
    return re.sub(r"[\W_]+", "", text) or text


@dataclass(frozen=True)
class Columns:
    names: Mapping[str, str]  # by each spelling, as `heading_key` leaves it
    required: Sequence[str]
    times: Sequence[str]  # those that may have a unit
    numbers: Sequence[str] = ()  # others that may have decimals
    own: Mapping[str, str] = field(default_factory=dict)  # a terminal's own spellings

    def heading(self, cell: object) -> Heading | None:
        if not is_filled(cell):
            return None
        text = unicodedata.normalize("NFKC", str(cell)[:200]).casefold().strip()
        unit = unit_named(match[2] or match[3]) if (match := _WITH_UNIT.fullmatch(text)) else None
        whole = heading_key(text)
        bare = heading_key(match[1]) if match and unit else None
        if column := self.own.get(whole) or self.own.get(bare or ""):
            return Heading(column, unit if unit != "clock" or whole not in self.own else None, OWN)
        if column := self.names.get(whole):
            return Heading(column, None, USUAL)
        if (column := self.names.get(bare or "")) and (unit == "s" or column in self.times):
            return Heading(column, unit, USUAL if unit == "s" else WITH_UNIT)
        return None

    def among(self, row: Sequence[Any]) -> set[str]:
        return {heading.column for cell in row if (heading := self.heading(cell))}

    def fit(self, row: Sequence[Any]) -> int:
        return len(self.among(row[:1000]))

    def missing(self, row: Sequence[Any]) -> dict[str, str | None]:
        """The required columns that it lacks, each with the heading that is probably meant."""
        present = self.among(row)
        unknown = [str(cell) for cell in row if is_filled(cell) and not self.heading(cell)]
        spellings = {column: spelling for spelling, column in self.own.items()}
        return {
            column: suggestion(spellings.get(column, column), unknown)
            for column in self.required
            if column not in present
        }

    def problems_of(self, row: Sequence[Any], place: InputPlace) -> list[InputProblem]:
        return [
            place._replace(field=column).problem(
                f"the header has no column '{column}'; "
                + (f"rename {shown(meant)} to it" if meant else "add it, or name its heading under [columns]"),
                meant,
            )
            for column, meant in self.missing(row).items()
        ]
