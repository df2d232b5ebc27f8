"""The programs that a population of chains can run, on either target.

A program is called as `program(arrays, work, settings, population, chain, first, stop)` and runs one chain's steps from
`first` to `stop` of a round. It keeps nothing in `work` from one call to the next, and a call from step 0 begins the
round afresh, so that a device may run a round's first steps several times to time them.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from railgpu_kernels.programs.baselines.common import Baseline
from railgpu_kernels.programs.baselines.dabc import dabc_source
from railgpu_kernels.programs.baselines.grasp import grasp_chain
from railgpu_kernels.programs.baselines.psa import psa_lane
from railgpu_kernels.programs.baselines.sa import sa_chain
from railgpu_kernels.programs.batch import Batch, evaluate_chain
from railgpu_kernels.programs.sync import anneal_chain
from railgpu_kernels.state.settings import Mix, Round, Weights


class Program(NamedTuple):
    run: Callable[..., None]
    sample_settings: Any  # shows the types to compile for
    kind_of_round: Callable[[Any], str] = lambda settings: "any"  # rounds of one kind load a device alike


def _zeros(kind: Any, **nested: Any) -> Any:
    return kind(**(dict.fromkeys(kind._fields, 0) | nested))


PROGRAMS = {
    "anneal": Program(
        anneal_chain,
        _zeros(Round, weights=_zeros(Weights), mix=_zeros(Mix)),
        lambda settings: "strict" if settings.strict else "estimated",
    ),
    "sa": Program(sa_chain, _zeros(Baseline)),
    "psa": Program(psa_lane, _zeros(Baseline)),
    "grasp": Program(grasp_chain, _zeros(Baseline)),
    "dabc": Program(dabc_source, _zeros(Baseline)),
    "evaluate": Program(evaluate_chain, _zeros(Batch)),
}
