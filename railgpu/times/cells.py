"""A spreadsheet's numbers, with what their formats say about them."""

from datetime import datetime, timedelta
from typing import NamedTuple, Self

from railgpu.support.text import decimal

EPOCH_1900 = datetime(1899, 12, 30)
EPOCH_1904 = datetime(1904, 1, 1)
FIRST_DATE = 20_000  # in days: a smaller number is a time, or a number in the wrong format, and not a date in 1954
LAST_DATE = 2_500_000


class SheetTime(NamedTuple):
    """A number of days that is formatted as a date or a time."""

    days: float
    epoch: datetime = EPOCH_1900
    shows_hours: bool = True
    shows_seconds: bool = True
    shows_all: bool = True  # not only what is left after whole days, or whole hours

    @property
    def span(self) -> timedelta:
        return timedelta(milliseconds=round(self.days * 86_400_000))

    @property
    def is_date(self) -> bool:
        return self.days >= FIRST_DATE

    def __str__(self) -> str:
        if not 0 <= self.days < LAST_DATE:
            return f"{self.days:g}"
        if self.is_date:
            return str(self.epoch + self.span).removesuffix("000")
        minutes, seconds = divmod(self.span.total_seconds(), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
        return f"{clock}:{'0' * (seconds < 10)}{decimal(seconds)}" if seconds or self.shows_seconds else clock


class Dressed(float):
    """A number that its format shows as more than that: 7 as '007', 630 as '06:30', or 2 as '2 min'."""

    text: str

    def __new__(cls, value: float, text: str) -> Self:
        number = super().__new__(cls, value)
        number.text = text
        return number

    def __str__(self) -> str:
        return self.text
