"""The cranes as they really move. They carry out orders, take their breaks, and give way to each other.

No driver knows how long a container's handling will take until it has been lifted. So a move begins only if it is clear
of the other cranes however long that is. `rails.py` says how places are given.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from railgpu.dispatching.orders import Order
from railgpu.model.day_schedule import DayMove
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Break
from railgpu.model.days.problem import ROAD_ROW
from railgpu.model.fields import milliseconds, seconds
from railgpu.simulation.rails import FOREVER, Claim, clear_of, earliest_start, towards


class _Aim(NamedTuple):
    """Where an idle crane is going. What it is to begin there has `claims`, with times that count from its start."""

    crane: int
    place: int
    y: int
    claims: Sequence[Claim] = ()
    not_before: int = 0
    move: DayMove | None = None  # With none, the claims are a standstill's.


@dataclass
class _Crane:
    place: int
    y: int  # The trolley's time to get there from y = 0.
    claims: list[Claim]  # Of its present or last move or standstill.
    busy_until: int
    move: DayMove | None = None  # The one that it is in.
    sets_off_at: int = FOREVER  # In that move. From then on it is known when that ends.
    true_claims: list[Claim] = field(default_factory=list)
    is_broken: bool = False
    breaks: list[Break] = field(default_factory=list)  # As it has taken them.


class Gantries:
    """`handlings` has each container's true one, which is off the planned one by at most the share `spread`."""

    def __init__(self, day: Day, handlings: Sequence[int], spread: float) -> None:
        self._problem = problem = day.problem
        self._handlings = handlings
        self._spread = spread
        self._ys = {row.name: row.y * problem.trolley_time for row in problem.rows}
        self._road = self._ys[problem.rows[ROAD_ROW].name]
        self._aims: list[_Aim] = []
        self.now = 0
        self.moves: list[DayMove] = []
        self._cranes = []
        for number, gantry in enumerate(problem.cranes):
            place = self._place(number, gantry.start.x)
            self._cranes.append(_Crane(place, self._road, [Claim(number, 0, gantry.ready, place)], gantry.ready))

    @property
    def positions(self) -> list[tuple[float, float]]:
        """In metres. A crane that is in a move is given at its target."""
        return [(self._x(k, crane.place), crane.y / self._problem.trolley_time) for k, crane in enumerate(self._cranes)]

    @property
    def breaks(self) -> list[list[Break]]:
        return [crane.breaks for crane in self._cranes]

    def break_down(self, number: int) -> None:
        self._cranes[number].is_broken = True

    def repair(self, number: int) -> None:
        crane = self._cranes[number]
        crane.is_broken = False
        if crane.busy_until == FOREVER:
            crane.busy_until = self.now
            crane.claims = [crane.claims[0]._replace(end=self.now)]
            crane.breaks[-1] = crane.breaks[-1].replace(end=seconds(self.now))

    def follow(self, orders: Sequence[Order]) -> tuple[int | None, int]:
        """Begin the first thing that can begin now. Return its crane if it is a move, and when to look again.

        What cannot begin yet keeps its right of way over all that comes after it in the orders.
        """
        self._aims = list(self._aims_for(orders))
        claims = self._claims()
        look = self._next_change()
        for aim in (aim for aim in self._aims if aim.claims):
            crane = self._cranes[aim.crane]
            arrival = self.now + max(abs(aim.place - crane.place), abs(aim.y - crane.y))
            start = max(arrival, aim.not_before, earliest_start(aim.claims, claims))
            if start == self.now:
                self._begin(aim)
                return (aim.crane if aim.move else None), self.now
            look = min(look, start)
            if start < FOREVER:
                claims.append(Claim(aim.crane, self.now, self.now, crane.place))
                claims += [claim.later_by(start) for claim in aim.claims]
        return None, look

    def advance_to(self, time: int) -> list[int]:
        """Let the idle cranes travel, in the order of their aims. Return those that end a move then."""
        claims = self._claims()
        for aim in self._aims if time > self.now else ():
            crane = self._cranes[aim.crane]
            crane.place = clear_of(claims, aim.crane, towards(crane.place, aim.place, time - self.now), time, time)
            crane.y = towards(crane.y, aim.y, time - self.now)
            claims.append(Claim(aim.crane, time, time, crane.place))
        self.now = time
        ended = []
        for number, crane in enumerate(self._cranes):
            if crane.sets_off_at <= time:
                crane.claims = crane.true_claims
                crane.sets_off_at = FOREVER
            if crane.move and crane.busy_until <= time:
                crane.move = None
                ended.append(number)
        return ended

    def _claims(self) -> list[Claim]:
        return [claim for crane in self._cranes for claim in crane.claims]

    def _next_change(self) -> int:
        """Return when a crane next sets off with a container, is free, or is due to begin or end a break."""
        times = [time for crane in self._cranes for time in (crane.sets_off_at, crane.busy_until)]
        times += [time for gantry in self._problem.cranes for pause in gantry.breaks for time in pause[:2]]
        return min((time for time in times if time > self.now), default=FOREVER)

    def _aims_for(self, orders: Sequence[Order]) -> Iterator[_Aim]:
        """Yield one for each idle crane: first those that have to stand still, then the moves, and then the rest."""
        idle = {number for number, crane in enumerate(self._cranes) if crane.busy_until <= self.now and not crane.move}
        standing = [claim for crane in self._cranes if not crane.move for claim in crane.claims if claim.end > self.now]
        for number in sorted(idle, key=lambda number: (not self._cranes[number].is_broken, number)):
            if aim := self._standstill_of(number, standing):
                idle.remove(number)
                standing.append(Claim(number, self.now, FOREVER, aim.place))
                yield aim
        for order in sorted(orders, key=lambda order: order.move is None):
            number = order.crane - 1
            if number in idle:
                aim = _Aim(number, self._within_reach(number, order.x), order.y * self._problem.trolley_time)
                yield self._with_move(aim, order.move) if order.move else aim

    def _standstill_of(self, number: int, standing: Sequence[Claim]) -> _Aim | None:
        """A crane breaks down where it is, once it has made way for the moves that have begun.

        It takes a break as near to the booked place as the cranes allow that stand still. A late break ends on time.
        """
        crane = self._cranes[number]
        if crane.is_broken:
            place = self._place(number, round(self._x(number, crane.place)))
            standing = [*standing, *(claim for claim in self._claims() if claim.end > self.now)]
            length = FOREVER
        elif pause := next((b for b in self._problem.cranes[number].breaks if b.start <= self.now < b.end), None):
            place = self._place(number, pause.x)
            length = pause.end - self.now
        else:
            return None
        place = clear_of(standing, number, place, self.now, FOREVER)
        return _Aim(number, place, self._road, [Claim(number, 0, length, place)])

    def _with_move(self, aim: _Aim, move: DayMove) -> _Aim:
        planned = self._problem.transfers[self._problem.index_of[move.container]].handling
        doubt = int(planned * self._spread)
        claims = self._claims_of(move, planned - doubt, planned + doubt)
        return aim._replace(claims=claims, not_before=milliseconds(move.start), move=move)

    def _claims_of(self, move: DayMove, shortest: int, longest: int) -> list[Claim]:
        """Return those at its origin and at its target, for a handling that is between those two."""
        number = move.crane - 1
        origin = self._place(number, move.origin.x)
        target = self._place(number, move.target.x)
        along = abs(target - origin)
        trip = max(along, abs(self._ys[move.target.row] - self._ys[move.origin.row]))
        return [Claim(number, 0, longest // 2, origin), Claim(number, shortest // 2 + along, longest + trip, target)]

    def _begin(self, aim: _Aim) -> None:
        crane = self._cranes[aim.crane]
        crane.claims = [claim.later_by(self.now) for claim in aim.claims]
        if aim.move is None:
            crane.busy_until = crane.claims[0].end
            end = self.now if crane.is_broken else crane.busy_until
            crane.breaks.append(Break(start=seconds(self.now), end=seconds(end), x=self._x(aim.crane, aim.place)))
            return
        handling = self._handlings[self._problem.index_of[aim.move.container]]
        crane.true_claims = [claim.later_by(self.now) for claim in self._claims_of(aim.move, handling, handling)]
        at_origin, at_target = crane.true_claims
        crane.sets_off_at = at_origin.end
        crane.busy_until = at_target.end
        crane.place = at_target.place
        crane.y = self._ys[aim.move.target.row]
        crane.move = aim.move.model_copy(update={"start": seconds(self.now), "end": seconds(at_target.end)})
        self.moves.append(crane.move)

    def _within_reach(self, number: int, x: int) -> int:
        gantry = self._problem.cranes[number]
        return self._place(number, int(min(max(x, gantry.lowest), gantry.highest)))

    def _place(self, number: int, x: int) -> int:
        return (x - number * self._problem.spacing) * self._problem.gantry_time

    def _x(self, number: int, place: int) -> float:
        return place / self._problem.gantry_time + number * self._problem.spacing
