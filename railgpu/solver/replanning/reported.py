"""From the rows of `--done` to moves. What a row leaves out is as the old plan has it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from railgpu.checking.days.delivery import is_in_place
from railgpu.checking.days.geometry import Geometry, metres
from railgpu.checking.moves import journeys_of, lift_of, with_rehandling
from railgpu.formats.done import Report
from railgpu.model.day_schedule import DayMove, Point
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place, Unit
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.instance import Instance
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Move, Schedule
from railgpu.support.faults import Doubt

AGAIN = "has reached its place in an earlier row; remove one of the two"


def moves_of(scenario: Scenario, old: Schedule, reports: Sequence[Report], at: float) -> list[Any]:
    """`reports` are in order of their starts. Their faults are noted in their rows."""
    planned = journeys_of(old.moves)
    if isinstance(scenario, Day):
        geometry = Geometry(scenario)
        moves: list[Any] = _DayMoves(geometry, planned).of(reports)

        def duration(move: Any) -> int:
            stop = geometry.stop_of(move)
            return stop.handling + geometry.trip(stop.origin, stop.target)
    else:
        moves = _instance_moves(scenario, planned, reports)
        journeys = journeys_of(moves)

        def duration(move: Any) -> int:
            return lift_of(scenario, move, journeys).duration

    for index in (index for index, report in enumerate(reports) if report.end is None):
        move = moves[index]
        later = [
            each.start for each in moves[index + 1 :] if move.crane == each.crane or move.container == each.container
        ]
        end = seconds(milliseconds(move.start) + duration(move))
        # With no end it is under way, and so not over yet; unless its crane or its container has gone on since.
        moves[index] = move.model_copy(update={"end": min(end, *later) if later else max(end, at)})
    # One that begins just now has to last, or it could not be told from its crane's next.
    return [move.replace(end=at + 0.001) if move.start == move.end == at else move for move in moves]


def _timing(report: Report) -> dict[str, Any]:
    end = report.start if report.end is None else report.end
    return {"container": report.container, "crane": report.crane, "start": report.start, "end": end}


def _instance_moves(instance: Instance, planned: dict[str, list[Move]], reports: Sequence[Report]) -> list[Move]:
    jobs, rows, is_parked = instance.problem.jobs, defaultdict[str, list[Report]](list), {}
    for report in reports:
        rows[report.container].append(report)
    for job in (job for job in jobs if job.id in rows):
        own, partner = rows[job.id], None if job.partner is None else jobs[job.partner].id
        for report in own[1 + (job.inbound and own[0].to is not False) :]:
            report.row.note("container", ValueError(AGAIN))
        if own[0].to is not None or len(own) > 1:
            is_parked[job.id] = own[0].to is not False
        elif partner in planned and len(planned.get(job.id, ())) < 2:
            is_parked[job.id] = partner not in rows or own[0].start < rows[partner][0].start
        else:
            is_parked[job.id] = job.id in planned and planned[job.id][0].rehandled
    return with_rehandling(instance, [Move(**_timing(report)) for report in reports], is_parked)


class _DayMoves:
    def __init__(self, geometry: Geometry, planned: dict[str, list[Any]]) -> None:
        self._geometry, self._day, self._planned = geometry, geometry.day, planned
        self._made = defaultdict[str, list[DayMove]](list)

    def of(self, reports: Sequence[Report]) -> list[DayMove]:
        return [self._move(report) for report in reports]

    def _move(self, report: Report) -> DayMove:
        unit, made = self._geometry.units[report.container], self._made[report.container]
        planned = next(iter(self._planned.get(unit.id, [])[len(made) :]), None)
        x = made[-1].target.x if made else self._geometry.x_of(unit.origin)
        x = planned.origin.x if x is None and planned else x
        target = self._target(report, unit, planned.target if planned else None, x)
        row = made[-1].target.row if made else self._geometry.row_of(unit.origin)
        origin = planned.origin if planned and (planned.origin.row, planned.origin.x) == (row, x) else None
        origin = origin or Point(row=row, x=target.x if x is None else x)
        fields = _timing(report) | {"origin": origin, "target": target}
        is_as_planned = planned and all(getattr(planned, field) == value for field, value in fields.items())
        move = planned if planned and is_as_planned else DayMove(**fields)
        if made and self._is_repeat(unit, made[-1], move, is_explained=bool(planned or report.to)):
            report.row.note("container", ValueError(AGAIN))
        made.append(move)
        return move

    def _is_repeat(self, unit: Unit, last: DayMove, move: DayMove, is_explained: bool) -> bool:
        """Whether the last move has delivered it. Only from storage, or off a wagon to another place, can it go on."""
        if not is_in_place(self._geometry, unit, last):
            return False
        if not is_explained or last.target.row == "road":
            return True
        return last.target.row in self._day.tracks and is_in_place(self._geometry, unit, move)

    def _target(self, report: Report, unit: Unit, planned: Point | None, near: int | None) -> Point:
        """Of the planned point and the container's own place, the first that fits what the row says."""
        geometry, said = self._geometry, report.to or {}
        if planned and planned.row in geometry.y and not said and report.to_x is None and report.to_wagon is None:
            return self._on_the_rails(report, planned)
        named = geometry.row_of(Place.model_construct(None, **said)) if said else None
        rows = [named] if named else list(self._day.storage if said else geometry.y)
        options: list[tuple[str, int | None]] = [(planned.row, planned.x)] if planned else []
        options += [(geometry.row_of(unit.target) or next(iter(self._day.storage)), geometry.x_of(unit.target))]
        row, x = next(((row, x) for row, x in options if row in rows), (rows[0], None))
        train = said.get("train") or unit.target.train
        if report.to_x is not None:
            x = metres(report.to_x)
        elif report.to_wagon is not None and train and row in self._day.tracks:
            x = self._on_wagon(report, unit, train, report.to_wagon)
        elif x is None:
            x = metres(self._day.cranes[report.crane - 1].x) if near is None else near
            if row in self._day.tracks:
                report.row.fault("to_wagon", "the wagon is not known; fill it in, or to_x")
            elif row != "road":
                report.row.note("container", Doubt(None, f"is taken to be stored at {x} m; give its to_x", "place"))
        return self._on_the_rails(report, Point(row=row, x=x))

    def _on_wagon(self, report: Report, unit: Unit, train: str, wagon: int) -> int:
        if not 1 <= wagon <= len(self._geometry.trains[train].lengths):
            report.row.note("to_wagon", ValueError("is off the train; correct it"))
            wagon = 1
        is_own = (train, wagon) == (unit.target.train, unit.target.wagon)
        return self._geometry.x_of(unit.target if is_own else Place(at="train", train=train, wagon=wagon)) or 0

    def _on_the_rails(self, report: Report, point: Point) -> Point:
        lowest, highest = map(metres, self._day.rails)
        if not lowest <= point.x <= highest:
            report.row.fault("to_x", f"{point.x} m is off the rails; use {lowest} to {highest}")
        return point
