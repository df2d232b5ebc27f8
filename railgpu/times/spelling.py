"""Dates, clock times and durations, from text. A `ValueError` is a complaint, as in `support/faults.py`."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from railgpu.times.zones import OFFSET, offset_zone

UNIT_SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": 3600}
_UNITS = {
    "ms": r"ms|msecs?|milliseconds?",
    "s": r"s|secs?|seconds?|sek|sekunden?|secondes?",
    "min": r"mins?|minutes?|minuten",
    "h": r"h|hrs?|hours?|std|stunden?|heures?",
    "h:mm": r"\[?hh?\]?[:.]?mm",
    "m:ss": r"\[?mm?\]?:ss|min:sec",
    "clock": r"(?:[ymd]{2,4}[-./][md]{2}[-./][ymd]{2,4}[ t])?\[?hh?\]?:mm(?::ss)?|time|clock|local|uhr(?:zeit)?",
    "utc": r"utc|gmt",
}
_CLOCK = re.compile(
    rf"(\d{{1,3}})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?=\s*[ap]))\s*(?:([ap])\.?m\.?|uhr|h|hrs)?\s*({OFFSET})?"
)
_WINDOW = re.compile(r"\d\d?:\d\d(?::\d\d)?\s*[-−–]\s*\d\d?(?::?\d\d){0,2}")  # 06:00-07:00
_DATED = re.compile(r"(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})(?:(?:t|,?\s+)(.*))?")
_NAMED_MONTH = re.compile(r"(?:(\d\d?)\.?[ -]([a-z]{3})[a-z.]*|([a-z]{3})[a-z.]* (\d\d?)),?[ -](\d{4})(.*)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DAYS_AND_TIME = re.compile(r"(\d{1,3}) days?,? (\d\d?):([0-5]\d):([0-5]\d(?:\.\d+)?)")  # as pandas and Python print it
_PARTS = re.compile(  # ISO 8601's PT1M30S, or 1 min 30 s
    r"(?:p(?:(\d{1,3})d)?t)?(?:(\d{1,4}) ?h ?)?(?:(\d{1,6}) ?m(?:in)? ?)?(?:(\d{1,9}(?:\.\d+)?) ?s(?:ec)?)?"
)


class TimeOfDay(NamedTuple):
    """What a clock shows, without a date. It may go past 24 hours, as timetables do."""

    since_midnight: timedelta
    zone: tzinfo | None = None
    has_seconds: bool = True

    @classmethod
    def of(cls, value: time) -> "TimeOfDay":
        return cls(datetime.combine(date.min, value, None) - datetime.min, value.tzinfo)


def unit_named(text: str) -> str | None:
    """One of the keys of `_UNITS`, from a heading's 'min' or '[hh:mm]'."""
    word = re.sub(r"^[(\[]\s*(?!hh?\])|^in[ _]|\.?\s*[)\]]?$", "", text.strip().lower()).removeprefix("in ")
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, word)), None)


def parsed(text: str) -> datetime | date | TimeOfDay | timedelta | str:
    """Whatever is none of the others is left as text."""
    text = unicodedata.normalize("NFKC", text).strip().lower()
    if len(text) > 60:
        return text
    if _WINDOW.fullmatch(text):
        raise ValueError(
            "could be two times, or one with an offset from UTC; give one time, and any offset with a date"
        )
    if (match := _CLOCK.fullmatch(text)) and (match[2] or match[4]):
        return _time_of_day(match)
    if (match := _DAYS_AND_TIME.fullmatch(text) or _PARTS.fullmatch(text)) and _is_a_duration(text, match):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if (named := _NAMED_MONTH.fullmatch(text)) and (month := named[2] or named[3]) in _MONTHS:
        text = f"{named[5]}-{_MONTHS.index(month) + 1}-{named[1] or named[4]}{named[6]}"
    if not (match := _DATED.fullmatch(text)) or (not match[5] and len(match[1]) < 4 and len(match[4]) == 3):
        return text
    day = _date(match[1], match[2], match[3], match[4])
    if not match[5]:
        return day
    if not (clock := _CLOCK.fullmatch(match[5].strip())) or not (clock[2] or clock[4]):
        raise ValueError("is not a date and time; write it as 2026-03-02 09:40, or as 2026-03-02 09:40+01:00")
    shown = _time_of_day(clock)
    return datetime.combine(day, time(), shown.zone) + shown.since_midnight


def _is_a_duration(text: str, match: re.Match[str]) -> bool:
    """One number with a unit is left to the reader of numbers."""
    return sum(part is not None for part in match.groups()) > (0 if text.startswith("p") else 1)


def _time_of_day(match: re.Match[str]) -> TimeOfDay:
    hours = int(match[1])
    minutes = int(match[2] or 0)
    seconds = float((match[3] or "0").replace(",", "."))
    if minutes > 59 or seconds >= 60 or (match[4] and not 1 <= hours <= 12):
        raise ValueError("is not a time of day; write one such as 09:40")
    if match[4]:
        hours = hours % 12 + (12 if match[4] == "p" else 0)
    zone = offset_zone(match[5]) if match[5] else None
    return TimeOfDay(timedelta(hours=hours, minutes=minutes, seconds=seconds), zone, bool(match[3]))


def _date(first: str, separator: str, second: str, third: str) -> date:
    a = int(first)
    b = int(second)
    c = int(third)
    year = c + 2000 if c < 100 else c
    readings = [(a, b, c)] if len(first) == 4 else [(year, b, a)] if separator == "." else [(year, b, a), (year, a, b)]
    dates = set()
    for reading in readings:
        with suppress(ValueError):
            dates.add(date(*reading))
    if not dates or not 1901 < min(dates).year < 9000:
        raise ValueError("is not a date; write it as 2026-03-02 09:40")
    if len(dates) > 1:
        raise ValueError(
            f"could have the day or the month first; write the date as {' or '.join(map(str, sorted(dates)))}"
        )
    return dates.pop()
