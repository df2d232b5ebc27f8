"""What the two ways of bringing a plan up to date have in common."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from railgpu.dispatching.legs import positions_of_job, without
from railgpu.dispatching.live_day import LiveDay
from railgpu.encoding.days.arrays import EncodedDay
from railgpu.methods.days.plan import DayPlan
from railgpu.methods.days.rule import move_time
from railgpu.model.days.visits import Errand
from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.days.layout import job_of, mode_for, move_of


class Present(NamedTuple):
    """What a plan starts from."""

    day: EncodedDay  # What is left of it.
    now: int
    new_errands: list[Errand]  # Those for which a truck has come since the last plan, or has no stand yet.
    is_upset: bool  # Whether a train is late, or a crane has broken down or is back.


class Planner(ABC):
    """`legs` has the cranes' starts and at least their next legs, in an order that the stacks allow."""

    legs: Array

    def __init__(self, live: LiveDay) -> None:
        self._live = live
        self._plan = DayPlan(live.fullest_arrays, live.encoded.crane_starts)
        self._move_time = move_time(live.encoded)

    @abstractmethod
    def update(self, present: Present) -> None:
        """Plan from there. It raises `NoRoomError` if the yard is too full."""

    @abstractmethod
    def leave_behind(self, job: int) -> None:
        """Take note that the job now ends in storage."""

    def next_leg_of(self, crane: int) -> int | None:
        """Return its position."""
        own = np.flatnonzero(self.legs["crane"] == crane)
        return int(own[1]) if len(own) > 1 else None

    def strike_off(self, position: int) -> Row:
        """Take out a leg that has begun, and return it."""
        leg = self.legs[position].copy()
        self.legs = without(self.legs, np.array([position]))
        job = job_of(int(leg["move"]))
        later = positions_of_job(self.legs, job)
        if len(later):
            self.legs["move"][later[0]] = move_of(job, mode_for(is_first=True, is_last=len(later) == 1))
        return leg
