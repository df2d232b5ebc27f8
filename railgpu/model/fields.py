"""The kinds of value in instances and schedules."""

import math
import re
import unicodedata
from collections.abc import Callable, Sized
from datetime import datetime, time, timedelta
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, WrapValidator

from railgpu.model.limits import MAX_SECONDS
from railgpu.support.names import name_of
from railgpu.support.values import plain

# '1.200' is 1.2 to some people and 1200 to others.
_AMBIGUOUS_NUMBER = re.compile(r"\s*[1-9]\d{0,2}[.,]\d{3}\s*")


def milliseconds(seconds: float) -> int:
    """The whole milliseconds in which all arithmetic is done."""
    return round(seconds * 1000)


def seconds(milliseconds: int) -> float:
    """Back to seconds: an int where that is exact, so that files say 7 and not 7.0."""
    return milliseconds // 1000 if milliseconds % 1000 == 0 else milliseconds / 1000


def _number(value: Any) -> Any:
    if type(value) is int:
        return value
    value = plain(value)
    if isinstance(value, bool):
        raise ValueError("is not a number; write a number")
    if isinstance(value, str) and _AMBIGUOUS_NUMBER.fullmatch(value):
        raise ValueError("could be a decimal or a number of thousands; write a plain number without quotes")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError("is not a finite number; write a number, or leave the field out")
    return value


def _in_seconds(value: Any) -> Any:
    return value.total_seconds() if isinstance(value := plain(value), timedelta) else _number(value)


def _unless_on_the_clock(value: Any, validate: Callable[[Any], Any]) -> Any:
    """A clock time waits for the instance, which knows the start."""
    return value if isinstance(value, datetime | time) else validate(value)


def _rounded(value: float) -> float:
    return seconds(milliseconds(value))


def _name(value: Any) -> Any:
    if isinstance(value := plain(value), str):
        return value.strip()
    is_whole = type(value) is int or (type(value) is float and value.is_integer() and abs(value) < 1e15)
    return name_of(value) if is_whole else value


def lower_case(value: Any) -> Any:
    """Keywords are read in any letter case."""
    return unicodedata.normalize("NFKC", value).strip().lower() if isinstance(value, str) else value


def at_most(limit: int) -> BeforeValidator:
    """Counts before anything is validated, so that a huge list is refused at once."""

    def count(items: Any) -> Any:
        if isinstance(items, Sized) and not isinstance(items, str) and len(items) > limit:
            raise ValueError(f"{len(items):,} are past the limit of {limit:,}; use fewer")
        return items

    return BeforeValidator(count)


NUMERIC = BeforeValidator(_number)
_IN_SECONDS = BeforeValidator(_in_seconds)
Whole = Annotated[int, NUMERIC]
Seconds = Annotated[float, Field(ge=0, le=MAX_SECONDS, allow_inf_nan=False), _IN_SECONDS, AfterValidator(_rounded)]
Time = Annotated[Seconds, WrapValidator(_unless_on_the_clock)]
# A schedule adds up many moves, and `check` must be able to fault one that starts before 0.
Moment = Annotated[float, Field(ge=-1e16, le=1e16, allow_inf_nan=False), _IN_SECONDS, AfterValidator(_rounded)]
AnyTime = Annotated[Moment, WrapValidator(_unless_on_the_clock)]
Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_name)]
