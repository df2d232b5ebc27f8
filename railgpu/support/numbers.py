"""Numbers as people type them. A `ValueError` is a complaint, as in `faults.py`."""

import math
import re
import unicodedata

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?", re.IGNORECASE)
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1.200 is 1.2 to some people and 1200 to others
_GROUPED = re.compile(r"[+-]?\d{1,3}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_FRACTION = re.compile(r"\d+([.,])(\d{1,2}|\d{4,})")


def decimal_mark_in(text: str) -> str | None:
    """The decimal mark, if `text` is a number that leaves no doubt about it."""
    match = _FRACTION.fullmatch(text.strip())
    return match[1] if match else None


def read_number(value: object, decimal_mark: str | None = ".") -> float:
    """`decimal_mark` is the one that the file is known to use, if any."""
    if (
        isinstance(value, int | float)
        and not isinstance(value, bool)
        and (isinstance(value, int) or math.isfinite(value))
    ):
        return float(value) if isinstance(value, float) else value
    text = unicodedata.normalize("NFKC", str(value)).replace("−", "-").strip()
    if either := _EITHER.fullmatch(text):
        if either[1] != decimal_mark:
            whole = text.replace(either[1], "")
            fraction = text.replace(",", ".")
            raise ValueError(f"could be {whole} or {fraction}; write it as {whole}, or as {text}0")
    elif _SPACED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    elif (grouped := _GROUPED.fullmatch(text)) and (grouped[2] or grouped[3]):
        text = text.replace(grouped[1], "")
    if len(text) > 30 or not _PLAIN.fullmatch(text := text.replace(",", ".")):
        raise ValueError("is not a number; write one such as 45 or 4.5")
    return float(text)


def read_whole(value: object) -> int:
    """3.0 is 3, as spreadsheets write it."""
    if type(value) is int or (isinstance(value, str) and value.isdecimal() and len(value) < 19):
        return int(value)
    text = re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", value.strip()) if isinstance(value, str) else value
    try:
        number = read_number(text, None)
    except ValueError:
        number = math.nan
    if not float(number).is_integer():
        raise ValueError("is not a whole number; write one such as 3")
    return int(number)
