"""The past of a day, in which a container may have been put down anywhere."""

from collections.abc import Iterator, Sequence
from typing import Any

from railgpu.encoding.remainders.days import DayRemainder
from railgpu.encoding.remainders.remainder import Remainder
from railgpu.formats.done import Report
from railgpu.model.day_schedule import DayMove, Point
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place
from railgpu.model.schedule import Schedule
from railgpu.model.state import State
from railgpu.solver.replanning.day_reports import ReportedMoves
from railgpu.solver.replanning.losses import DayLosses, Losses
from railgpu.solver.replanning.past import Complaint, Obstacle, Past, Rails
from railgpu.solver.replanning.plausibility import MANY_HOURS, note_blocked, note_early
from railgpu.solver.replanning.under_way import with_time_to_end
from railgpu.support.text import shown
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.outset import outset
from railgpu.timeline.stacking import Stacking, with_tiers
from railgpu.timeline.stops import LONG_AGO, Coordinates, Stop, journeys_of

EARLY = 600  # Seconds. By so much a timetable may be out, without anyone correcting it.


def _in_the_way(name: str) -> str:
    return f"{shown(name)} is still in its way"


class DayPast(Past):
    scenario: Day
    geometry: DayGeometry
    moves_travel = True
    has_many_ties = False

    def __init__(self, day: Day) -> None:
        self.scenario = day
        self.geometry = DayGeometry(day)

    @property
    def rails(self) -> Rails:
        return Rails(*self.geometry.rails, unit="metres")

    def reported_moves(self, old: Schedule, reports: Sequence[Report], assumed: Sequence[DayMove]) -> list[DayMove]:
        return list(map(ReportedMoves(self.geometry, old).move_of, reports))

    def note_unlikely(self, reports: Sequence[Report], moves: Sequence[DayMove], assumed: Sequence[DayMove]) -> None:
        problem = self.scenario.problem
        journeys = journeys_of([*assumed, *moves])
        for report, move in zip(reports, moves, strict=True):
            unit = self.geometry.units[move.container]
            booked = self.scenario.containers[problem.index_of[move.container]]  # A slot counts from its beginning.
            transfer = problem.transfers[problem.index_of[move.container]]
            in_the_way: list[int] = []
            if journeys[move.container][0] is move:
                self._note_absent(report, booked.origin)
                in_the_way += transfer.origin.after
            if self.geometry.delivers(move):
                self._note_absent(report, unit.target if booked.target.until is None else booked.target)
                in_the_way += transfer.blockers
            for name in (problem.ids[index] for index in in_the_way):
                if not journeys.get(name) or journeys[name][0].start > move.end:
                    note_blocked(report, _in_the_way(name))

    def obstacles(self, facts: Sequence[DayMove]) -> Iterator[Obstacle]:
        """Any row of bays takes any kind."""
        stacking = Stacking(self.geometry)
        for event in stacking.play(facts):
            move = event.move
            if event.is_lift:
                if move.container in stacking.stacks.spots and (above := stacking.stacks.above(move.container)):
                    yield Obstacle(move, _in_the_way(above[0]), is_lift=True)
            elif (spot := stacking.spot_of(event)) and (obstacle := stacking.stacks.obstacle(move.container, spot)):
                yield Obstacle(move, f"is set down in bay {spot.bay} of row {shown(spot.row)}, but {obstacle}", False)
                return

    def starts_at_its_place(self, move: DayMove) -> bool:
        return self.geometry.is_at(move.origin, self.geometry.units[move.container].origin)

    def arrival_for(self, move: DayMove, is_first: bool) -> int:
        """A truck with a slot may have come as soon as that began."""
        unit = self.scenario.containers[self.scenario.problem.index_of[move.container]]
        pickup = self.geometry.arrival(unit.origin) if is_first else 0
        return max(pickup, 0 if move.target.row in self.scenario.storage else self.geometry.arrival(unit.target))

    def losses(self, old: Schedule) -> Losses:
        return DayLosses(self.geometry)

    def _note_absent(self, report: Report, place: Place) -> None:
        """Note a move that touches a truck or a train before that has come."""
        day = self.scenario
        arrival = self.geometry.arrival(place) / 1000
        if place.at == "storage" or report.start >= arrival:
            return
        if place.train is None:
            note_early(day, report, "its truck", arrival)
            return
        other = self.geometry.train_on(self.geometry.trains[place.train].track, report.start)
        is_track_taken = other and other.name != place.train and report.start < (other.departure or 0)
        if report.start < arrival - (EARLY if is_track_taken else MANY_HOURS):
            complaint = (
                f"is long before train {shown(place.train)} comes, at {day.clock.show(arrival)}; correct one of the two"
                " times, remove the row if it is a repeat, or say under 'to' where the container went"
            )
            report.row.note("start", ValueError(complaint))
        else:
            note_early(day, report, f"train {shown(place.train)}", arrival)

    def misfits(self, move: DayMove, number: int) -> Iterator[Complaint]:
        lowest, highest = self.geometry.rails
        for point in (move.origin, move.target):
            if point.row not in self.geometry.y or not lowest <= point.x <= highest:
                where = f"at {point.x} m in row {shown(point.row)}"
                yield Complaint("container", f"is moved {where}, outside the terminal; correct it")
            elif not self.geometry.has_point(point) or self._is_off_its_bay(move, point):
                where = f"at {point.x} m in row {shown(point.row)}"
                yield Complaint("container", f"is moved {where}, which does not fit that row's bays; correct it")

    def _is_off_its_bay(self, move: DayMove, point: Point) -> bool:
        spot = self.geometry.spot_of(move.container, point) if move.container in self.geometry.units else None
        return spot is not None and self.scenario.yard.x_of(spot) != point.x

    def warnings_about(self, facts: Sequence[DayMove], at: float) -> Iterator[str]:
        """Warn of the containers that have been put on a truck or a train, but not on theirs."""
        for name, (*_, last) in journeys_of(facts).items():
            if last.target.row not in self.scenario.storage and not self.geometry.delivers(last):
                where = f"at {last.target.x} m in {shown(last.target.row)}, not at its place"
                outcome = "has left the terminal" if self.geometry.has_gone(last, at) else "is moved again"
                yield f"{shown(name)} was put down {where}, and {outcome}"

    def remainder(self, facts: Sequence[DayMove], state: State, headings: Sequence[Coordinates | None]) -> Remainder:
        made = with_tiers(self.geometry, with_time_to_end(self.geometry, facts, state))
        return DayRemainder(self.scenario, made, state, headings)

    def expected_breaks(self, old: Schedule, known: State | None) -> list[Stop]:
        listed = self.geometry.listed_standstills()  # A booked break was planned, even if a breakdown has joined it.
        if known is None:
            return [stop for stop in sorted(listed) if stop.start != LONG_AGO]
        moves: Sequence[Any] = old.moves
        under_way = [
            move for move in moves if known.is_fact(move) and move.end > known.at and self.geometry.knows(move)
        ]
        routes = outset(self.geometry, known, self.geometry.stops_of(under_way), listed)
        return [stop for route in routes for stop in route[1:]]
