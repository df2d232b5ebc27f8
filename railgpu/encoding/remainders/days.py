"""What is left of a day."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from railgpu.checking.days.delivery import has_gone, is_in_place
from railgpu.checking.days.geometry import Geometry
from railgpu.checking.moves import journeys_of
from railgpu.errors import InputError
from railgpu.model.day_schedule import DayMove
from railgpu.model.days.day import Day
from railgpu.model.fields import milliseconds
from railgpu.model.problem import End, Gantry, Problem, Transfer
from railgpu.support.text import shown


def day_after(day: Day, past: Sequence[DayMove], cranes: tuple[Gantry, ...], now: float) -> Problem:
    rest, yard = _Rest(day, past, now), day.problem.day
    held_until = rest.held_until()
    trains = (t._replace(departure=max(t.departure or 0, held_until[index])) for index, t in enumerate(yard.trains))
    transfers = tuple(map(rest.transfer, rest.number))
    return replace(day.problem, cranes=cranes, yard=yard._replace(trains=tuple(trains), transfers=transfers))


class _Rest:
    """`number` has the new index of each transfer that is left."""

    def __init__(self, day: Day, past: Sequence[DayMove], now: float) -> None:
        self._geometry, self._problem, self._yard = Geometry(day), day.problem, day.problem.day
        journeys, self._rows = journeys_of(past), {row.name: index for index, row in enumerate(self._yard.rows)}
        self._past = {index: journeys[unit.id] for index, unit in enumerate(day.containers) if unit.id in journeys}
        over = {
            index
            for index, (*_, last) in self._past.items()
            if is_in_place(self._geometry, day.containers[index], last) or has_gone(self._geometry, last, now)
        }
        self.number = {index: place for place, index in enumerate(sorted(set(range(len(day.containers))) - over))}
        self._astray = [n for n, own in self._past.items() if n not in over and own[-1].target.row in day.tracks]

    def held_until(self) -> dict[int | None, int]:
        """For each train, the end of the last move so far that touches it."""
        ends = defaultdict[int | None, int](int)
        for index, own in self._past.items():
            origin, target = self._yard.transfers[index].origin.train, self._yard.transfers[index].target.train
            for train, move in ((origin, own[0]), (None if index in self.number else target, own[-1])):
                ends[train] = max(ends[train], milliseconds(move.end))
        return ends

    def transfer(self, index: int) -> Transfer:
        transfer, own = self._yard.transfers[index], self._past.get(index)
        origin, target = self._lying(transfer, own[-1]) if own else transfer.origin, transfer.target
        awaited = [self._past[other][0] for other in origin.after if other in self._past]
        origin = _after(origin, awaited)._replace(after=self._not_begun(origin.after))
        awaited = [self._past[other][0] for other in transfer.blockers if other in self._past]
        awaited += [self._past[other][-1] for other in target.after if other not in self.number]
        target = _after(target, awaited)._replace(after=tuple(self.number[n] for n in target.after if n in self.number))
        in_the_way = (self.number[n] for n in self._astray if n != index and self._lies_at(n) == target[:2])
        blockers = (*self._not_begun(transfer.blockers), *in_the_way)
        return transfer._replace(origin=origin, target=target, blockers=blockers)

    def _not_begun(self, indexes: Sequence[int]) -> tuple[int, ...]:
        return tuple(self.number[index] for index in indexes if index not in self._past)

    def _lies_at(self, index: int) -> tuple[int, int]:
        point = self._past[index][-1].target
        return self._rows[point.row], point.x

    def _lying(self, transfer: Transfer, last: DayMove) -> End:
        point, train = last.target, self._geometry.train_on(last.target.row, last.end)
        if not self._problem.relay(point.x, transfer.target.x):
            raise InputError(
                f"{shown(transfer.id)} has been put down at {point.x} m, from where no cranes can take it on;"
                " correct that place, or widen the cranes' ranges"
            )
        due = None if train is None or train.departure is None else milliseconds(train.departure)
        return End(self._rows[point.row], point.x, max(0, milliseconds(last.end)), due, ())


def _after(end: End, moves: Sequence[DayMove]) -> End:
    return end._replace(release=max([end.release, *(milliseconds(move.end) for move in moves)]))
