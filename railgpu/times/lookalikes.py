"""Numbers that would pass as seconds, but look like a clock time, a date or a time that has lost its format."""

import re
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

from railgpu.times.cells import EPOCH_1900, EPOCH_1904

NEAR_DAYS = range(-1, 17)  # from the start: the dates that a plan can have
LONGEST_DURATION = 0.1  # in days, for a fraction to be taken for one


class Lookalike(NamedTuple):
    other_reading: str
    is_likely: bool  # more so than seconds: then it is refused


def as_a_moment(number: float, text: str, start: datetime | None) -> Lookalike | None:
    """`text` is the number as it was written or is shown."""
    if 0 < number < 1:
        return Lookalike(f"a time that lost its format ({_clock(number * 1440)})", start is not None)
    if start is None or number <= 0:
        return None
    if found := _serial(number, start):
        return found
    if re.fullmatch(r"0\d{2,5}", text) or (re.fullmatch(r"([01]?\d|2\d)[.,]([0-5]\d?)", text) and not _is_padded(text)):
        return Lookalike("a clock time", True)
    if number <= 24:
        return Lookalike(f"a clock time ({_clock(number * 60)})", False)
    return _digits(str(int(number)), start) if number % 1 == 0 else None


def as_a_duration(number: float) -> Lookalike | None:
    if not 0 < number < 1:
        return None
    is_likely = number < LONGEST_DURATION and round(number, 3) != number  # seconds have three decimals at most
    return Lookalike(f"a duration that lost its format ({number * 86_400:.0f} s)", is_likely)


def _is_padded(text: str) -> bool:
    """pandas writes 7 as 7.0; a person who means seven o'clock writes 7.00."""
    return text[-2:] in (".0", ",0")


def _clock(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def _serial(number: float, start: datetime) -> Lookalike | None:
    """A spreadsheet keeps a date as the days since its epoch."""
    days, from_1904 = (number - (start - epoch) / timedelta(days=1) for epoch in (EPOCH_1900, EPOCH_1904))
    is_near = NEAR_DAYS[0] - 1 < days <= NEAR_DAYS[-1]
    if not (is_near or NEAR_DAYS[0] - 1 < from_1904 <= NEAR_DAYS[-1] or abs(days) < 400):
        return None
    moment = start + timedelta(days=days if abs(days) < 400 else from_1904, seconds=1)
    return Lookalike(f"a date that lost its format ({moment:%Y-%m-%d %H:%M})", is_near)


def _digits(digits: str, start: datetime) -> Lookalike | None:
    if clock := re.fullmatch(r"([1-9]|1\d|2[0-4])([0-5]\d)([0-5]\d)?", digits):
        return Lookalike(f"a clock time ({':'.join(filter(None, clock.groups())).zfill(5)})", False)
    return Lookalike("a date", False) if digits in _dates_near(start) or len(digits) >= 8 else None


@cache
def _dates_near(start: datetime) -> frozenset[str]:
    days = [start + timedelta(days=count) for count in NEAR_DAYS]
    return frozenset(
        day.strftime(form).lstrip("0") for day in days for form in ("%y%m%d", "%d%m%y", "%m%d%y", "%d%m%Y")
    )
