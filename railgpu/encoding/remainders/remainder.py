"""From the facts and the cranes' state to the problem that is left; and from its schedule back to a whole one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor
from typing import Any

from railgpu.checking import moves as instance_moves
from railgpu.checking.days import terms
from railgpu.checking.days.geometry import Geometry, Stop
from railgpu.checking.days.outset import outset
from railgpu.encoding.remainders.days import day_after
from railgpu.encoding.remainders.instances import instance_after
from railgpu.model.days.day import Day
from railgpu.model.fields import milliseconds
from railgpu.model.instance import Instance
from railgpu.model.problem import Gantry, Place, Problem, Stand
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Move, Schedule
from railgpu.model.state import Position, State


@dataclass(frozen=True)
class Remainder:
    """The search knows only whole wagons and metres, so a crane between two goes on to the one nearer its `heading`."""

    scenario: Scenario
    facts: Sequence[Any]
    state: State
    headings: Sequence[Place | None] = ()

    @cached_property
    def problem(self) -> Problem:
        return self.after([], self._cranes())

    def after(self, moves: Sequence[Any], cranes: tuple[Gantry, ...]) -> Problem:
        """What is left once these moves are made too, and the cranes are so."""
        if isinstance(self.scenario, Day):
            return day_after(self.scenario, [*self.facts, *moves], cranes, self.state.at)
        return instance_after(self.scenario, self._marked(self.scenario, moves), cranes)

    def whole(self, future: Sequence[Any]) -> Schedule:
        """The schedule of the facts and these moves. It is not checked yet."""
        if isinstance(self.scenario, Day):
            return terms.totalled(self.scenario, [*self.facts, *future], self.state)
        return instance_moves.totalled(self.scenario, self._marked(self.scenario, future), self.state)

    def _marked(self, instance: Instance, future: Sequence[Move]) -> list[Move]:
        """A load that has been dealt with stays as it went, whatever the order says."""
        is_parked = {move.container: move.rehandled for move in future}
        is_parked |= {name: own[0].rehandled for name, own in instance_moves.journeys_of(self.facts).items()}
        later = instance_moves.with_rehandling(instance, [*self.facts, *future], is_parked)[len(self.facts) :]
        return [*self.facts, *later]

    def _cranes(self) -> tuple[Gantry, ...]:
        cranes = self.scenario.problem.cranes
        if not isinstance(self.scenario, Day):
            return tuple(self._of_instance(k, self.scenario) for k in range(len(cranes)))
        geometry = Geometry(self.scenario)
        under_way = (geometry.stop_of(move) for move in self.facts if move.end > self.state.at)
        return tuple(map(self._of_day, outset(geometry, self.state, under_way)))

    def _of_instance(self, number: int, instance: Instance) -> Gantry:
        crane, at, now = instance.problem.cranes[number], self.state.cranes[number], self.state.at
        under_way = [move for move in self.facts if move.crane == number + 1 and move.end > now]
        if not under_way:
            return self._at_whole_place(number, at, max(crane.ready, milliseconds(now)))[0]
        move = max(under_way, key=lambda move: (move.end, move.start, move.container))
        place = instance_moves.lift_of(instance, move, instance_moves.journeys_of(self.facts)).drop
        return crane._replace(start=place, ready=max(crane.ready, milliseconds(move.end)), is_working=True)

    def _of_day(self, route: list[Stop]) -> Gantry:
        head, *breaks = route
        free = head.end
        while breaks and (breaks[0].start, breaks[0].origin) == (free, head.target):
            free = breaks.pop(0).end
        crane, has_moved = self._at_whole_place(head.crane, Position(x=head.target[0], y=head.target[1]), free)
        return crane._replace(
            breaks=tuple(Stand(stop.start, stop.end, round(stop.origin[0])) for stop in breaks),
            leaves=(free if has_moved else head.start + head.handling // 2, head.origin[0]),
        )

    def _at_whole_place(self, number: int, at: Position, free: int) -> tuple[Gantry, bool]:
        """And whether its gantry has had to move for that."""
        problem, heading = self.scenario.problem, self.headings[number] if self.headings else None
        x, y = (
            round(here) if heading is None else ceil(here) if heading[axis] > here else floor(here)
            for axis, here in enumerate((at.x, at.y))
        )
        along, across = (
            abs(whole * pace - round(here * pace))
            for whole, here, pace in ((x, at.x, problem.gantry_time), (y, at.y, problem.trolley_time))
        )
        return problem.cranes[number]._replace(start=Place(x, y), ready=free + max(along, across)), along > 0
