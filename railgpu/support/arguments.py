"""Checks on the arguments of the library's functions."""

from numbers import Integral, Real

from railgpu.errors import InputError
from railgpu.support.text import shown


def require_between(name: str, value: object, least: float, most: float) -> None:
    """Raise an `InputError` unless `value` is a number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= value <= most:  # type: ignore[operator]
        raise InputError(f"{name}: {shown(value)} is out of range; use a number from {least:,} to {most:,}")


def require_whole(name: str, value: object, least: int, most: int) -> None:
    """Raise an `InputError` unless `value` is an integer from `least` to `most`."""
    require_between(name, value, least, most)
    if not isinstance(value, Integral):
        raise InputError(f"{name}: {shown(value)} is not an integer; use one from {least:,} to {most:,}")
