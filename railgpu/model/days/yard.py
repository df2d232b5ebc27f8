"""The rows of bays, and where in them a container of each kind can stand. Bays and tiers count from 1."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from railgpu.model.days.parts import BayRow, Kind, Unit


def millimetres(metres: float) -> int:
    return round(metres * 1000)


class Spot(NamedTuple):
    """The adjacent bays that a container covers. Containers on one spot form a stack."""

    row: str
    bay: int  # The lowest of them.
    span: int

    @property
    def bays(self) -> range:
        return range(self.bay, self.bay + self.span)


@dataclass(frozen=True)
class Yard:
    """A kind is given by its name. A day with no kinds has only None, which stacks and covers one bay."""

    storage: Mapping[str, float | BayRow]
    kinds: Mapping[str, Kind]

    @cached_property
    def rows(self) -> dict[str, BayRow]:
        """The rows of bays."""
        return {name: row for name, row in self.storage.items() if isinstance(row, BayRow)}

    @cached_property
    def unlimited_rows(self) -> list[str]:
        return [name for name in self.storage if name not in self.rows]

    def length_of(self, kind: str | None, row: str) -> int:
        """Return the millimetres of a container of that kind."""
        return millimetres(self.rows[row].bay_length if kind is None else self.kinds[kind].length)

    def span_of(self, kind: str | None, row: str) -> int:
        return self._spans[kind, row]

    @cached_property
    def _spans(self) -> dict[tuple[str | None, str], int]:
        pairs = product((None, *self.kinds), self.rows)
        return {
            (kind, row): -(-self.length_of(kind, row) // millimetres(self.rows[row].bay_length)) for kind, row in pairs
        }

    def spot(self, kind: str | None, row: str, bay: int) -> Spot:
        return Spot(row, bay, self._spans[kind, row])

    def spots(self, kind: str | None, row: str) -> Iterator[Spot]:
        """Yield all that lie within the row, whether or not the kind may use it."""
        span = self.span_of(kind, row)
        return (Spot(row, bay, span) for bay in range(1, self.rows[row].bays - span + 2))

    def is_within_row(self, spot: Spot) -> bool:
        return spot.bay >= 1 and spot.bays[-1] <= self.rows[spot.row].bays

    def x_of(self, spot: Spot) -> int:
        """Return its middle in whole metres. A half goes up."""
        row = self.rows[spot.row]
        half_bays = 2 * (spot.bay - 1) + spot.span
        return (2 * millimetres(row.first) + half_bays * millimetres(row.bay_length) + 1000) // 2000

    def with_x_of_bays(self, unit: Unit) -> Unit:
        """Return the container with an x in each of its places that gives a row and a bay."""
        for end, place in (("origin", unit.origin), ("target", unit.target)):
            if place.row is not None and place.bay is not None:
                x = self.x_of(self.spot(unit.kind, place.row, place.bay))
                unit = unit.model_copy(update={end: place.model_copy(update={"x": x})})
        return unit

    def nearest_spot(self, kind: str | None, row: str, x: float) -> Spot | None:
        """Return None if the row is too short for that kind."""
        return min(self.spots(kind, row), key=lambda spot: abs(self.x_of(spot) - x), default=None)

    def stacks(self, kind: str | None) -> bool:
        return kind is None or self.kinds[kind].stacks

    def tiers_for(self, kind: str | None, row: str) -> int:
        return self.rows[row].tiers if self.stacks(kind) else 1

    def may_use(self, kind: str | None, row: str) -> bool:
        """Tell whether that kind may be set down in that row of bays."""
        allowed = None if kind is None else self.kinds[kind].rows
        return allowed is None or row in allowed

    def rows_for(self, kind: str | None) -> list[str]:
        return [row for row in self.rows if self.may_use(kind, row)]

    def destinations(self, kind: str | None, row: str | None, bay: int | None, x: int | None) -> list[Spot]:
        """Return the spots on which that kind may be set down, and that agree with all that is given of a place."""
        found = []
        for name in self.rows_for(kind):
            if row in (None, name):
                spots = self.spots(kind, name) if bay is None else [self.spot(kind, name, bay)]
                found += [spot for spot in spots if self.is_within_row(spot) and x in (None, self.x_of(spot))]
        return found
