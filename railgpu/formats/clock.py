"""Times as people write them: seconds, or clock times.

A `ValueError` completes a sentence that starts with the value.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from railgpu.formats.numbers import read_number
from railgpu.support.text import decimal

DAY = timedelta(days=1)
# A time of day this shortly before the start may as well be meant for today as for tomorrow.
DOUBTFUL = timedelta(hours=4)
EXCEL_EPOCH = datetime(1899, 12, 31)

_TIME = r"(\d{1,3})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
_CLOCK = re.compile(_TIME, re.IGNORECASE)
_DATED = re.compile(r"(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})(?:(?:t|,?\s+)(.*))?", re.IGNORECASE)
_NAMED_MONTH = re.compile(
    r"(?:(\d\d?)\.?[ -]([a-z]{3})[a-z.]*|([a-z]{3})[a-z.]* (\d\d?)),?[ -](\d{4})(.*)", re.IGNORECASE
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_LIKE_A_CLOCK = re.compile(r"0\d[0-5]\d|[012]?\d[.][0-5]\d")
_UNIT = re.compile(r"(.*\d)\s*(s|sec|secs|seconds?|min|mins|minutes?)", re.IGNORECASE)


@dataclass(frozen=True)
class Clock:
    """Converts between seconds and the times in a table. Without a `start`, there are only seconds."""

    start: datetime | None
    decimal_mark: str | None = "."

    def read(self, value: object) -> float:
        """Seconds from the start; negative for a date and time before it."""
        if isinstance(value, str):
            if self.start and _LIKE_A_CLOCK.fullmatch(value.strip()):
                raise ValueError("could be seconds or a clock time; write a clock time with a colon, or add ' s'")
            value = _parsed(value.strip())
        if not isinstance(value, date | time | timedelta):
            seconds = self._seconds(value)
            if self._is_like_a_serial(seconds) and not _UNIT.fullmatch(str(value)):
                raise ValueError("could be seconds, or a time that lost its format; format it as a time, or add ' s'")
            return seconds
        if self.start is None:
            raise ValueError('is a clock time; give seconds, or add start = "2026-03-02 06:00" to the terminal file')
        return round((self._moment(value, self.start) - self.start).total_seconds(), 3)

    def read_limit(self, value: object, is_deadline: bool) -> float:
        """A release or a due time. What came before the start is simply there; what was due before it is a mistake."""
        seconds = self.read(value)
        if seconds >= 0 or not isinstance(_parsed(value.strip()) if isinstance(value, str) else value, datetime):
            return seconds
        if is_deadline:
            raise ValueError(f"is before the start, {self.start:%Y-%m-%d %H:%M}; correct it, or start earlier")
        return 0

    def read_duration(self, value: object) -> float:
        """Seconds, from a number, a spreadsheet's time cell, or hours:minutes:seconds."""
        if isinstance(value, str) and (match := _CLOCK.fullmatch(value.strip())):
            if not match[3]:
                raise ValueError("could be hours and minutes, or minutes and seconds; give seconds, such as 90")
            value = _since_midnight(match)
        if isinstance(value, time):
            value = _time_of_day(value)
        return round(value.total_seconds(), 3) if isinstance(value, timedelta) else self._seconds(value)

    def at(self, seconds: float) -> datetime | float:
        """The date and time, if there is a start and the calendar reaches so far."""
        with suppress(OverflowError):
            if self.start:
                return self.start + timedelta(milliseconds=round(seconds * 1000))
        return seconds

    def write(self, seconds: float) -> str:
        """Text that `read` turns back into the same seconds. It has the date only where the time alone would not do."""
        moment = self.at(seconds)
        if not isinstance(moment, datetime):
            return decimal(seconds)
        text = moment.isoformat(" ", "milliseconds" if moment.microsecond else "seconds")
        return text.partition(" ")[2] if 0 <= seconds < (DAY - DOUBTFUL).total_seconds() else text

    def show(self, seconds: float) -> str:
        """For a sentence."""
        return self.write(seconds) + ("" if self.start else " s")

    def _is_like_a_serial(self, number: float) -> bool:
        """A spreadsheet keeps a time as a fraction of a day, plus the days since 1899 if it has a date."""
        if self.start is None or number % 1 == 0:
            return False
        return 0 < number < 1 or -1 <= number - (self.start - EXCEL_EPOCH) / DAY <= 16

    def _seconds(self, value: object) -> float:
        if isinstance(value, str) and (match := _UNIT.fullmatch(value.strip())):
            return read_number(match[1], self.decimal_mark) * (60 if match[2].lower().startswith("min") else 1)
        return read_number(value, self.decimal_mark)

    @staticmethod
    def _moment(value: date | time | timedelta, start: datetime) -> datetime:
        if isinstance(value, datetime) and value.year > EXCEL_EPOCH.year + 1:
            return value.replace(tzinfo=None)
        if isinstance(value, datetime):  # how a spreadsheet keeps 25:10
            value = value - EXCEL_EPOCH
        if isinstance(value, date):
            raise ValueError("is a date without a time; add the time, as in 2026-03-02 09:40")
        moment = datetime.combine(start.date(), time()) + (_time_of_day(value) if isinstance(value, time) else value)
        if start - DOUBTFUL <= moment < start:
            raise ValueError(
                f"could be shortly before the start at {start:%H:%M}, or on the next day; add the date,"
                f" as in {moment:%Y-%m-%d %H:%M}"
            )
        return moment + DAY if moment < start else moment


def read_start(text: str) -> object:
    """An instance's `start` in any spelling that a table may use. What is none of those is left as it is."""
    if re.match(r"\s*\d{4}-\d\d-\d\d", text):  # the model's own, which may have a time zone
        return text
    return moment if isinstance(moment := _parsed(text.strip()), datetime) else text


def _time_of_day(value: time) -> timedelta:
    return timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)


def _parsed(text: str) -> object:
    """A date, a time since midnight, or the text as it is."""
    if match := _CLOCK.fullmatch(text):
        return _since_midnight(match)
    if (named := _NAMED_MONTH.fullmatch(text)) and (month := (named[2] or named[3]).lower()) in _MONTHS:
        text = f"{named[5]}-{_MONTHS.index(month) + 1}-{named[1] or named[4]}{named[6]}"
    if not (match := _DATED.fullmatch(text)) or (not match[5] and len(match[1]) < 4 and len(match[4]) == 3):
        return text
    day = _date(match[1], match[2], match[3], match[4])
    if not match[5]:
        return day
    if not (clock := _CLOCK.fullmatch(match[5].strip())):
        raise ValueError("is not a local date and time; write it as 2026-03-02 09:40, without a time zone")
    return datetime.combine(day, time()) + _since_midnight(clock)


def _since_midnight(match: re.Match[str]) -> timedelta:
    hours, minutes, seconds = int(match[1]), int(match[2]), float((match[3] or "0").replace(",", "."))
    if minutes > 59 or seconds >= 60 or (match[4] and not 1 <= hours <= 12):
        raise ValueError("is not a time of day; write one such as 09:40")
    if match[4]:
        hours = hours % 12 + (12 if match[4].lower() == "p" else 0)
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _date(first: str, separator: str, second: str, third: str) -> date:
    a, b, c = int(first), int(second), int(third)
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
