"""When the truck or train of each of a day's events is expected, by what is known. Times are milliseconds."""

from collections.abc import Iterator

import numpy as np

from railgpu.encoding.days.jobs import leaving_trains
from railgpu.model.days.day import Day
from railgpu.model.days.lowering import lower
from railgpu.model.days.problem import DayProblem
from railgpu.model.days.visits import OVERDUE, Errand, Visit, cut_offs, shares_of_slots
from railgpu.model.fields import milliseconds
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.layout import delivery_of, job_of_event, pickup_of

# A truck without a slot is expected after this share of what is left of its window. It is a little less than half, so
# that its container is more often dug out in time.
USUAL_SHARE = 0.4


def event_of(errand: Errand) -> int:
    return delivery_of(errand.container) if errand.fetches else pickup_of(errand.container)


def window_of(day: Day, visit: Visit, spread: int) -> tuple[int, int] | None:
    """Return from when until when the truck may come: in its slot, or up to `spread` off its time.

    A truck that comes when it is called has none.
    """
    place = visit[0].place_in(day.containers)
    if place.arrival is None:
        return None
    booked = milliseconds(place.arrival)
    if place.until is not None:
        return booked, milliseconds(place.until)
    return max(0, booked - spread), booked + spread


def hopeful_problem(day: Day, spread: int) -> DayProblem:
    """Return the day's problem, in which no container is left behind whose truck may still make the cut-off."""
    deadlines = _cut_offs_by_job(day)
    hopefuls = set()
    for visit in day.visits:
        window = window_of(day, visit, spread)
        brought = (errand.container for errand in visit if not errand.fetches)
        hopefuls |= {day.containers[job].id for job in brought if window and window[0] <= deadlines[job]}
    return lower(day, day.units_leaving_behind([name for name in day.left_behind if name not in hopefuls]))


def _cut_offs_by_job(day: Day) -> list[int]:
    """Return for each container the last time at which it may come for its train."""
    by_train = cut_offs(day)
    return [by_train.get(unit.target.train or "", NEVER) for unit in day.containers]


class Arrivals:
    """All arrays go by event. A truck that has not come is expected in what is left of its window."""

    def __init__(self, day: Day, problem: DayProblem, spread: int) -> None:
        self._problem = problem
        self._leaving_jobs = {train: job for job, train in enumerate(leaving_trains(problem), problem.containers)}
        count = pickup_of(problem.containers + len(self._leaving_jobs))
        self._opens = np.zeros(count, np.int64)
        self._closes = np.zeros(count, np.int64)
        self._shares = np.full(count, USUAL_SHARE)  # Of what is left of the window.
        self._lags = np.zeros(count, np.int64)  # The least time for that truck's earlier errands.
        self._cut_offs = np.full(count, NEVER)
        self.is_awaited = np.zeros(count, bool)  # Whether it has a truck that has yet to come.
        self.visit_of = {event_of(errand): visit for visit in day.visits for errand in visit}
        ends = [end for transfer in problem.transfers for end in (transfer.origin, transfer.target)]
        self._trains = np.array([NONE if end.train is None else end.train for end in ends], np.int64)
        for job, cut_off in enumerate(_cut_offs_by_job(day)):
            if problem.transfers[job].target.train is not None:
                self._cut_offs[pickup_of(job)] = cut_off
        for number, train in enumerate(problem.trains):
            self.expect_train(number, train.arrival)
        shares = shares_of_slots(day.containers, day.visits)
        for visit in day.visits:
            if window := window_of(day, visit, spread):
                self._book(visit, window, float(shares.get(visit, USUAL_SHARE)))

    def _book(self, visit: Visit, window: tuple[int, int], share: float) -> None:
        lag = 0
        for errand in visit:
            event = event_of(errand)
            self._opens[event], self._closes[event] = window
            self._shares[event] = share
            self._lags[event] = lag
            self.is_awaited[event] = True
            lag += self._problem.transfers[errand.container].handling + self._problem.driving

    def expect_train(self, train: int, arrival: int) -> None:
        self._opens[np.flatnonzero(self._trains == train)] = arrival
        if train in self._leaving_jobs:
            departure = self._problem.trains[train].departure or 0
            self._opens[pickup_of(self._leaving_jobs[train])] = max(arrival, departure)

    def pickups_from(self, train: int) -> Array:
        """Return the events that take a container off that train."""
        return 2 * np.flatnonzero(self._trains[::2] == train)

    def note_truck(self, visit: Visit, time: int) -> None:
        events = list(map(event_of, visit))
        self._opens[events] = time
        self.is_awaited[events] = False

    def expected(self, now: int) -> Array:
        """A truck that has to make a cut-off is expected by then, or its container would be planned to be late."""
        opens = np.maximum(self._opens, now)
        closes = np.minimum(self._closes, self._cut_offs)
        in_window = opens + (self._shares * (closes - opens)).astype(np.int64)
        trucks = np.where(closes < now, np.minimum(now + OVERDUE, self._cut_offs), in_window)
        return np.where(self.is_awaited, trucks + self._lags, self._opens)

    def newly_left_behind(self, now: int) -> Iterator[int]:
        """Yield each job once, as soon as it is certain that it misses its cut-off."""
        earliest = np.where(self.is_awaited, np.maximum(self._opens, now), self._opens)
        for event in np.flatnonzero(earliest > self._cut_offs).tolist():
            self._cut_offs[event] = NEVER
            yield job_of_event(event)

    def chances(self, events: Array, now: int, within: int) -> Array:
        """Return for each of those awaited events how likely its truck is to come within so long."""
        opens = np.maximum(self._opens[events], now)
        closes = np.maximum(self._closes[events], opens + 1)
        return np.clip((now + within - opens) / (closes - opens), 0, 1)
