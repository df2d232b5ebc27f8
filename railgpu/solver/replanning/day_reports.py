"""From the rows of `--done` to a day's moves. What a row leaves out is as the old plan has it."""

from collections import defaultdict
from typing import Any

from railgpu.formats.done import Report
from railgpu.model.day_schedule import DayMove, Point
from railgpu.model.days.parts import Place, Unit
from railgpu.model.schedule import Schedule
from railgpu.solver.replanning.past import MOVED_AGAIN, timing_of
from railgpu.support.faults import Doubt
from railgpu.support.text import shown
from railgpu.timeline.day_geometry import ROAD, DayGeometry, metres
from railgpu.timeline.stops import journeys_of


class ReportedMoves:
    """Give it the reports in order of their starts. Their faults are noted in their rows."""

    def __init__(self, geometry: DayGeometry, old: Schedule) -> None:
        self._geometry = geometry
        self._day = geometry.day
        self._planned: dict[str, list[Any]] = journeys_of(old.moves)
        self._made = defaultdict[str, list[DayMove]](list)

    def move_of(self, report: Report) -> DayMove:
        unit = self._geometry.units[report.container]
        made = self._made[unit.id]
        planned = next(iter(self._planned.get(unit.id, [])[len(made) :]), None)
        row = made[-1].target.row if made else self._geometry.row_of(unit.origin)
        x = made[-1].target.x if made else self._geometry.x_of(unit.origin)
        if x is None and planned:
            x = planned.origin.x
        target = self._target(report, unit, planned.target if planned else None, near=x)
        # Most moves go as planned, and the planned ones need no validating.
        bay = made[-1].target.bay if made else unit.origin.bay
        if planned and (planned.origin.row, planned.origin.x, planned.origin.bay) == (row, x, bay):
            origin = planned.origin
        else:
            origin = Point(row=row, x=target.x if x is None else x, bay=bay)
        fields = timing_of(report) | {"origin": origin, "target": target}
        if planned and all(getattr(planned, field) == value for field, value in fields.items()):
            move = planned
        else:
            move = DayMove(**fields)
        if made and self._is_repeat(made[-1], move, is_explained=bool(planned or report.to or report.to_bay)):
            report.row.note("container", ValueError(MOVED_AGAIN))
        made.append(move)
        return move

    def _is_repeat(self, last: DayMove, move: DayMove, is_explained: bool) -> bool:
        """A container that has been delivered can go on only from storage, or off its wagon to another place."""
        if not self._geometry.delivers(last):
            return False
        if not is_explained or last.target.row == ROAD:
            return True
        return last.target.row in self._day.tracks and self._geometry.delivers(move)

    def _target(self, report: Report, unit: Unit, planned: Point | None, near: int | None) -> Point:
        says_nothing = not report.to and report.to_x is None and report.to_wagon is None
        if says_nothing and report.to_bay is None and planned and self._geometry.has_point(planned):
            return self._on_the_rails(report, planned)
        row, x = self._likely_target(report, unit, planned)
        if row in self._day.yard.rows:
            return self._in_bays(report, unit, row, x)
        if report.to_bay is not None:
            report.row.note(
                "to_bay", ValueError("is a bay, but the move is not to a row of bays; name its row under 'to'")
            )
        train = (report.to or {}).get("train") or unit.target.train
        if report.to_x is not None:
            x = metres(report.to_x)
        elif report.to_wagon is not None and train and row in self._day.tracks:
            x = self._on_wagon(report, unit, train, report.to_wagon)
        elif x is None:
            x = metres(self._day.cranes[report.crane - 1].x) if near is None else near
            if row in self._day.tracks:
                report.row.fault("to_wagon", "the wagon is not known; fill it in, or to_x")
            elif row != ROAD:
                report.row.note("container", Doubt(None, f"is taken to be stored at {x} m; give its to_x", "place"))
        return self._on_the_rails(report, Point(row=row, x=x))

    def _likely_target(self, report: Report, unit: Unit, planned: Point | None) -> tuple[str, int | None]:
        """Return the row and x of the planned target or else of the container's own, if that fits the row's `to`."""
        geometry = self._geometry
        if not report.to:
            rows = list(geometry.y if report.to_bay is None else self._day.yard.rows)
        elif named := geometry.row_of(Place.model_construct(None, **report.to)):
            rows = [named]
        else:
            rows = list(self._day.storage)
        if planned and planned.row in rows:
            return planned.row, planned.x
        own_row = geometry.row_of(unit.target) or next(iter(self._day.storage))
        is_row_known = len(rows) == 1 or geometry.row_of(unit.target) in rows
        if not is_row_known and self._day.yard.rows:
            report.row.fault("to", "the row is not known; fill it in")
        if own_row in rows:
            return own_row, geometry.x_of(unit.target)
        return rows[0], None

    def _in_bays(self, report: Report, unit: Unit, row: str, likely_x: int | None) -> Point:
        """A given bay counts, or else the one that is nearest to the given x, or else the likely one."""
        yard = self._day.yard
        x = likely_x if report.to_x is None else report.to_x
        if report.to_bay is not None:
            spot = yard.spot(unit.kind, row, report.to_bay)
            if not yard.is_within_row(spot):
                last = yard.rows[row].bays - spot.span + 1
                report.row.note("to_bay", ValueError(f"is off row {shown(row)} for this container; use 1 to {last}"))
        elif x is None or (nearest := yard.nearest_spot(unit.kind, row, x)) is None:
            if report.row.is_sound:
                report.row.fault("to_bay", "the bay is not known; fill it in")
            spot = yard.spot(unit.kind, row, 1)
        else:
            spot = nearest
            if abs(yard.x_of(spot) - x) > 1:
                report.row.note("to_x", Doubt(None, f"is taken to mean bay {spot.bay}; give its to_bay", "bay"))
        return self._geometry.point_on(spot)

    def _on_wagon(self, report: Report, unit: Unit, train: str, wagon: int) -> int:
        if not 1 <= wagon <= len(self._geometry.trains[train].lengths):
            report.row.note("to_wagon", ValueError("is off the train; correct it"))
            wagon = 1
        is_own = (train, wagon) == (unit.target.train, unit.target.wagon)
        return self._geometry.x_of(unit.target if is_own else Place(at="train", train=train, wagon=wagon)) or 0

    def _on_the_rails(self, report: Report, point: Point) -> Point:
        lowest, highest = self._geometry.rails
        if not lowest <= point.x <= highest:
            report.row.fault("to_x", f"{point.x} m is off the rails; use {lowest} to {highest}")
        return point
