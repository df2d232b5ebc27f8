"""How a terminal's own export differs from railgpu's lists: its headings, its words and its encoding."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any, NamedTuple, Self

from railgpu.formats.tables.columns import Columns, heading_key
from railgpu.support.faults import InputPlace, error_for, refusal
from railgpu.support.files import encoding_named
from railgpu.support.names import folded, name_of
from railgpu.support.text import choose_from, shown

Spellings = Mapping[str, tuple[str, ...]]  # theirs, for each of ours


class Dialect(NamedTuple):
    columns: Spellings = MappingProxyType({})
    words: Spellings = MappingProxyType({})
    encoding: str | None = None

    @classmethod
    def taken_from(cls, fields: dict[str, Any], encoding: str | None) -> Self:
        """Removes its own from a terminal file's fields. `encoding` overrides the file's."""
        named = fields.pop("encoding", None)
        named = encoding or named
        return cls(_spellings(fields, "columns"), _spellings(fields, "words"), named and encoding_named(named))

    def applied_to(self, columns: Columns) -> Columns:
        """`columns`, with the terminal's headings too."""
        own: dict[str, str] = {}
        for ours, theirs in self.columns.items():
            if not (column := columns.names.get(heading_key(ours))):
                raise _unknown("columns", ours, dict.fromkeys(columns.names.values()))
            for heading in theirs:
                _claim(own, heading_key(heading), column, "columns", heading)
        return replace(columns, own=own)

    def meanings(self, known: Collection[str], elsewhere: Collection[str] = ()) -> dict[str, str]:
        """One of `known` for each of the terminal's words, as `folded` leaves it. `elsewhere` has another column's."""
        by_key = {folded(word): word for word in known}
        left_out = set(map(folded, elsewhere)) - by_key.keys()
        meanings = dict[str, str]()
        for ours, theirs in self.words.items():
            if folded(ours) in left_out:
                continue
            if folded(ours) not in by_key:
                raise _unknown("words", ours, [*known, *elsewhere])
            for word in theirs:
                _claim(meanings, folded(word), by_key[folded(ours)], "words", word)
        return meanings


def _spellings(fields: dict[str, Any], section: str) -> Spellings:
    if not isinstance(given := fields.pop(section, {}), dict):
        raise refusal(section, given, f'is not a table; write [{section}], and below it lines such as ours = "theirs"')
    spellings = {}
    for ours, theirs in given.items():
        listed = theirs if isinstance(theirs, list) else [theirs]
        if not all(type(each) in (str, int) and name_of(each) for each in listed):
            raise refusal(f"{section}, {ours}", theirs, "is not a word or a list of words; put each in double quotes")
        spellings[ours.strip()] = tuple(map(name_of, listed))
    return spellings


def _unknown(section: str, ours: str, known: Collection[str]) -> Exception:
    cure = f"{choose_from(ours, known)} (ours go to the left of the =, and other settings above [{section}])"
    return refusal(section, ours, f"is not one of railgpu's; {cure}")


def _claim(taken: dict[str, str], key: str, ours: str, section: str, theirs: str) -> None:
    if taken.setdefault(key, ours) != ours:
        message = f"{shown(theirs)} is given for both {taken[key]} and {ours}; keep it for one"
        raise error_for([InputPlace(section, section).problem(message, theirs)])
