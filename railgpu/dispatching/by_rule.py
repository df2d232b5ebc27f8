"""The dispatcher's rule while a day is being worked. It keeps no plan, and decides anew each time.

In a tight yard, deciding anew can undo the digs that were to make room, again and again. So after many moves that get
no container any further, the rule plans the rest of the day and keeps to that until one has got further.
"""

from railgpu.dispatching.live_day import LiveDay
from railgpu.dispatching.planner import Planner, Present
from railgpu.dispatching.stands import position_of
from railgpu.methods.days.rule import borders, planned_by_rule
from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.days.host.rule_options import Restraint, new_agenda
from railgpu_kernels.days.host.stacks import Packing

# In typical moves. The rule decides so far ahead, and takes the next of these while a waiting truck has no stand.
HORIZONS = (2, 8, 64)
MOST_MOVES_IN_VAIN = 12


class ByRule(Planner):
    def __init__(self, live: LiveDay) -> None:
        super().__init__(live)
        self._borders = borders(live.encoded)
        self._events_begun = 0
        self._moves_in_vain = 0  # Since a container was last picked up for the first time, or delivered.
        self._keeps_plan = False

    def strike_off(self, position: int) -> Row:
        self._moves_in_vain += 1
        return super().strike_off(position)

    def update(self, present: Present) -> None:
        day = present.day
        self._plan.go_on_with(day.arrays, day.crane_starts)
        if (events_begun := int(self._live.has_begun.sum())) > self._events_begun:
            self._events_begun = events_begun
            self._moves_in_vain = 0
            self._keeps_plan = False
        if self._keeps_plan:
            self.legs[: day.arrays.crane_count] = day.crane_starts
            self.legs = self._plan.follow(self.legs, self._move_time).plan
            return
        legs = self._next_legs(present) if self._moves_in_vain < MOST_MOVES_IN_VAIN else None
        self._keeps_plan = legs is None
        self.legs = planned_by_rule(day).legs if legs is None else legs

    def _next_legs(self, present: Present) -> Array | None:
        """Return None if the yard is too full for the rule's usual way of packing."""
        day = present.day
        for horizon in HORIZONS:
            agenda = new_agenda(day.arrays, day.crane_starts["end"], self._borders, self._move_time, Restraint())
            legs = self._plan.begin_by_rule(agenda._replace(until=present.now + horizon * self._move_time), Packing())
            if legs is None or all(position_of(errand, legs) for errand in present.new_errands):
                break
        return legs

    def leave_behind(self, job: int) -> None:
        self._keeps_plan = False
