"""Between seconds from a plan's start, and what the terminal's clocks show."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cached_property

from railgpu.support.text import decimal, span
from railgpu.times.zones import in_zone, is_unclear, offset_of, zone_named

DAY = timedelta(days=1)
# A time of day this shortly before the start may as well be meant for today as for tomorrow.
DOUBTFUL = timedelta(hours=4)


@dataclass(frozen=True)
class Clock:
    """Without a `start` there are only seconds. Without a `time_zone` the clocks never change."""

    start: datetime | None
    time_zone: str | None = None

    @cached_property
    def zone(self) -> tzinfo:
        return zone_named(self.time_zone) if self.time_zone else UTC

    @cached_property
    def _zero(self) -> datetime:
        """In UTC, since Python subtracts two times of one zone as if its clocks never changed."""
        if self.start is None:
            raise ValueError('is a clock time; give seconds, or add start = "2026-03-02 06:00" to the terminal file')
        return (self.start if self.start.tzinfo else in_zone(self.start, self.zone)).astimezone(UTC)

    def seconds_to(self, moment: datetime) -> float:
        """Real seconds from the start. A time with no offset is local."""
        zero = self._zero
        return round(((moment if moment.tzinfo else in_zone(moment, self.zone)) - zero).total_seconds(), 3)

    def wall_time(self, seconds: float, zone: tzinfo | None = None) -> datetime:
        """What the clocks show then, by default the terminal's."""
        return (self._zero + timedelta(seconds=seconds)).astimezone(zone or self.zone).replace(tzinfo=None)

    def local(self, seconds: float) -> datetime | None:
        """The date and time, if there is a start and the calendar reaches so far."""
        with suppress(OverflowError):
            if self.start:
                return (self._zero + timedelta(milliseconds=round(seconds * 1000))).astimezone(self.zone)
        return None

    def day_of(self, seconds: float) -> date | None:
        return (local := self.local(seconds)) and local.date()

    def cell(self, seconds: float) -> datetime | float | str:
        """For a spreadsheet, whose dates have no offset: an hour that occurs twice has to be text."""
        if (local := self.local(seconds)) is None:
            return seconds
        return self.write(seconds) if is_unclear(local) else local.replace(tzinfo=None)

    def write(self, seconds: float, follows: float = 0) -> str:
        """Text that is read back as the same seconds. It has the date and the offset only where they are needed.

        A time that lies before the one that it `follows` gets its date, or it might be read as the next day's.
        """
        if (local := self.local(seconds)) is None or (start := self.local(0)) is None:
            return decimal(seconds)
        wall = local.replace(tzinfo=None)
        text = wall.isoformat(" ", "milliseconds" if wall.microsecond else "seconds")
        if is_unclear(local):
            return text + offset_of(local)
        is_first_of_its_kind = timedelta() <= wall - start.replace(tzinfo=None) < DAY - DOUBTFUL
        return text.partition(" ")[2] if is_first_of_its_kind and seconds >= follows else text

    def show(self, seconds: float) -> str:
        """For a sentence."""
        return self.write(seconds) + ("" if self.start else " s")

    def rounded(self, seconds: float) -> str:
        """For a sentence that a driver reads."""
        return self.show(int(seconds))

    def brief(self, seconds: float, form: str = "%H:%M:%S") -> str:
        """To the second, for a table or an axis. With no start, it is the hours since 0.

        No two seconds get the same label: another day than the start's is named, and so is a repeated hour's offset.
        """
        if (local := self.local(int(seconds))) is None:
            return span(int(seconds))
        day = "" if local.date() == self.day_of(0) else f"{local:%a} {local.day} {local:%b} "
        offset = offset_of(local) if is_unclear(local) else ""
        return f"{day}{local:{form}}{offset}"


SECONDS = Clock(None)
