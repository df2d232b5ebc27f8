"""Raises a search's lower bound on a thread of its own, beside the search.

The search only stops sooner for it, and only when no better plan exists. So the moves never depend on this thread.
"""

import atexit
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from railgpu.methods.bounds.network import arc_estimate
from railgpu.solving.search import Search

log = logging.getLogger("railgpu")

SHORTEST_RUN = 1.5  # seconds: in a shorter one the search has better use for the cores
HEAD_START = 0.3  # by then the search has a good plan, which makes for stronger cuts, or it has already ended
LONGEST_CALL = 2.0  # HiGHS cannot be stopped, so this is how long the thread may outlive the search
FLOW_SHARE = 0.25  # of the time limit
MOST_ARCS = 100_000
MOST_FLEET_ARCS = 6_000
MOST_FLEET_CRANES = 3
IDLE_ROUNDS = 3


@contextmanager
def proving(search: Search) -> Iterator[None]:
    """Work on `search.bound` while the block runs, if the time limit and the instance's size allow."""
    limit, over = search.limits.seconds, threading.Event()
    if search.packed.yard.job_count and (limit is None or limit >= SHORTEST_RUN):
        thread = threading.Thread(target=_prove, args=(search, over), name="railgpu-prover", daemon=True)
        thread.start()
        try:
            yield
        finally:
            over.set()
            thread.join(0.005)
    else:
        yield


@atexit.register
def _wait_for_provers() -> None:
    """An interpreter that shuts down under a running HiGHS aborts."""
    for thread in threading.enumerate():
        if thread.name == "railgpu-prover":
            thread.join(2 * LONGEST_CALL)


def _prove(search: Search, over: threading.Event) -> None:
    if over.wait(HEAD_START) or arc_estimate(search.packed) > MOST_ARCS:
        return
    try:
        _raise_bound(search, over)
    except Exception as error:  # the search is worth more than its certificate
        log.warning("The lower bound stays at its quick value, since the LP solver failed: %s", error)


def _raise_bound(search: Search, over: threading.Event) -> None:
    from railgpu.methods.bounds.fleet import fleet_bound
    from railgpu.methods.bounds.flow import Relaxation

    limit = search.limits.seconds or 10.0
    flow_until = search.clock() + max(1.0, FLOW_SHARE * limit)

    def seconds_until(end: float) -> float:
        return 0 if over.is_set() else min(LONGEST_CALL, min(end, limit - 0.1) - search.clock())

    relaxation, idle, flow = Relaxation(search.packed), 0, 0
    for bound in relaxation.bounds(lambda: search.best.cost.makespan, lambda: seconds_until(flow_until)):
        idle, flow = 0 if bound > flow else idle + 1, max(flow, bound)
        search.raise_bound(bound)
        if idle == IDLE_ROUNDS or bound == search.best.cost.makespan:
            break
    cranes, known = search.packed.yard.crane_count, search.best.cost.makespan
    is_small = 1 < cranes <= MOST_FLEET_CRANES and cranes * len(relaxation.network.cost) <= MOST_FLEET_ARCS
    if is_small and search.bound < known and (seconds := seconds_until(limit)) > 0:
        search.raise_bound(fleet_bound(search.packed, relaxation, search.bound, known, seconds))
