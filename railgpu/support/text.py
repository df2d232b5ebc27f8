"""Wording that messages share."""

import difflib
from collections.abc import Iterable

LONGEST_SHOWN = 60


def printable(text: str) -> str:
    """Spell out control characters, so that a user's text cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def shown(value: object) -> str:
    """A user's value as a message quotes it: printable and short."""
    if isinstance(value, list | tuple | dict) and value:
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and abs(value) > 10**LONGEST_SHOWN:
        return "a huge number"
    text = printable(repr(value))
    return text if len(text) <= LONGEST_SHOWN else f"{text[:LONGEST_SHOWN]}…"


def suggestion(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `word` is probably a misspelling of."""
    by_lower = {choice.lower(): choice for choice in choices}
    matches = difflib.get_close_matches(word[:LONGEST_SHOWN].lower(), by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def choose_from(word: str, choices: Iterable[str]) -> str:
    """The cure for a word that is none of `choices`."""
    listed = list(choices)
    match = suggestion(word, listed)
    return f"did you mean {match!r}?" if match else f"use one of {', '.join(listed)}"


def counted(number: int, noun: str) -> str:
    """Such as '1 crane' or '4,096 chains'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def decimal(seconds: float) -> str:
    """Seconds to the millisecond, without trailing zeros."""
    return f"{seconds:.3f}".rstrip("0").rstrip(".")


def span(seconds: float) -> str:
    """Hours:minutes:seconds."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def duration(seconds: float) -> str:
    """Exact seconds, with hours and minutes beside them where that helps."""
    return f"{decimal(seconds)} s" + (f" ({span(seconds)})" if seconds >= 120 else "")


def figure(value: float | None) -> str:
    """A statistic in a table."""
    return "-" if value is None else f"{round(value, 2) + 0:.2f}"
