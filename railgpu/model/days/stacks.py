"""The stacks of a yard at one moment, kept in the plainest way. The rule checker and the reports play them through."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from math import inf

from railgpu.model.days.parts import Unit
from railgpu.model.days.yard import Spot, Yard
from railgpu.support.text import counted, shown


def opening_stock(yard: Yard, units: Iterable[Unit]) -> list[tuple[Unit, Spot]]:
    """Return the containers that begin the day in a row of bays, with their spots, from the ground up."""
    stock = []
    for unit in units:
        row = unit.origin.row
        if row is not None and row in yard.rows and unit.origin.bay is not None:
            stock.append((unit, yard.spot(unit.kind, row, unit.origin.bay)))
    return sorted(stock, key=lambda each: each[0].origin.tier or 1)


class Stacks:
    """It begins empty. It takes any lift and any set-down: `obstacle` and `above` tell whether one is possible."""

    def __init__(self, yard: Yard, units: Mapping[str, Unit]) -> None:
        self._yard = yard
        self._units = units
        self._on_bay = defaultdict[tuple[str, int], list[str]](list)  # From the ground up.
        self.spots: dict[str, Spot] = {}  # By container.

    def stack_on(self, spot: Spot) -> list[str]:
        return self._on_bay[spot.row, spot.bay]

    def tier_of(self, container: str) -> int:
        return self.stack_on(self.spots[container]).index(container) + 1

    def above(self, container: str) -> list[str]:
        return self.stack_on(self.spots[container])[self.tier_of(container) :]

    def below(self, container: str) -> list[str]:
        return self.stack_on(self.spots[container])[: self.tier_of(container) - 1]

    def obstacle(self, container: str, spot: Spot) -> str:
        """Say why the container cannot be set down there now. The words are empty if it can."""
        row = self._yard.rows[spot.row]
        kind = self._units[container].kind
        if not self._yard.is_within_row(spot):
            covers = f", and it covers {spot.span}" if spot.span > 1 else ""
            return f"the row has {counted(row.bays, 'bay')}{covers}"
        for bay in spot.bays:
            for top in self._on_bay[spot.row, bay][-1:]:
                if self.spots[top] != spot:
                    return f"{shown(top)} stands in bay {bay}"
                if self._units[top].kind != kind:
                    return f"{shown(top)} stands there, and is of another kind"
                if not self._yard.stacks(kind):
                    return f"{shown(top)} stands there, and the kind {shown(kind)} does not stack"
        if len(self.stack_on(spot)) >= row.tiers:
            return f"the row has only {counted(row.tiers, 'tier')}"
        return ""

    def put(self, container: str, spot: Spot) -> None:
        self.spots[container] = spot
        for bay in spot.bays:
            self._on_bay[spot.row, bay].append(container)

    def lift(self, container: str) -> None:
        """Take it out of the yard, if it is there. Any containers on it come down by a tier."""
        if spot := self.spots.pop(container, None):
            for bay in spot.bays:
                self._on_bay[spot.row, bay].remove(container)

    def blockers(self) -> Iterator[str]:
        """Yield the containers that stand above one that leaves sooner."""
        for container in self.spots:
            if any(self._leaves(lower) < self._leaves(container) for lower in self.below(container)):
                yield container

    def _leaves(self, container: str) -> float:
        leaves = self._units[container].target.leaves
        return inf if leaves is None else leaves
