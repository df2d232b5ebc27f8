"""Whether a schedule's moves are those of a day at all."""

from collections.abc import Iterator, Sequence

from railgpu.checking.violation import Violation
from railgpu.model.day_schedule import DayMove
from railgpu.support.text import decimal, shown
from railgpu.timeline.day_geometry import DayGeometry

LATEST = 10**12  # seconds: beyond it, the search for interference would overflow


def coverage(geometry: DayGeometry, moves: Sequence[DayMove]) -> Iterator[Violation]:
    """Yield what keeps the moves from having a timeline."""
    cranes = geometry.crane_count
    moved = {move.container for move in moves}
    for unit in geometry.units.values():
        if unit.id not in moved and unit.target.at != "stay":
            yield Violation("journey", f"{shown(unit.id)} is never moved", (unit.id,))
    for move in moves:
        name = shown(move.container)
        if move.container not in geometry.units:
            yield Violation("journey", f"{name} is not in the day", (move.container,))
        if not 1 <= move.crane <= cranes:
            yield Violation(
                "crane", f"{name} is on crane {shown(move.crane)}, but the cranes are 1 to {cranes}", (move.container,)
            )
        for point in (move.origin, move.target):
            if point.row not in geometry.y:
                yield Violation(
                    "row", f"{name} touches the row {shown(point.row)}, which is not in the day", (move.container,)
                )
            elif point.row in geometry.day.yard.rows and point.bay is None:
                yield Violation("row", f"{name} touches the row {shown(point.row)}, but in no bay", (move.container,))
            elif point.row not in geometry.day.yard.rows and (point.bay, point.tier) != (None, None):
                message = f"{name} has a bay or a tier in the row {shown(point.row)}, which has none"
                yield Violation("row", message, (move.container,))
        if max(abs(move.start), abs(move.end)) > LATEST:
            yield Violation(
                "time", f"{name} is moved at {decimal(move.start)} s, which is no time of a day", (move.container,)
            )
