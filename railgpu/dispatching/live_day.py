"""The kernels' arrays of a day that is being worked. They always describe what is left.

Jobs keep their numbers. A job that has begun starts from where its container is, and one that is done is stock.
Times and places are the kernels'.
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railgpu.dispatching.precedences import detach, move_of_event, related
from railgpu.encoding.days.arrays import EncodedDay, encode_day
from railgpu.encoding.days.jobs import Wait, leaving_trains
from railgpu.model.days.problem import DayProblem
from railgpu_kernels.core.arrays import WORD, Array, Row
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.layout import (
    DIRECT,
    FROM_STORAGE,
    MODE_COUNT,
    TO_STORAGE,
    WITHIN_STORAGE,
    DayArrays,
    delivery_of,
    job_of,
    makes_delivery,
    mode_of,
    pickup_of,
)

# The time of a truck that has not come is only a guess. So it counts for this share of its weight, in percent.
AWAITED_PERCENT = 50
_EDGES = ("first_predecessor", "stop_predecessor", "first_successor", "stop_successor")


class UnderWay(NamedTuple):
    """A leg that a crane has begun."""

    leg: Row
    start: int
    end: int  # As planned.
    holds_up: list[Wait]  # The events that wait for its end.


class LiveDay:
    def __init__(self, problem: DayProblem) -> None:
        self.problem = problem
        self.encoded = encode_day(problem)
        day = self.encoded.arrays
        self.moves = day.moves.reshape(-1, MODE_COUNT)[: day.job_count]  # By job and mode.
        self.rows = list(self.encoded.rows)
        self.under_way: dict[int, UnderWay] = {}  # By crane.
        self.has_begun = np.zeros(pickup_of(day.job_count), bool)  # By event.
        self.freed_at = np.zeros(pickup_of(day.job_count), np.int64)  # By event: by the moves that have ended.
        self.trains_to_leave = dict(enumerate(leaving_trains(problem), problem.containers))  # By job.
        self._left_behind = set[int]()
        self._booked_moves = day.moves.copy()
        self._heights = Counter(day.jobs["opening_spot"].tolist())
        self._opening_stock = np.zeros(day.job_count + 1, WORD)

    @property
    def is_all_begun(self) -> bool:
        return bool(self.encoded.arrays.jobs["is_stock"][: self.problem.containers].all())

    @property
    def fullest_arrays(self) -> DayArrays:
        """The arrays as if every container were in the yard, to allocate memory for."""
        return self.encoded.arrays._replace(opening_count=self.encoded.arrays.job_count)

    def as_of(self, now: int, arrivals: Array, crane_starts: Array) -> EncodedDay:
        """Return what is left. `arrivals` says for each event when its truck or train is to be there."""
        day = self.encoded.arrays
        arrivals = np.where(self.has_begun, 0, arrivals)
        releases = np.maximum(arrivals, self.freed_at)
        for begun in self.under_way.values():
            for event, lag in begun.holds_up:
                releases[event] = max(releases[event], max(now, begun.end) + lag)
        for mode, events in ((TO_STORAGE, slice(0, None, 2)), (FROM_STORAGE, slice(1, None, 2))):
            own = self.moves[:, mode]
            own["release"] = releases[events]
            own["rebate"] = own["weight"] * arrivals[events]
        self.moves["release"][:, DIRECT] = np.maximum(releases[::2], releases[1::2])
        self.moves["rebate"][:, DIRECT] = self.moves["rebate"][:, TO_STORAGE] + self.moves["rebate"][:, FROM_STORAGE]
        stock = np.flatnonzero(day.jobs["opening_spot"] != NONE)
        self._opening_stock[: len(stock)] = stock[np.argsort(day.jobs["opening_tier"][stock], kind="stable")]
        arrays = day._replace(opening_stock=self._opening_stock, opening_count=len(stock))
        return replace(self.encoded, arrays=arrays, crane_starts=crane_starts)

    def begin(self, leg: Row, start: int) -> None:
        """Strike off a leg, which is the first of its job. Its container counts as being at its drop from now on."""
        job = job_of(int(leg["move"]))
        day = self.encoded.arrays
        delivers = makes_delivery(mode_of(int(leg["move"]))) or self._may_stay_in_any_storage(job)
        holds_up = [Wait(pickup_of(job))]
        for event in (pickup_of(job), delivery_of(job)) if delivers else (pickup_of(job),):
            holds_up += detach(day, event)
            self.has_begun[event] = True
        self.under_way[int(leg["crane"])] = UnderWay(leg, start, start + int(leg["end"] - leg["start"]), holds_up)
        if delivers:
            self._drop_demands_of_delivery(job)
        day.jobs["is_stock"][job] = delivers
        day.jobs["needed_by"][job] = NEVER
        self._copy_move(job, FROM_STORAGE, DIRECT)
        self._copy_move(job, WITHIN_STORAGE, TO_STORAGE)
        for field, value in (("pick", leg["drop"]), ("pick_y", leg["drop_y"])):
            self.moves[field][job, [DIRECT, TO_STORAGE]] = value
        self._heights[int(leg["pick_spot"])] -= 1
        self._heights[int(leg["drop_spot"])] += 1
        day.jobs["opening_spot"][job] = leg["drop_spot"]
        day.jobs["opening_tier"][job] = self._heights[int(leg["drop_spot"])]

    def end(self, crane: int, time: int) -> None:
        self._free(self.under_way.pop(crane).holds_up, time)

    def weigh_truck(self, event: int, has_come: bool) -> None:
        """Set what it costs to keep that event's truck waiting."""
        move = move_of_event(event)
        job = job_of(move)
        for field in ("weight", "felt_weight"):
            weights = self.moves[field][job]
            weights[mode_of(move)] = self._booked_moves[field][move] * (100 if has_come else AWAITED_PERCENT) // 100
            weights[DIRECT] = weights[TO_STORAGE] + weights[FROM_STORAGE]

    def height_on(self, spot: int) -> int:
        """Return how many containers stand there, once the legs that are under way have ended."""
        return self._heights[spot]

    def is_held_up(self, event: int) -> bool:
        """Tell whether the event waits for a leg that has not ended, or for a train that has not left."""
        is_under_way = any(wait.event == event for begun in self.under_way.values() for wait in begun.holds_up)
        return is_under_way or bool(related(self.encoded.arrays, event, "predecessor"))

    def let_trains_leave(self, arrivals: Array, now: int) -> None:
        """Strike off the leaving of each train that has gone. Its leg stays in the plan, and holds nothing up."""
        for job in list(self.trains_to_leave):
            event = pickup_of(job)
            leaves = int(max(arrivals[event], self.freed_at[event]))
            if leaves <= now and not self.is_held_up(event):
                self._free(detach(self.encoded.arrays, delivery_of(job)), leaves + self.problem.shunting)
                del self.trains_to_leave[job]

    def leave_behind(self, job: int) -> None:
        """Send the container to storage in place of its train. It has not been picked up yet."""
        day = self.encoded.arrays
        detach(day, delivery_of(job))
        self.has_begun[delivery_of(job)] = True  # It waits for no train any more.
        self._left_behind.add(job)
        delivery = self.moves[job, FROM_STORAGE].copy()
        self._copy_move(job, WITHIN_STORAGE, FROM_STORAGE)
        self._copy_move(job, TO_STORAGE, DIRECT)
        for field in _EDGES:
            self.moves[field][job, FROM_STORAGE] = delivery[field]
        for field in ("weight", "felt_weight"):
            self.moves[field][job, [DIRECT, FROM_STORAGE]] += delivery[field]
        self.moves["must_travel"][job, [DIRECT, FROM_STORAGE]] = 0
        day.jobs["must_stay_put"][job] = 0
        self.rows[job] = self.rows[job]._replace(target=self.rows[job].storage)

    def _may_stay_in_any_storage(self, job: int) -> bool:
        """A plan may dig such a container out again, but the next plan need not."""
        target = self.problem.transfers[job].target
        if target.row is not None or target.x is not None or target.bay is not None:
            return job in self._left_behind
        delivery = delivery_of(job)
        return not (self.is_held_up(delivery) or related(self.encoded.arrays, delivery, "successor"))

    def _drop_demands_of_delivery(self, job: int) -> None:
        delivery = self.moves[job, FROM_STORAGE]
        for field in ("weight", "felt_weight", "has_truck"):
            delivery[field] = 0
        for field in ("due", "reserve_from"):
            delivery[field] = NEVER

    def _copy_move(self, job: int, source: int, mode: int) -> None:
        self.moves[job, mode] = self.moves[job, source]
        self.moves["mode"][job, mode] = mode

    def _free(self, waits: list[Wait], end: int) -> None:
        for event, lag in waits:
            self.freed_at[event] = max(self.freed_at[event], end + lag)
