"""Sharing a night out among the runs."""

import re
from datetime import datetime, time, timedelta

from railgpu.batches.results import Result
from railgpu.errors import InputError
from railgpu.model.limits import MAX_SECONDS
from railgpu.support.arguments import require_between
from railgpu.support.text import shown
from railgpu.support.values import plain

RUN_OVERHEAD = 0.02  # seconds
CLOSING_SECONDS = 2  # for the report
MUCH_MORE = 2.5

_UNITS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
_NUMBER = r"\d+(?:[.,]\d{1,2})?"
_PART = rf"({_NUMBER})\s*(d|h|m|s)(?:ays?|ours?|rs?|in|ins|inutes?|ec|ecs|econds?)?\s*"


def total_seconds(
    total_time: float | str | timedelta | None, until: str | datetime | None, now: datetime
) -> float | None:
    """The time that the whole batch has, from either option."""
    total_time = plain(total_time)
    until = plain(until)
    if isinstance(total_time, timedelta):
        total_time = total_time.total_seconds()
    if total_time is not None and until is not None:
        raise InputError("until and total time both say when to end; give one of them")
    if until is not None:
        # Through timestamps, so that a change to or from summer time in the night is counted.
        seconds = _next_moment(until, now).timestamp() - now.timestamp()
        if not 0 < seconds <= MAX_SECONDS:
            raise InputError(f"until: {shown(str(until))} is not within the next 14 days; give a time such as 06:00")
        return seconds
    if total_time is None:
        return None
    seconds = _duration(total_time) if isinstance(total_time, str) else total_time
    require_between("total time", seconds, 0.001, MAX_SECONDS)
    return seconds


def _next_moment(until: str | datetime, now: datetime) -> datetime:
    if isinstance(until, datetime):
        return until
    try:
        if ":" not in until:
            raise ValueError
        if re.match(r"\s*\d{4}", until):
            return datetime.fromisoformat(until.strip())
        shown_then = time.fromisoformat(re.sub(r"^(\d):", r"0\1:", until.strip()))
        moment = datetime.combine((now.astimezone(shown_then.tzinfo) if shown_then.tzinfo else now).date(), shown_then)
    except ValueError:
        raise InputError(f"until: {shown(until)} is not a time; write it as 06:00, or as 2026-03-02 06:00") from None
    return moment if moment.timestamp() > now.timestamp() else moment + timedelta(days=1)


def _duration(text: str) -> float:
    text = text.strip().lower()
    if re.fullmatch(_NUMBER, text):
        text += "s"
    if not re.fullmatch(f"(?:{_PART})+", text):
        raise InputError(f"total time: {shown(text)} is not a duration; write it as 8h, 1h30m or 90s")
    return sum(float(number.replace(",", ".")) * _UNITS[unit] for number, unit in re.findall(_PART, text))


def share(
    seconds_left: float, workers: int, committed: float, size: int, pending_size: int, pending_runs: int
) -> float:
    """The time limit for the next run: its part, by size, of the workers' time that running tasks have not been given.

    It is worked out anew for each run, so what an earlier one left over goes to the rest.
    """
    usable = seconds_left - CLOSING_SECONDS
    free = usable * workers - committed - pending_runs * RUN_OVERHEAD
    return round(max(0, min(usable, free * size / pending_size)), 3)


def is_outgrown(run: Result, size: int, earlier: float | None, now: float, workers: int) -> bool:
    """Whether a stored run is to be solved again: it ran out of time, and this batch has much more than its own had.

    `earlier` and `now` are the batches' seconds for each container. Release 0.1 stored none, so there the run's own
    seconds have to tell.
    """
    if run.stopped_by != "time":
        return False
    if earlier is None:
        return now * size * workers > MUCH_MORE * (run.seconds or 0) + CLOSING_SECONDS * workers
    return now >= MUCH_MORE * earlier
