"""From the front of a plan to what each idle crane should do now."""

from typing import NamedTuple

from railgpu.dispatching.arrivals import Arrivals
from railgpu.dispatching.live_day import LiveDay
from railgpu.dispatching.turns import has_its_turn, waits_for_its_truck
from railgpu.dispatching.waiting import likeliest_pick
from railgpu.encoding.days.schedules import point_of
from railgpu.model.day_schedule import DayMove, Point
from railgpu.model.fields import seconds
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.layout import job_of, mode_of


class Order(NamedTuple):
    """What an idle crane should do: go to `x` and `y`, in metres, and there begin `move`, if there is one.

    The move may begin at its `start`, or as soon after as the other cranes are clear.
    """

    crane: int
    x: int
    y: int
    move: DayMove | None


class Orders:
    """If it `anticipates`, a crane with time to spare waits among the likely trucks, and not at its next leg."""

    def __init__(self, live: LiveDay, arrivals: Arrivals, anticipates: bool) -> None:
        self._live = live
        self._arrivals = arrivals
        self._anticipates = anticipates
        self._scale = live.encoded.scale
        self._whereabouts: dict[int, Point] = {}  # Of the containers that have been moved, by job.

    def note_begun(self, move: DayMove) -> None:
        self._whereabouts[self._live.problem.index_of[move.container]] = move.target

    def order_for(self, crane: int, legs: Array, position: int | None, here: tuple[float, float], now: int) -> Order:
        """`position` is that of the crane's next leg in the plan, if it has one."""
        day = self._live.encoded.arrays
        pause = int(legs["next_break"][crane])
        is_break_next = pause != NONE and (position is None or legs["next_break"][position] != pause)
        if is_break_next and day.breaks["start"][pause] <= now + day.longest_trip:
            return self._going_to(crane, int(day.breaks["x"][pause]), day.road)
        if position is None:
            return Order(crane + 1, round(here[0]), round(here[1]), None)
        is_near = legs["start"][position] <= now + day.longest_trip
        move = None
        if is_near and has_its_turn(self._live, self._arrivals, legs, position):
            move = self._move_at(legs, position)
        elif self._anticipates and (not is_near or waits_for_its_truck(self._arrivals, int(legs["move"][position]))):
            position = likeliest_pick(self._live, self._arrivals, legs, crane, now) or position
        return self._going_to(crane, int(legs["pick"][position]), int(legs["pick_y"][position]), move)

    def _going_to(self, crane: int, place: int, y: int, move: DayMove | None = None) -> Order:
        return Order(crane + 1, self._scale.x_of(place), self._scale.y_of(y), move)

    def _move_at(self, legs: Array, position: int) -> DayMove:
        fields = ["move", "crane", "start", "end", "pick", "drop", "pick_spot", "drop_spot"]
        move, crane, start, end, pick, drop, pick_spot, drop_spot = legs[fields][position].item()
        job = job_of(move)
        pick_row, drop_row = self._live.rows[job].of_mode(mode_of(move))
        return DayMove.model_construct(
            container=self._live.problem.ids[job],
            crane=crane + 1,
            start=seconds(start),
            end=seconds(end),
            origin=self._whereabouts.get(job) or self._point(pick_row, pick, pick_spot, added=0),
            target=self._point(drop_row, drop, drop_spot, added=0 if pick_spot == drop_spot else 1),
        )

    def _point(self, row: int, place: int, spot: int, added: int) -> Point:
        """Its tier is that of the top of the stack, once so many containers have been added."""
        tier = 0 if spot == NONE else self._live.height_on(spot) + added
        return point_of(self._live.problem, self._live.encoded, row, place, spot, tier)
