"""Seconds, from any way in which a file or a program may give a time. Every reader of times goes through here.

A `ValueError` is a complaint, and a `Doubt` a reading with a warning, as in `support/faults.py`.
"""

import re
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple, Self

from railgpu.support.faults import Doubt
from railgpu.support.numbers import read_number
from railgpu.support.text import decimal
from railgpu.times import lookalikes
from railgpu.times.cells import LAST_DATE, Dressed, SheetTime
from railgpu.times.clock import DAY, Clock
from railgpu.times.spelling import UNIT_SECONDS, TimeOfDay, parsed, unit_named
from railgpu.times.undated import HALF_DAY, Beginning, dated

LONGEST_DAYS = 15
_WITH_UNIT = re.compile(r"(.*\d)\s*([a-z]+)\.?")


class _Reading(NamedTuple):
    seconds: float
    doubt: str = ""
    kind: str = ""
    is_dated: bool = False

    def settled(self) -> float:
        if self.doubt:
            raise Doubt(self.seconds, self.doubt, self.kind)
        return self.seconds


@dataclass(frozen=True)
class TimeReader:
    clock: Clock
    decimal_mark: str | None = "."
    unit: str | None = None  # that the heading gives; see `unit_named`
    is_lenient: bool = False  # for a file that railgpu may have written: a number that is in doubt is never refused
    trusts_numbers: bool = False  # A program's number is seconds, whatever it looks like.
    # Releases up to 0.2 wrote a due time before its release as a bare HH:MM:SS, and such a file keeps its meaning.
    is_own_file: bool = False
    beginning: Beginning | None = None

    def following(self, beginning: Beginning | None) -> Self:
        """The reader for a time that follows that one. It decides the day of a clock time; see `undated.py`."""
        return replace(self, beginning=beginning) if self.clock.start else self

    def nearest_to(self, seconds: float) -> Self:
        """The reader that puts a clock time on the day on which it is nearest to that moment."""
        return self.following(Beginning(seconds, leeway=HALF_DAY))

    def moment(self, value: object) -> float:
        """From the start; negative for a date and time before it."""
        return self._moment(value).settled()

    def earliest(self, value: object) -> float:
        """A release or an arrival. What came before the start is simply there."""
        reading = self._moment(value)
        if reading.is_dated and reading.seconds < -DAY.total_seconds():
            doubt = f"is more than a day before the start, {self._start}, and counts as that; check both dates"
            reading = reading._replace(doubt=doubt, kind="long ago")
        return (reading._replace(seconds=0) if reading.is_dated and reading.seconds < 0 else reading).settled()

    def deadline(self, value: object) -> float:
        reading = self._moment(value)
        if reading.is_dated and reading.seconds < 0:
            raise ValueError(f"is before the start, {self._start}; correct it, or start earlier")
        return reading.settled()

    def expectation(self, value: object) -> float:
        """A time that only puts things in order. It may lie long before the start or after it, and be a mere date."""
        opened = _opened(value)
        if isinstance(opened, date) and not isinstance(opened, datetime):
            value = datetime.combine(opened, time())
        reading = self._moment(value)
        return reading.seconds if reading.kind == "midnight" else reading.settled()

    def require_in_order(self, value: object, earliest: float, deadline: float) -> None:
        """`value` gave `earliest`. A time of day before the start is tomorrow's, which may not be meant."""
        clock = self.clock
        if earliest > deadline and self._has_rolled_over(value, earliest):
            raise Doubt(
                earliest,
                f"is before the start at {clock.write(0)}, so it has rolled over to the next day, and now lies after"
                f" its due time, {clock.write(deadline)}; if it means before the start, add the date",
                "rolled over",
            )

    def duration(self, value: object) -> float:
        value = _opened(value)
        if isinstance(value, SheetTime):
            value = self._span_of(value)
        if isinstance(value, TimeOfDay) and not value.zone:
            if not value.has_seconds and self.unit not in ("h:mm", "m:ss"):
                raise ValueError(_either_unit(value.since_midnight))
            value = value.since_midnight / (60 if self.unit == "m:ss" and not value.has_seconds else 1)
        if isinstance(value, timedelta):
            return round(value.total_seconds(), 3)
        if isinstance(value, date | TimeOfDay):
            raise ValueError("is a point in time, where a duration should be; give seconds, such as 90")
        number, unit = self._number(value)
        return number * UNIT_SECONDS[unit] if unit else self._bare(number, lookalikes.as_a_duration(number)).settled()

    @property
    def _start(self) -> str:
        return f"{self.clock.start:%Y-%m-%d %H:%M}"

    def _has_rolled_over(self, value: object, seconds: float) -> bool:
        return self.clock.day_of(seconds) != self.clock.day_of(0) and _is_undated(value)

    def _moment(self, written: object) -> _Reading:
        if self.trusts_numbers and type(written) in (int, float):
            return _Reading(read_number(written))
        value = _opened(written)
        if isinstance(value, SheetTime):
            return self._from_sheet(value)
        if isinstance(value, timedelta):
            seconds = round(value.total_seconds(), 3)
            doubt = f"is read as so long after the start, {self.clock.write(seconds)}; write a clock time, or seconds"
            return _Reading(seconds, doubt if self.clock.start and isinstance(written, str) else "", "duration")
        if isinstance(value, datetime | TimeOfDay):
            return self._from_clock(value, isinstance(written, str))
        if isinstance(value, date):
            raise ValueError("is a date without a time; add the time, as in 2026-03-02 09:40")
        if self.unit == "h:mm" and (digits := re.fullmatch(r"(\d\d?)[.,]?(\d\d)", _text_of(value))):
            return self._moment(f"{digits[1]}:{digits[2]}")
        number, unit = self._number(value)
        if unit == "h" and self.clock.start:
            raise ValueError("could be a clock time, or hours from the start; write a clock time with a colon")
        if unit:
            return _Reading(number * UNIT_SECONDS[unit])
        return self._bare(number, lookalikes.as_a_moment(number, _text_of(value), self.clock.start))

    def _from_clock(self, value: datetime | TimeOfDay, is_text: bool) -> _Reading:
        is_dated = isinstance(value, datetime)
        zone = value.tzinfo if isinstance(value, datetime) else value.zone
        if self.unit == "utc" and not zone:
            value = value.replace(tzinfo=UTC) if isinstance(value, datetime) else value._replace(zone=UTC)
        elif not zone:
            return self._on_its_day(value, is_text)
        if self.clock.time_zone or not self.clock.start:
            return self._on_its_day(value, is_text)
        cause = "has an offset from UTC, but the start has no time zone"
        cure = 'add time_zone = "Europe/Berlin" or yours'
        if is_text or not zone or not isinstance(value, datetime):
            raise ValueError(f"{cause}; {cure}")
        seconds = self.clock.seconds_to(value.replace(tzinfo=None))
        return _Reading(seconds, f"{cause}, so it is read as local time; {cure}", "offset", is_dated)

    def _on_its_day(self, value: datetime | TimeOfDay, is_text: bool) -> _Reading:
        if isinstance(value, datetime):
            return _Reading(self.clock.seconds_to(value), is_dated=True)
        beginning = self.beginning
        if beginning and self.is_own_file and is_text and value.has_seconds:
            return self._as_once_written(value, beginning)
        moment, has_moved_on = dated(self.clock, value, beginning)
        seconds = self.clock.seconds_to(moment)
        if not (beginning and beginning.words and has_moved_on):
            return _Reading(seconds)
        read_as = f"is read as {moment:%Y-%m-%d %H:%M}"
        if seconds < beginning.seconds:
            return _Reading(seconds, f"{read_as}, which is before {beginning.words}; add the date", "before")
        if self._has_rolled_over(beginning.written, beginning.seconds):
            cause = f"{beginning.words} is before the start's time of day, and has rolled over to the next day"
            return _Reading(seconds, f"{read_as}, since {cause}; if that is not meant, add the dates", "rolled over")
        return _Reading(seconds)

    def _as_once_written(self, value: TimeOfDay, beginning: Beginning) -> _Reading:
        try:
            seconds = self.clock.seconds_to(dated(self.clock, value).moment)
        except ValueError:  # No release has written a time that it would refuse.
            return replace(self, is_own_file=False)._on_its_day(value, is_text=True)
        if beginning.seconds - seconds <= beginning.leeway.total_seconds():
            return _Reading(seconds)
        doubt = f"lies hours before {beginning.words}, and stays there in a file that railgpu has written; add the date"
        return _Reading(seconds, doubt, "before")

    def _from_sheet(self, cell: SheetTime) -> _Reading:
        if not (0 <= cell.days <= LONGEST_DAYS or (cell.is_date and cell.days < LAST_DATE)):
            raise ValueError(
                f"is the number {cell.days:g}, formatted as a time; format it as a number, or type the time"
            )
        reading = self._from_clock(cell.epoch + cell.span if cell.is_date else TimeOfDay(cell.span), False)
        read_as = f"is read as {self.clock.write(reading.seconds)}"
        if not (cell.shows_hours or cell.shows_seconds) and cell.days % 1 == 0:
            return reading._replace(doubt=f"is a date without a time, and {read_as}; add the time", kind="midnight")
        if cell.shows_seconds and not cell.shows_hours and cell.days < 1 / 24:
            doubt = f"shows minutes and seconds, and {read_as}; format it as hh:mm:ss, and check it"
            return reading._replace(doubt=doubt, kind="minutes")
        return reading

    def _span_of(self, cell: SheetTime) -> TimeOfDay:
        """Typing 1:30 gives an hour and a half in any format."""
        if not 0 <= cell.days <= LONGEST_DAYS or (cell.days >= 1 and not cell.shows_all):
            raise ValueError(f"is the number {cell.days:g}, formatted as a time; format it as a number of seconds")
        has_seconds = cell.span.total_seconds() % 60 != 0 or not cell.days
        if not (cell.shows_hours or cell.shows_all) and cell.days >= 1 / 24:
            if has_seconds or self.unit != "m:ss":
                raise ValueError("has hours that its format hides; give seconds, such as 90")
            return TimeOfDay(cell.span, has_seconds=False)
        return TimeOfDay(cell.span, has_seconds=has_seconds or cell.shows_seconds or not cell.shows_hours)

    def _number(self, value: object) -> tuple[float, str | None]:
        """With its own unit, or else the heading's."""
        if isinstance(value, str) and (match := _WITH_UNIT.fullmatch(value)) and unit_named(match[2]) in UNIT_SECONDS:
            return read_number(match[1], self.decimal_mark), unit_named(match[2])
        number = read_number(value, self.decimal_mark)
        if number and self.unit and self.unit not in UNIT_SECONDS:
            raise ValueError("is a number, under a heading that says otherwise; write it with a colon, or add ' s'")
        return number, self.unit if self.unit in UNIT_SECONDS else None

    def _bare(self, number: float, lookalike: lookalikes.Lookalike | None) -> _Reading:
        if lookalike is None:
            return _Reading(number)
        other = lookalike.other_reading
        cure = "write a time with a colon, or add ' s'"
        if lookalike.is_likely and not self.is_lenient:
            raise ValueError(f"could be seconds or {other}; {cure}")
        then = f" after the start ({self.clock.write(number)})" if self.clock.start and "duration" not in other else ""
        return _Reading(number, f"is read as {decimal(number)} s{then}, but could be {other}; {cure}", "lookalike")


def _opened(value: object) -> object:
    if isinstance(value, Dressed):
        value = value.text
    return parsed(value) if isinstance(value, str) else TimeOfDay.of(value) if isinstance(value, time) else value


def _is_undated(written: object) -> bool:
    """Whether a value that could be read is a clock time with no date."""
    value = _opened(written)
    if isinstance(value, SheetTime):
        return value.days < 1
    return isinstance(value, TimeOfDay) and value.since_midnight < DAY


def _text_of(number: object) -> str:
    return number if isinstance(number, str) else f"{number:.10g}" if isinstance(number, float) else str(number)


def _either_unit(span: timedelta) -> str:
    minutes = round(span.total_seconds() / 60)
    return (
        f"could be hours and minutes, or minutes and seconds: {minutes} minutes or {minutes} seconds;"
        f" write {minutes} min, or {minutes} s"
    )
