"""Names that refer to each other. Each is kept as it was written, and found in any of its Unicode forms."""

import json
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

_WHOLE = re.compile(r"(\d+)[.,]0+")  # what pandas and spreadsheets make of an id that is a number


def canonical(name: str) -> str:
    """'ö' is one letter on Windows and two on a Mac."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def folded(name: str) -> str:
    """The same for any letter case and width, too."""
    return canonical(unicodedata.normalize("NFKC", name).casefold())


def name_of(value: object) -> str:
    """A number as it was typed: 101.0 is '101'."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return str(int(value) if is_whole else value).strip()  # type: ignore[call-overload]


class Names:
    """Finds the name that a text means."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = dict.fromkeys(names)
        self._by_key = {self._key(name): name for name in reversed(self.exact)}

    @staticmethod
    def _key(name: str) -> str:
        return whole[1] if (whole := _WHOLE.fullmatch(name)) else canonical(name)

    def __contains__(self, text: object) -> bool:
        return isinstance(text, str) and self.find(text) in self.exact

    def find(self, text: str) -> str:
        """The text itself, if it means none."""
        return text if text in self.exact else self._by_key.get(self._key(text), text)

    def split(self, text: str) -> list[str]:
        """Names may hold spaces and commas themselves, so a split counts only where the whole is not a name."""
        if text in self:
            return [self.find(text)]
        if text[:1] + text[-1:] in ("[]", "()"):
            with suppress(ValueError, RecursionError):
                return [self.find(name_of(name)) for name in json.loads(text)]
            if quoted := re.findall(r"'([^']*)'", text):  # a list as Python prints it
                return [self.find(name) for name in quoted]
        for separator in (";", "|", "\n", ",", None):
            if (parts := [part.strip() for part in text.split(separator) if part.strip()]) != [text]:
                return [name for part in parts for name in self.split(part)]
        return [text]
