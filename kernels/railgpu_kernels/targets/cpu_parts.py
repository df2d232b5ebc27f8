"""The entry points for the host's work between two rounds on parts."""

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.instances.parts.joining import Join, Joined, Outcome, join
from railgpu_kernels.instances.parts.ledger import Ledger
from railgpu_kernels.instances.parts.part import PartProposals, PartRound
from railgpu_kernels.instances.parts.penalties import (
    Adaptation,
    Multipliers,
    adapt_floors,
    adapt_penalties,
    copy_times,
)
from railgpu_kernels.instances.parts.plan import TimedPlan
from railgpu_kernels.instances.parts.whereabouts import clear_whereabouts
from railgpu_kernels.state.layout import Arrays, Work
from railgpu_kernels.targets.cpu import compiled


@compiled
def prepare_plan(
    arrays: Arrays, work: Work, adaptation: Adaptation, multipliers: Multipliers, plan: TimedPlan, ledger: Ledger
) -> int:
    """Make the dispatched plan in `work` ready to be cut, and return how many of its jobs are late."""
    clear_whereabouts(arrays, work, ledger.whereabouts, adaptation.tolerance)
    copy_times(arrays, work, plan, ledger.whereabouts)
    adapt_floors(arrays, work, adaptation, multipliers, plan)
    return adapt_penalties(arrays, adaptation, multipliers, plan)


@compiled
def join_proposals(
    arrays: Arrays,
    plan: TimedPlan,
    ledger: Ledger,
    settings: PartRound,
    terms: Join,
    found: PartProposals,
    ranking: Array,
    joined: Joined,
) -> Outcome:
    return join(arrays, plan, ledger, settings, terms, found, ranking, joined)
