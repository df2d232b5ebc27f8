"""From a day's rows of bays to the kernels' spots, which `railgpu_kernels.days.stays` describes."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from railgpu.encoding.days.scale import Scale
from railgpu.model.days.problem import DayProblem, End, Transfer
from railgpu.model.days.yard import Spot, millimetres
from railgpu_kernels.core.arrays import WORD, Array
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.stays import SPOT

MOST_WASTE = 1000  # In percent.


class Choices(NamedTuple):
    """Where a move may set down. These are fields of `MOVE`."""

    first_choice: int
    stop_choice: int
    needs_spot: bool


NO_STORAGE = Choices(0, 0, False)


def _claims(problem: DayProblem) -> Iterator[tuple[tuple[str, int], tuple[str | None, Spot]]]:
    """Yield the bays to which a container has to be delivered, each with its kind and its spot. Others avoid them."""
    for transfer in problem.transfers:
        target = transfer.target
        if target.bay is not None and not transfer.is_stock:
            row = None if target.row is None else problem.rows[target.row].name
            for spot in problem.yard.destinations(transfer.kind, row, target.bay, target.x):
                yield from (((spot.row, bay), (transfer.kind, spot)) for bay in spot.bays)


class Spots:
    """It numbers the spots of each kind that the problem has, and collects the lists of choices that are asked for."""

    def __init__(self, problem: DayProblem, scale: Scale) -> None:
        self._problem = problem
        self._yard = yard = problem.yard
        self._scale = scale
        kinds = dict.fromkeys(transfer.kind for transfer in problem.transfers)
        listed = [(kind, spot) for kind in kinds for row in yard.rows for spot in yard.spots(kind, row)]
        self.by_number = [spot for _, spot in listed]
        self._numbers = {(kind, spot.row, spot.bay): number for number, (kind, spot) in enumerate(listed)}
        self._xs = [yard.x_of(spot) for spot in self.by_number]
        self._first_bays = dict(
            zip(yard.rows, accumulate((row.bays for row in yard.rows.values()), initial=0), strict=False)
        )
        self._widest = {row: max((yard.span_of(kind, row) for kind in kinds), default=1) for row in yard.rows}
        self._ys = {row.name: scale.across(row.y) for row in problem.rows}
        self._claims = dict(_claims(problem))
        self.bay_count = sum(row.bays for row in yard.rows.values())
        rows = [self._table_row(number, kind, spot) for number, (kind, spot) in enumerate(listed)]
        self.table = np.array(rows, SPOT) if rows else np.zeros(1, SPOT)  # A device has no empty arrays.
        self._choices = [0]
        self._lists: dict[object, Choices] = {}

    def _table_row(self, number: int, kind: str | None, spot: Spot) -> tuple[int, ...]:
        """Return the fields of `SPOT`, in its order."""
        row = self._yard.rows[spot.row]
        tiers = self._yard.tiers_for(kind, spot.row)
        room = spot.span * millimetres(row.bay_length) * row.tiers
        waste = 100 * room // (self._yard.length_of(kind, spot.row) * tiers) - 100
        if (spot.bay - 1) % spot.span:  # Stacks that do not line up leave gaps between them.
            waste += 100 // spot.span
        if any((spot.row, bay) in self._claims and self._claims[spot.row, bay] != (kind, spot) for bay in spot.bays):
            waste = MOST_WASTE
        below_row = self._first_bays[spot.row] - 1
        first_neighbour = below_row + max(1, spot.bay - self._widest[spot.row] + 1)
        place = self._scale.along(self._xs[number]), self._ys[spot.row]
        bays = below_row + spot.bay, below_row + spot.bay + spot.span
        return *place, *bays, first_neighbour, tiers, min(waste, MOST_WASTE)

    @property
    def choices(self) -> Array:
        return np.array(self._choices, WORD)

    @property
    def overhang(self) -> int:
        """Return `DayArrays.overhang`. Rounding can put two spots a metre further apart."""
        lengths = (span * self._yard.rows[row].bay_length for row, span in self._widest.items())
        return (int(max(lengths, default=0)) + 2) * self._problem.gantry_time

    def number_of(self, kind: str | None, row: str, bay: int | None) -> int:
        """Return NONE if there is no such spot."""
        return self._numbers.get((kind, row, bay or 0), NONE)

    def opening_spot(self, transfer: Transfer) -> int:
        if transfer.origin.bay is None or transfer.origin.row is None:
            return NONE
        return self.number_of(transfer.kind, self._problem.rows[transfer.origin.row].name, transfer.origin.bay)

    def for_storing(self, kind: str | None) -> Choices:
        """Return where a container may be put down on its way."""
        return self._listed(kind, None, None, None)

    def for_target(self, kind: str | None, target: End) -> Choices:
        if target.row is None:
            return self._listed(kind, None, target.bay, target.x)
        row = self._problem.rows[target.row].name
        return self._listed(kind, row, target.bay, target.x) if row in self._yard.rows else NO_STORAGE

    def _listed(self, kind: str | None, row: str | None, bay: int | None, x: int | None) -> Choices:
        key = kind, row, bay, x
        if key not in self._lists:
            numbers = [self._numbers[kind, spot.row, spot.bay] for spot in self._yard.destinations(*key)]
            within_reach = (number for number in numbers if self._problem.cranes_reaching(self._xs[number]))
            first = len(self._choices)
            self._choices += sorted(within_reach, key=self._xs.__getitem__)
            needs_spot = row is not None or bay is not None or not self._yard.unlimited_rows
            self._lists[key] = Choices(first, len(self._choices), needs_spot)
        return self._lists[key]
