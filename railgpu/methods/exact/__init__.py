"""The exact method: anneal for a while, then let CP-SAT improve on that schedule or prove that nothing does."""

import logging

from railgpu.backends.base import Chains
from railgpu.methods import anneal
from railgpu.methods.algorithm import Setup
from railgpu.model.limits import DEFAULT_SECONDS
from railgpu.search.running import Limits, Search
from railgpu.support.extras import require_extra

with require_extra("exact", "the exact method"):
    from railgpu.methods.exact.model import fits
    from railgpu.methods.exact.proof import prove

log = logging.getLogger("railgpu")

STEPS_PER_PAIR_OF_JOBS = 10_000  # Of annealing, over all chains.
ANNEALING_SHARE = 0.3  # Of the time limit, at most.


def run(search: Search, chains: Chains, setup: Setup) -> None:
    if not fits(search.encoded):
        log.warning("This instance is too large for the exact model, so it is annealed instead.")
        anneal.run(search, chains, setup)
        return
    seconds = search.limits.seconds
    if seconds is None:
        seconds = DEFAULT_SECONDS
    if search.limits.iterations is None:
        steps = STEPS_PER_PAIR_OF_JOBS * search.encoded.arrays.job_count**2 // setup.chains
        search.go_on_within(Limits(ANNEALING_SHARE * seconds, steps))
    anneal.run(search, chains, setup)
    if not search.limits.seconds:  # With only a number of steps given, the proof has all of the usual time.
        seconds += search.clock()
    search.go_on_within(Limits(seconds, None))
    prove(search, setup)


EXACT = anneal.ANNEAL._replace(run=run)
