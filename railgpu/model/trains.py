"""Which train a name or a number means."""

from collections.abc import Sequence
from contextlib import suppress

from railgpu.support.faults import Doubt
from railgpu.support.names import folded, name_of
from railgpu.support.numbers import read_whole
from railgpu.support.text import choose_from, shown


class Trains:
    def __init__(self, count: int, names: Sequence[str]) -> None:
        self._count = count
        self.names = names
        self._numbers = {folded(name): number for number, name in enumerate(names, 1)}
        self._numbers |= {name: number for number, name in enumerate(names, 1)}

    def named(self, value: object) -> int | None:
        """The number of the train of that name, counted from 1."""
        text = name_of(value)
        if number := self._numbers.get(text) or self._numbers.get(folded(text)):
            return number
        with suppress(ValueError):
            return self._numbers.get(str(read_whole(value)))
        return None

    def number(self, value: object) -> int:
        """By its name, or else by its position. A `ValueError` is a complaint, as in `support/faults.py`."""
        if number := self.named(value):
            return number
        with suppress(ValueError):
            number = read_whole(value)
        if not number or not 1 <= number <= self._count:
            cure = choose_from(name_of(value), self.names) if self.names else f"use 1 to {self._count}"
            raise ValueError(f"is not a train of this terminal; {cure}")
        if any(name.isdecimal() for name in self.names):
            meant = shown(self.names[number - 1])
            raise Doubt(number, f"is no train's name, so it is read as a position, {meant}; write the name", "position")
        return number
