"""Hands a search's better plans to `on_best`, as checked schedules."""

from collections.abc import Callable

from railgpu.model.objective import Objective
from railgpu.model.schedule import Schedule
from railgpu.search.listeners import OnBest
from railgpu.search.running import Search

SEARCH_SHARE = 9  # so much longer than making a schedule took does the search go on, before the next is made


class Announcer:
    """Making and checking a schedule takes as long as many rounds, so a plan that is soon beaten is skipped."""

    def __init__(self, search: Search, on_best: OnBest, best_schedule: Callable[[], Schedule]) -> None:
        self._search = search
        self._on_best = on_best
        self._best_schedule = best_schedule
        self._announced: Objective | None = None
        self._improvements = 0
        self._last_took = 0.0
        self._next_at = 0.0

    def look(self) -> None:
        """Announce the best plan, if it is new and there is time for it."""
        search = self._search
        now = self._search.clock()
        would_overrun = search.limits.seconds is not None and now + self._last_took > search.limits.seconds
        if len(search.improvements) > self._improvements and now >= self._next_at and not would_overrun:
            self._improvements = len(search.improvements)
            schedule = self._best_schedule()
            self._last_took = search.clock() - now
            self.announce(schedule)
            self._next_at = search.clock() + SEARCH_SHARE * self._last_took

    def announce(self, schedule: Schedule) -> None:
        """Unless it is no better than the last."""
        if self._announced is None or Objective.of(schedule) < self._announced:
            self._announced = Objective.of(schedule)
            self._on_best(schedule)
