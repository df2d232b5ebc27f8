"""Raises a search's lower bound on a thread of its own, beside the search.

The search only stops sooner for it, and only when no better plan exists. So the moves never depend on this thread.
"""

import atexit
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from railgpu.bounds.network import arc_estimate
from railgpu.model.limits import DEFAULT_SECONDS
from railgpu.search.cores import POLL_SECONDS, Cores
from railgpu.search.listeners import never
from railgpu.search.running import Search

if TYPE_CHECKING:
    from railgpu.bounds.flow import Relaxation

log = logging.getLogger("railgpu")

SHORTEST_RUN = 1.5  # seconds: in a shorter one the search has better use for the cores
HURRIED_SECONDS = 0.1  # the wait for the thread when no time is left: in a few of its phases HiGHS is deaf for longer
FLOW_SHARE = 0.25  # of the time limit
IDLE_ROUNDS = 3  # of cuts that do not raise the bound, before they are given up
MOST_ARCS = 100_000
MOST_LENGTH = 1500  # in wagons: the search for cuts takes the square of it in memory
MOST_FLEET_TICKS = 10**7  # beyond this, one tick is too near HiGHS's tolerances for its "infeasible" to be a proof


class Effort(NamedTuple):
    """How hard to try the program with a flow for each crane."""

    most_cranes: int
    most_arcs: int  # over all cranes
    tries: tuple[float, ...]  # seconds for each
    head_start: float = 0.3  # by then the search has a good plan, which makes for stronger cuts, or it has ended


USUAL = Effort(most_cranes=3, most_arcs=6_000, tries=(2,))
THOROUGH = Effort(most_cranes=4, most_arcs=30_000, tries=(2, 12, 40))


def will_prove(search: Search) -> bool:
    """Whether the time limit and the instance's size allow it."""
    encoded = search.encoded
    limit = search.limits.seconds
    if not encoded.arrays.job_count or (limit is not None and limit < SHORTEST_RUN):
        return False
    return len(np.unique(encoded.plain_moves["wagon"])) <= MOST_LENGTH and arc_estimate(encoded) <= MOST_ARCS


@contextmanager
def proving(search: Search, effort: Effort, cores: int) -> Iterator[None]:
    """Work on `search.bound` while the block runs, if `will_prove`; on one of the search's `cores`."""
    if not will_prove(search):
        yield
        return
    search.cores = Cores(cores)
    search.is_bounding = True
    prover = _Prover(search, effort, search.limits.seconds or DEFAULT_SECONDS)
    thread = threading.Thread(target=prover.run, name="railgpu-prover", daemon=True)
    thread.start()
    try:
        yield
    finally:
        search.bounding_is_over.set()
        thread.join(HURRIED_SECONDS)
        while thread.is_alive() and search.has_time_left:
            thread.join(POLL_SECONDS)


@atexit.register
def _wait_for_provers() -> None:
    """An interpreter that shuts down under a running HiGHS aborts."""
    for thread in threading.enumerate():
        if thread.name == "railgpu-prover":
            thread.join()


@dataclass
class _Prover:
    search: Search
    effort: Effort
    limit: float
    is_over: Callable[[], bool] = never

    def run(self) -> None:
        search = self.search
        try:
            if not search.bounding_is_over.wait(self.effort.head_start):
                with search.cores.borrowed(search.bounding_is_over) as self.is_over:
                    self._bound()
        except Exception as error:  # the search is worth more than its certificate
            log.warning("The lower bound is not raised any further, since the LP solver failed: %s", error)
        finally:
            search.is_bounding = False

    def _bound(self) -> None:
        from railgpu.bounds.flow import Relaxation  # SciPy takes a while to import

        relaxation = Relaxation(self.search.encoded, self.is_over)
        self._bound_by_flow(relaxation)
        self._bound_by_fleet(relaxation)

    def _known(self) -> int:
        """The least makespan so far, which a later and less late plan need not have."""
        return min([self.search.best.score.cost, *(found.score.cost for found in self.search.improvements)])

    def _seconds(self, most: float, end: float) -> float:
        return 0 if self.is_over() else min(most, min(end, self.limit - 0.1) - self.search.clock())

    def _bound_by_flow(self, relaxation: "Relaxation") -> None:
        end = self.search.clock() + max(1.0, FLOW_SHARE * self.limit)
        idle = 0
        highest = 0
        for bound in relaxation.bounds(self._known, lambda: self._seconds(self.effort.tries[0], end)):
            idle = 0 if bound > highest else idle + 1
            highest = max(highest, bound)
            self.search.raise_bound(bound)
            if idle == IDLE_ROUNDS or bound == self._known():
                return

    def _bound_by_fleet(self, relaxation: "Relaxation") -> None:
        from railgpu.bounds.fleet import fleet_bound

        search = self.search
        cranes = self.search.encoded.arrays.crane_count
        if not 1 < cranes <= self.effort.most_cranes or cranes * len(relaxation.network.cost) > self.effort.most_arcs:
            return
        for most in self.effort.tries:
            known = self._known()
            seconds = self._seconds(most, self.limit)
            began = search.clock()
            if seconds <= 0 or not search.bound < known <= MOST_FLEET_TICKS:
                return
            search.raise_bound(fleet_bound(search.encoded, relaxation, search.bound, known, seconds))
            if search.clock() - began < seconds:  # solved, so more time would add nothing
                return
