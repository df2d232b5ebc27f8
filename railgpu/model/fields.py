"""The kinds of value in instances and schedules."""

import math
import re
import unicodedata
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from railgpu.model.limits import MAX_SECONDS

# '1.200' is 1.2 to some people and 1200 to others.
_AMBIGUOUS_NUMBER = re.compile(r"\s*[1-9]\d{0,2}[.,]\d{3}\s*")


def milliseconds(seconds: float) -> int:
    """The whole milliseconds in which all arithmetic is done."""
    return round(seconds * 1000)


def seconds(milliseconds: int) -> float:
    """Back to seconds: an int where that is exact, so that files say 7 and not 7.0."""
    return milliseconds // 1000 if milliseconds % 1000 == 0 else milliseconds / 1000


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("is not a number; write a number")
    if isinstance(value, str) and _AMBIGUOUS_NUMBER.fullmatch(value):
        raise ValueError("could be a decimal or a number of thousands; write a plain number without quotes")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError("is not a finite number; write a number, or leave the field out")
    return value


def _rounded(value: float) -> float:
    return seconds(milliseconds(value))


def _name(value: Any) -> Any:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    return value.strip() if isinstance(value, str) else value


def lower_case(value: Any) -> Any:
    """Keywords are read in any letter case."""
    return unicodedata.normalize("NFKC", value).strip().lower() if isinstance(value, str) else value


NUMERIC = BeforeValidator(_number)
Whole = Annotated[int, NUMERIC]
Seconds = Annotated[float, Field(ge=0, le=MAX_SECONDS, allow_inf_nan=False), NUMERIC, AfterValidator(_rounded)]
# A schedule adds up many moves, and `check` must be able to fault one that starts before 0.
Moment = Annotated[float, Field(ge=-1e16, le=1e16, allow_inf_nan=False), NUMERIC, AfterValidator(_rounded)]
Name = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_name)]
