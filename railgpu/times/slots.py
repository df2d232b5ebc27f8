"""A booked slot as a list's cell has it, such as 06:00-07:00."""

import re
from contextlib import suppress
from datetime import datetime

from railgpu.times.clock import Clock
from railgpu.times.spelling import parsed

SEPARATOR = " - "
_CLOCK = r"\d\d?:\d\d(?::\d\d)?"
_SPACED = re.compile(r"(.*\S)(?:\s+(?:-|to)\s+|\s*[–—]\s*)(\d.*)")
_TIGHT = re.compile(rf"(.*?{_CLOCK})\s*[-−]\s*({_CLOCK})")


def slot_in(cell: object, clock: Clock) -> tuple[str, str] | None:
    """Return the texts of its beginning and its end, or None if the cell is no slot."""
    if not isinstance(cell, str) or len(cell) > 120:
        return None
    if match := _SPACED.fullmatch(cell):
        return (match[1], match[2]) if ":" in match[1] or ":" not in match[2] else None
    match = _TIGHT.fullmatch(cell)
    return (match[1], match[2]) if match and not _has_offset(cell, clock) else None


def _has_offset(text: str, clock: Clock) -> bool:
    """After a date, 06:00-07:00 may be one time with an offset from UTC.

    It is, if that is the terminal's own offset, or if the slot would end before it begins.
    """
    with suppress(ValueError):
        moment = parsed(text)
        if isinstance(moment, datetime) and (offset := moment.utcoffset()) is not None:
            is_own = bool(clock.time_zone) and offset == moment.astimezone(clock.zone).utcoffset()
            return is_own or -offset.total_seconds() <= 3600 * moment.hour + 60 * moment.minute
    return False
