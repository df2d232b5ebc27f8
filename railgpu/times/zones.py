"""Time zones, and the hours that a change of the clocks repeats or skips."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from railgpu.support.text import suggestion

OFFSET = r"z|utc|gmt|(?:utc|gmt)?\s*[+\-−]\d\d?(?::?\d\d)?"


def offset_zone(text: str) -> tzinfo:
    """From what `OFFSET` matches."""
    if not (match := re.search(r"([+\-−])(\d\d?):?(\d\d)?$", text)):
        return UTC
    hours = int(match[2])
    minutes = int(match[3] or 0)
    if hours > 14 or minutes > 59:
        raise ValueError("has no offset from UTC that exists; write one such as +01:00")
    return timezone((1 if match[1] == "+" else -1) * timedelta(hours=hours, minutes=minutes))


@cache
def zone_named(name: str) -> tzinfo:
    """From a name such as Europe/Berlin, or an offset such as +01:00."""
    if re.fullmatch(OFFSET, name, re.IGNORECASE):
        return offset_zone(name)
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name)
    match = suggestion(name, available_timezones())
    raise ValueError("is not a time zone; " + (f"did you mean '{match}'?" if match else "name one as in Europe/Berlin"))


def zone_name(moment: datetime) -> str:
    """The name of the zone that it is in, or else its offset."""
    return getattr(moment.tzinfo, "key", None) or getattr(moment.tzinfo, "zone", None) or offset_of(moment)


def offset_of(moment: datetime) -> str:
    text = f"{moment:%z}"
    return f"{text[:3]}:{text[3:5]}"


def is_unclear(local: datetime) -> bool:
    """Whether the clocks of its zone show that time twice, or never."""
    return local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()


def in_zone(naive: datetime, zone: tzinfo) -> datetime:
    """The one moment at which the zone's clocks show that time."""
    first = naive.replace(tzinfo=zone, fold=0)
    second = naive.replace(tzinfo=zone, fold=1)
    if not is_unclear(first):
        return first
    when = f"on {naive:%Y-%m-%d}, as the clocks in {zone} go"
    if first.timestamp() > second.timestamp():
        raise ValueError(f"never occurs {when} forward; write the time that they show")
    spellings = " or ".join(f"{each:%Y-%m-%d %H:%M}{offset_of(each)}" for each in (first, second))
    raise ValueError(f"occurs twice {when} back; write {spellings}")
