"""`Dispatcher`: it is told each thing as it happens, and says what the cranes should do next."""

from collections.abc import Sequence

from railgpu.backends.compiling import compile_for_cpu
from railgpu.dispatching.annealing import Annealing
from railgpu.dispatching.arrivals import Arrivals, event_of, hopeful_problem
from railgpu.dispatching.by_rule import ByRule
from railgpu.dispatching.cranes import crane_starts
from railgpu.dispatching.live_day import LiveDay
from railgpu.dispatching.orders import Order, Orders
from railgpu.dispatching.planner import Planner, Present
from railgpu.dispatching.stands import Stands
from railgpu.errors import InputError
from railgpu.formats.reading import AnyInstance, AnySchedule, as_schedule, only_day
from railgpu.model.day_schedule import DayMove
from railgpu.model.days.visits import Errand
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.limits import MAX_METRES, MAX_SECONDS
from railgpu.solver.encodings import encoding_of, explaining_no_room
from railgpu.solver.engine import compile_host_basics
from railgpu.solver.replanning.replanning import LATEST_SECONDS
from railgpu.support.arguments import require_between, require_whole
from railgpu.support.faults import refusal
from railgpu.support.text import counted, suggestion
from railgpu_kernels.days.program import WINDOWS

# These are milliseconds.
PATIENCE = 60_000  # While nothing happens, a plan stands for so long.
# A waiting truck is sent away from a crane that is to stand still for so much longer than it takes to drive.
LONG_STANDSTILL = 300_000


