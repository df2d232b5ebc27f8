"""Checks on the arguments of the library's functions."""

from numbers import Integral, Real

from railgpu.support.faults import refusal


def require_between(name: str, value: object, least: float, most: float) -> None:
    """Raise an `InputError` unless `value` is a number from `least` to `most`."""
    is_number = type(value) in (int, float) or (isinstance(value, Real) and not isinstance(value, bool))
    if not is_number or not least <= value <= most:  # type: ignore[operator]
        raise refusal(name, value, f"is out of range; use a number from {least:,} to {most:,}")


def require_whole(name: str, value: object, least: int, most: int) -> None:
    """Raise an `InputError` unless `value` is an integer from `least` to `most`."""
    require_between(name, value, least, most)
    if not isinstance(value, Integral):
        raise refusal(name, value, f"is not an integer; use one from {least:,} to {most:,}")
