"""The exact method: anneal for a while, then let CP-SAT improve on that schedule or prove that nothing does."""

import logging

from railgpu.backends.base import Chains
from railgpu.methods import anneal
from railgpu.methods.setup import Setup
from railgpu.model.limits import DEFAULT_SECONDS
from railgpu.search.running import Limits, Search
from railgpu.support.extras import require_extra

with require_extra("exact", "the exact method"):
    from railgpu.methods.exact.model import fits
    from railgpu.methods.exact.proof import prove

log = logging.getLogger("railgpu")

STEPS_PER_PAIR_OF_JOBS = 10_000  # of annealing, over all chains
ANNEALING_SHARE = 0.3  # of the time limit, at most


def run(search: Search, chains: Chains, setup: Setup) -> None:
    if not fits(search.encoded):
        log.warning("This instance is too large for the exact model, so it is annealed instead.")
        anneal.run(search, chains, setup)
        return
    seconds, iterations = search.limits.seconds, search.limits.iterations
    if seconds is None:
        seconds = DEFAULT_SECONDS
    if iterations is None:
        steps = STEPS_PER_PAIR_OF_JOBS * search.encoded.arrays.job_count**2 // setup.chains
        search.go_on_within(Limits(ANNEALING_SHARE * seconds, steps, False))
    anneal.run(search, chains, setup)
    search.go_on_within(Limits(seconds if search.limits.seconds else search.clock() + seconds, None, False))
    prove(search, setup)
