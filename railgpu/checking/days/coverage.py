"""Whether a schedule's moves are those of a day at all."""

from collections.abc import Iterator, Sequence

from railgpu.checking.violation import Violation
from railgpu.model.day_schedule import DayMove
from railgpu.support.text import decimal, shown
from railgpu.timeline.day_geometry import DayGeometry

LATEST = 10**12  # seconds: beyond it, the search for interference would overflow


def coverage(geometry: DayGeometry, moves: Sequence[DayMove]) -> Iterator[Violation]:
    """Yield what keeps the moves from having a timeline."""
    moved = {move.container for move in moves}
    for unit in geometry.units.values():
        if unit.id not in moved and unit.target.at != "stay":
            yield Violation("journey", f"{shown(unit.id)} is never moved", (unit.id,))
    for move in moves:
        for rule, complaint in _faults_of(geometry, move):
            yield Violation(rule, f"{shown(move.container)} {complaint}", (move.container,))


def _faults_of(geometry: DayGeometry, move: DayMove) -> Iterator[tuple[str, str]]:
    rows_of_bays = geometry.day.yard.rows
    if move.container not in geometry.units:
        yield "journey", "is not in the day"
    if not 1 <= move.crane <= geometry.crane_count:
        yield "crane", f"is on crane {shown(move.crane)}, but the cranes are 1 to {geometry.crane_count}"
    for point in (move.origin, move.target):
        if point.row not in geometry.y:
            yield "row", f"touches the row {shown(point.row)}, which is not in the day"
        elif point.row in rows_of_bays and point.bay is None:
            yield "row", f"touches the row {shown(point.row)}, but in no bay"
        elif point.row not in rows_of_bays and (point.bay, point.tier) != (None, None):
            yield "row", f"has a bay or a tier in the row {shown(point.row)}, which has none"
    if max(abs(move.start), abs(move.end)) > LATEST:
        yield "time", f"is moved at {decimal(move.start)} s, which is no time of a day"
