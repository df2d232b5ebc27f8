"""What is left of a day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from railgpu.checking.days.totals import totalled
from railgpu.encoding.remainders.remainder import Remainder
from railgpu.encoding.remainders.trucks import WaitingTrucks, ends_in_slots
from railgpu.errors import InputError
from railgpu.model.day_schedule import DayMove, DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.days.problem import DayProblem, End, TrainStay, Transfer
from railgpu.model.days.visits import Errand
from railgpu.model.fields import milliseconds
from railgpu.model.problem import Approach, Gantry, GridPlace, Standstill
from railgpu.support.text import shown
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.outset import outset
from railgpu.timeline.stacking import events_of, stacks_after
from railgpu.timeline.stands import served_errands
from railgpu.timeline.stops import Stop, journeys_of


@dataclass(frozen=True)
class DayRemainder(Remainder):
    scenario: Day

    @cached_property
    def problem(self) -> DayProblem:
        return self.after([], self._present_cranes)

    @cached_property
    def _present_cranes(self) -> tuple[Gantry, ...]:
        return self._cranes()

    @cached_property
    def _truck_ends(self) -> dict[Errand, End]:
        """The errands whose times or stands the moment changes."""
        day = self.scenario
        now = milliseconds(self.state.at)
        served = served_errands(self.facts)
        begun = {
            visit for visit in day.visits if any((day.containers[n].id, fetches) in served for n, fetches in visit)
        }
        waiting = WaitingTrucks(day, self.facts, self.ahead, self._present_cranes, now)
        last_replan = milliseconds(self.last_state.at) if self.last_state else None
        return dict(ends_in_slots(day, begun, now)) | dict(waiting.ends(last_replan))

    def allows(self, future: Sequence[DayMove]) -> bool:
        journeys = journeys_of(future) if self._truck_ends else {}
        for errand, end in self._truck_ends.items():
            if own := journeys.get(self.scenario.containers[errand.container].id):
                move = own[-1] if errand.fetches else own[0]
                x = move.target.x if errand.fetches else move.origin.x
                if milliseconds(move.start) < end.release or end.x not in (None, x):
                    return False
        return True

    @cached_property
    def _geometry(self) -> DayGeometry:
        return DayGeometry(self.scenario)

    def after(self, moves: Sequence[DayMove], cranes: tuple[Gantry, ...]) -> DayProblem:
        rest = _Rest(self._geometry, [*self.facts, *moves], self.state.at, self._truck_ends)
        return replace(self.scenario.problem, cranes=cranes, trains=rest.trains(), transfers=rest.transfers())

    def whole(self, future: Sequence[DayMove]) -> DaySchedule:
        return totalled(self.scenario, [*self.facts, *future], self.state)

    def drop_of(self, move: DayMove) -> GridPlace:
        return GridPlace(move.target.x, self._geometry.y[move.target.row])

    def earlier_on_same_bays(self, moves: Sequence[DayMove], chosen: Sequence[DayMove]) -> list[DayMove]:
        wanted = set(map(id, chosen))
        touched_later = set[tuple[str, int]]()
        earlier = []
        for event in reversed(events_of(moves) if self.scenario.yard.rows else ()):
            spot = self._geometry.spot_of(event.move.container, event.point)
            bays = {(spot.row, bay) for bay in spot.bays} if spot else set()
            if id(event.move) in wanted:
                touched_later |= bays
            elif bays & touched_later:
                earlier.append(event.move)
        return earlier

    def _cranes(self) -> tuple[Gantry, ...]:
        under_way = self._geometry.stops_of([move for move in self.facts if move.end > self.state.at])
        return tuple(map(self._crane_with, outset(self._geometry, self.state, under_way)))

    def _crane_with(self, route: list[Stop]) -> Gantry:
        """Return the crane that is bound to those stops. Breaks that hold it where it is only make it ready later."""
        present, *breaks = route
        free = present.end
        while breaks and breaks[0].start == free and breaks[0].origin == present.target:
            free = breaks.pop(0).end
        crane = self._at_whole_place(present.crane, present.target, free)
        has_to_go_on = self._geometry.along(present.target.x, crane.start.x) > 0
        return crane._replace(
            breaks=tuple(Standstill(stop.start, stop.end, round(stop.origin.x)) for stop in breaks),
            approach=Approach(leaves=free if has_to_go_on else present.leaves, x=present.origin.x),
        )


class _Rest:
    """The trains and the transfers after some moves. Transfers are given by their index in the whole day.

    A container that has been delivered to a row of bays is stock from then on.
    """

    def __init__(
        self, geometry: DayGeometry, past: Sequence[DayMove], now: float, truck_ends: Mapping[Errand, End]
    ) -> None:
        self._geometry = geometry
        self._truck_ends = truck_ends
        self._problem = geometry.day.problem
        self._rows = {row.name: index for index, row in enumerate(self._problem.rows)}
        self._past = {self._problem.index_of[name]: own for name, own in journeys_of(past).items()}
        last_moves = {index: own[-1] for index, own in sorted(self._past.items())}
        self._stacks = stacks_after(geometry, past)
        transfers = self._problem.transfers
        self._delivered = {
            index for index, last in last_moves.items() if geometry.delivers(last) or geometry.has_gone(last, now)
        }
        self._delivered |= {index for index, transfer in enumerate(transfers) if transfer.is_stock} - self._past.keys()
        self._delivered -= self._in_the_way()
        while early := self._stored_too_early():
            self._delivered -= early
            self._delivered -= self._in_the_way()
        left = (i for i, each in enumerate(transfers) if i not in self._delivered or each.id in self._stacks.spots)
        self._new_index = {index: place for place, index in enumerate(left)}
        self._awaited = {other for transfer in transfers for other in transfer.target.after}
        # The containers that lie on a wrong wagon, each with its row and its x.
        self._astray = {
            index: (self._rows[last.target.row], last.target.x)
            for index, last in last_moves.items()
            if index not in self._delivered and last.target.row in geometry.day.tracks
        }

    def _stored_too_early(self) -> set[int]:
        """Return the containers that only wait in storage, since one in their `after` had not been delivered yet."""

        def is_early(index: int, other: int) -> bool:
            return other not in self._delivered or self._past[other][-1].end > self._past[index][-1].start

        stored = (
            index
            for index in self._delivered & self._past.keys()
            if self._past[index][-1].target.row in self._geometry.day.storage
        )
        return {
            index for index in stored for other in self._problem.transfers[index].target.after if is_early(index, other)
        }

    def _in_the_way(self) -> set[int]:
        """Return the containers that have to be moved again, since they are on one that has not been delivered."""
        index_of = self._problem.index_of
        undelivered = (name for name in self._stacks.spots if index_of[name] not in self._delivered)
        uppers = (index_of[upper] for name in undelivered for upper in self._stacks.above(name))
        return {index for index in uppers if index in self._past and not self._problem.transfers[index].is_stock}

    def trains(self) -> tuple[TrainStay, ...]:
        """A train leaves no sooner than the last move so far that touches it has ended."""
        held_until = defaultdict[int | None, int](int)
        for index, own in self._past.items():
            transfer = self._problem.transfers[index]
            touches = [(transfer.origin.train, own[0])]
            if index in self._delivered:
                touches.append((transfer.target.train, own[-1]))
            for train, move in touches:
                held_until[train] = max(held_until[train], milliseconds(move.end))
        trains = enumerate(self._problem.trains)
        return tuple(train._replace(departure=max(train.departure or 0, held_until[index])) for index, train in trains)

    def transfers(self) -> tuple[Transfer, ...]:
        return tuple(map(self._transfer, self._new_index))

    def _transfer(self, index: int) -> Transfer:
        """Waiting for a move that has begun becomes a release."""
        transfer = self._problem.transfers[index]
        if index in self._past:
            origin = self._where_it_lies(transfer, self._past[index][-1])
        else:
            origin = self._after_errand(self._truck_ends.get(Errand(index, False), transfer.origin))
        if transfer.id in self._stacks.spots:
            origin = origin._replace(tier=self._stacks.tier_of(transfer.id))
        if index in self._delivered:
            target = transfer.target._replace(after=())
            return transfer._replace(origin=origin, target=target, is_stock=True, is_pinned=index in self._awaited)
        origin = _released_after(origin, self._first_moves(origin.after))._replace(after=self._not_begun(origin.after))
        target = self._after_errand(self._truck_ends.get(Errand(index, True), transfer.target))
        delivered = [self._past[other][-1] for other in target.after if other in self._delivered]
        undelivered = tuple(self._new_index[other] for other in target.after if other not in self._delivered)
        target = _released_after(target, self._first_moves(transfer.blockers) + delivered)._replace(after=undelivered)
        in_its_place = (other for other, place in self._astray.items() if place == (target.row, target.x))
        blockers = (*self._not_begun(transfer.blockers), *(self._new_index[n] for n in in_its_place if n != index))
        # Stock that gets here was put on a wagon by mistake, and has to be fetched back.
        return transfer._replace(origin=origin, target=target, blockers=blockers, is_stock=False)

    def _after_errand(self, end: End) -> End:
        if end.previous_errand is None:
            return end
        other, fetches = end.previous_errand
        if other not in (self._delivered if fetches else self._past):
            return end._replace(previous_errand=Errand(self._new_index[other], fetches))
        served = milliseconds(self._past[other][-1 if fetches else 0].end)
        return end._replace(previous_errand=None, release=max(end.release, served + self._problem.driving))

    def _first_moves(self, indexes: Sequence[int]) -> list[DayMove]:
        return [self._past[index][0] for index in indexes if index in self._past]

    def _not_begun(self, indexes: Sequence[int]) -> tuple[int, ...]:
        return tuple(self._new_index[index] for index in indexes if index not in self._past)

    def _where_it_lies(self, transfer: Transfer, last: DayMove) -> End:
        """A container on a wrong train has to be off it before that leaves."""
        point = last.target
        is_delivered = self._problem.index_of[transfer.id] in self._delivered
        if not (is_delivered or self._problem.relay(point.x, transfer.target.x)):
            raise InputError(
                f"{shown(transfer.id)} has been put down at {point.x} m, from where no cranes can take it on;"
                " correct that place, or widen the cranes' ranges"
            )
        train = self._geometry.train_on(point.row, last.end)
        due = None if train is None or train.departure is None else milliseconds(train.departure)
        return End(
            self._rows[point.row], point.x, release=max(0, milliseconds(last.end)), due=due, after=(), bay=point.bay
        )


def _released_after(end: End, moves: Sequence[DayMove]) -> End:
    return end._replace(release=max([end.release, *(milliseconds(move.end) for move in moves)]))