class Dispatcher:
    """Dispatches a day while it is being worked, in milliseconds for most things that happen.

    Tell it what happens, and then ask for `orders`. Times are seconds, and cranes count from 1. The same calls always
    give the same orders.

    Args:
        plan: A schedule of the day, which it keeps up to date by annealing. With none, it follows the dispatcher's
            rule.
        truck_spread: By so much a truck may be before or after its `arrival`, unless it has a slot.
        repair: A crane that has broken down is always expected back in so long.
    """

    def __init__(
        self,
        day: AnyInstance,
        plan: AnySchedule | None = None,
        *,
        truck_spread: float = 0,
        repair: float = 3600,
        seed: int = 0,
    ) -> None:
        require_between("truck_spread", truck_spread, 0, MAX_SECONDS)
        require_between("repair", repair, 0, MAX_SECONDS)
        self.day = only_day(day, "a dispatcher")
        compile_host_basics("day")
        problem = hopeful_problem(self.day, milliseconds(truck_spread))
        self._live = LiveDay(problem)
        self._arrivals = Arrivals(self.day, problem, milliseconds(truck_spread))
        self._stands = Stands(self._live)
        for event in self._arrivals.is_awaited.nonzero()[0].tolist():
            self._live.weigh_truck(event, has_come=False)
        self._planner: Planner = ByRule(self._live)
        if plan is not None:
            compile_for_cpu((WINDOWS,))
            legs = encoding_of(problem).start_from(as_schedule(plan, self.day, "plan").moves).plan
            self._planner = Annealing(self._live, legs, self._arrivals.visit_of, seed)
        self._orders = Orders(self._live, self._arrivals, anticipates=plan is not None)
        self._repair = max(PATIENCE, milliseconds(repair))
        self._broken = set[int]()
        self._last_orders: list[Order] | None = None  # As long as they hold.
        self._ordered: dict[int, DayMove] = {}  # By crane.
        self._new_errands: list[Errand] = []
        self._is_upset = False
        self._is_outdated = True
        self._now = 0
        self._planned_at = 0
        self._next_look = 0

    @property
    def next_look(self) -> float:
        """Ask for orders again by this time, even if nothing has happened."""
        return seconds(self._next_look)

    @property
    def is_finished(self) -> bool:
        """Whether every container has been delivered."""
        return not self._live.under_way and self._live.is_all_begun

    @property
    def stands(self) -> dict[str, int]:
        """The x at which each waiting truck should stand, by its next container, as of the last `orders`.

        It changes only if a crane stands still in the way. The truck then gets the day's `driving` to go there.
        """
        ids = self._live.problem.ids
        x_of = self._live.encoded.scale.x_of
        return {ids[errand.container]: x_of(place) for errand, place in self._stands.places.items()}

    def truck_came(self, container: str, at: float) -> None:
        """Name any container of its visit."""
        self._pass_time(at)
        job = self._live.problem.index_of.get(container)
        if job is None:
            raise _unknown("container", container, self._live.problem.ids)
        errands = (Errand(job, fetches=False), Errand(job, fetches=True))
        awaited = [event for event in map(event_of, errands) if self._arrivals.is_awaited[event]]
        if not awaited:
            raise refusal("container", container, "has no truck that is still to come; report each truck once")
        visit = self._arrivals.visit_of[awaited[0]]
        self._arrivals.note_truck(visit, self._now)
        self._stands.admit(visit)
        for event in map(event_of, visit):
            self._live.weigh_truck(event, has_come=True)
        self._new_errands.append(visit[0])
        self._is_outdated = True

    def train_expected(self, train: str, arrival: float) -> None:
        """Give a train a new arrival, before it was to come. The trains of a track keep their order."""
        names = [each.name for each in self.day.trains]
        if train not in names:
            raise _unknown("train", train, names)
        require_between("arrival", arrival, 0, LATEST_SECONDS)
        if self._live.has_begun[self._arrivals.pickups_from(names.index(train))].any():
            raise refusal("train", train, "has come, since a crane has begun to unload it; report a delay before that")
        self._arrivals.expect_train(names.index(train), milliseconds(arrival))
        self._is_outdated = True
        self._is_upset = True

    def crane_stopped(self, crane: int) -> None:
        """The crane has broken down. It finishes any move that it is in."""
        self._broken.add(self._index_of(crane))
        self._is_outdated = True
        self._is_upset = True

    def crane_resumed(self, crane: int) -> None:
        """The crane has been repaired."""
        self._broken.discard(self._index_of(crane))
        self._is_outdated = True
        self._is_upset = True

    def move_begun(self, crane: int, at: float) -> None:
        """The crane has begun the move of its last order."""
        index = self._index_of(crane)
        if index not in self._ordered:
            raise refusal("crane", crane, "has no move in its last order; report only the moves that were ordered")
        self._pass_time(at)
        position = self._planner.next_leg_of(index)
        assert position is not None
        self._orders.note_begun(self._ordered.pop(index))
        self._last_orders = None
        self._live.begin(self._planner.strike_off(position), self._now)
        self._stands.strike_off_begun()

    def move_ended(self, crane: int, at: float) -> None:
        """The crane has set its container down."""
        index = self._index_of(crane)
        if index not in self._live.under_way:
            raise refusal("crane", crane, "is in no move; report its beginning first")
        self._pass_time(at)
        self._live.end(index, self._now)
        self._is_outdated = True

    def orders(self, at: float, positions: Sequence[tuple[float, float]]) -> list[Order]:
        """Return an order for each crane that is idle. Where two are in each other's way, the first goes first.

        `positions` has each crane's x and its trolley's y, in metres. If anything has happened, it plans again.
        """
        self._pass_time(at)
        if len(positions) != len(self.day.cranes):
            cure = f"give an x and a y for each of the {counted(len(self.day.cranes), 'crane')}"
            raise InputError(f"positions: there are {len(positions)}; {cure}")
        for coordinate in (each for position in positions for each in position):
            require_between("positions", coordinate, -MAX_METRES, MAX_METRES)
        if self._is_outdated or self._now >= self._planned_at + PATIENCE:
            with explaining_no_room(self._live.problem):
                self._plan_again(positions)
        if self._last_orders is None or self._now >= self._next_look:
            self._last_orders = self._new_orders(positions)
        return list(self._last_orders)

    def _new_orders(self, positions: Sequence[tuple[float, float]]) -> list[Order]:
        idle = [k for k in range(len(positions)) if k not in self._live.under_way and k not in self._broken]
        legs = self._planner.legs
        next_legs = {crane: self._planner.next_leg_of(crane) for crane in idle}
        idle.sort(key=lambda crane: next_legs[crane] or len(legs))
        orders = [self._orders.order_for(k, legs, next_legs[k], positions[k], self._now) for k in idle]
        self._ordered = {order.crane - 1: order.move for order in orders if order.move}
        # A leg that is too far off to be ordered now must not be missed either.
        longest_trip = self._live.encoded.arrays.longest_trip
        calls = [int(legs["start"][position]) - longest_trip for position in next_legs.values() if position]
        self._next_look = min([self._planned_at + PATIENCE, *(time for time in calls if time > self._now)])
        return orders

    def _plan_again(self, positions: Sequence[tuple[float, float]]) -> None:
        for job in self._arrivals.newly_left_behind(self._now):
            self._live.leave_behind(job)
            self._planner.leave_behind(job)
        expected = self._arrivals.expected(self._now)
        self._live.let_trains_leave(expected, self._now)
        starts = crane_starts(self._live, positions, self._broken, self._repair, self._now)
        is_held = starts["end"] > self._now + self._live.problem.driving + LONG_STANDSTILL
        self._stands.reopen(starts["drop"][is_held].tolist(), self._now)
        day = self._live.as_of(self._now, expected, starts)
        new_errands = list(dict.fromkeys([*self._new_errands, *self._stands.in_need()]))
        self._planner.update(Present(day, self._now, new_errands, self._is_upset))
        self._stands.take_from(self._planner.legs)
        self._new_errands = []
        self._is_upset = False
        self._is_outdated = False
        self._planned_at = self._now
        self._last_orders = None

    def _pass_time(self, at: float) -> None:
        require_between("at", at, seconds(self._now), LATEST_SECONDS)
        self._now = milliseconds(at)

    def _index_of(self, crane: int) -> int:
        require_whole("crane", crane, 1, len(self.day.cranes))
        return int(crane) - 1


def _unknown(field: str, name: str, known: Sequence[str]) -> InputError:
    match = suggestion(str(name), known)
    return refusal(field, name, f"is not in the day; {f'did you mean {match!r}?' if match else 'correct it'}")
