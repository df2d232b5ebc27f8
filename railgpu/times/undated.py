"""The one rule for the day of a clock time that has no date.

Such a time is the first of its kind from the plan's start. Some times follow another, as a departure follows its
arrival. If the first reading lies up to 6 hours before that other time, it stands, since a train may come late. If it
lies more than 12 hours before, it moves on by whole days. In between either may be meant, so it is refused.

A `ValueError` is a complaint, as in `support/faults.py`.
"""

from datetime import datetime, time, timedelta
from math import ceil
from typing import NamedTuple

from railgpu.times.clock import DAY, DOUBTFUL, Clock
from railgpu.times.spelling import TimeOfDay

LEEWAY = timedelta(hours=6)
HALF_DAY = DAY / 2


class Beginning(NamedTuple):
    """The time that another time follows."""

    seconds: float
    words: str = ""  # What it is, such as "its arrival".
    written: object = None  # As the user gave it.
    leeway: timedelta = LEEWAY  # How far before it the other time may still lie.


class Dated(NamedTuple):
    moment: datetime
    has_moved_on: bool = False  # From its first reading to a later day.


def dated(clock: Clock, shown: TimeOfDay, beginning: Beginning | None = None) -> Dated:
    """Give a clock time its date."""
    start = clock.wall_time(0, shown.zone)
    first = datetime.combine(start.date(), time()) + shown.since_midnight
    is_doubtful = start - DOUBTFUL <= first < start
    if first < start and not is_doubtful:
        first += DAY

    moment = first
    # A timetable's 26:00 names its day itself.
    if beginning and shown.since_midnight < DAY and clock.local(beginning.seconds):
        begins = clock.wall_time(beginning.seconds, shown.zone)
        if is_doubtful and begins - moment > beginning.leeway:
            moment += DAY
        moment += max(0, ceil((begins - moment - HALF_DAY) / DAY)) * DAY
        if begins - moment > beginning.leeway:
            raise ValueError(
                f"could be before {beginning.words} at {begins:%Y-%m-%d %H:%M}, or on the next day; add the date,"
                f" as in {moment + DAY:%Y-%m-%d %H:%M}"
            )
    if moment < start:
        raise ValueError(
            f"could be shortly before the start at {start:%H:%M}, or on the next day; add the date,"
            f" as in {moment:%Y-%m-%d %H:%M}"
        )
    return Dated(moment.replace(tzinfo=shown.zone), moment != first)
