"""Python's own values, from those that NumPy and pandas hand over. Neither is imported for it."""

from typing import Any

_PLAIN = frozenset({int, str, bool, list, tuple, dict, type(None)})


class Stated(float):
    """A NaN or an infinity that a file spells out: a mistake, where a NaN from a data frame is an empty cell."""


def plain(value: Any) -> Any:
    """None for NaN, NaT and NA; a list for an array or a series; a list of dicts for a data frame."""
    kind = type(value)
    if kind in _PLAIN:
        return value
    if kind is float:
        return None if value != value else value
    if not kind.__module__.startswith(("numpy", "pandas")):
        return value
    if kind.__name__ in ("NaTType", "NAType", "MaskedConstant"):
        return None
    if kind.__name__ in ("datetime64", "timedelta64"):  # in nanoseconds, `item` gives an integer
        return value.astype(f"{kind.__name__}[us]").item()
    if kind.__name__ == "DataFrame":
        return value.to_dict("records")
    if kind.__name__ == "Timestamp":
        return value.to_pydatetime(warn=False)
    return plain(value.tolist()) if hasattr(value, "tolist") else value
