"""The programs that a population of chains can run, on either target.

A program is called as `program(tables, work, settings, results, chain, first, stop)` and runs one chain's steps from
`first` to `stop` of a round. It keeps nothing in `work` from one call to the next, and a call from step 0 begins the
round afresh, so that a device may run a round's first steps several times to time them.

Most work on whole plans, with `Arrays`, `Work` and a `Population`. WINDOWS has tables and scratch space of its own, and
gives `Proposals`. The searches that run in lanes are of another kind, which `core.turns` describes.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from railgpu_kernels.core.turns import LaneProgram, all_zeros
from railgpu_kernels.instances.parts.program import PARTS
from railgpu_kernels.instances.sweeps.program import SWEEPS
from railgpu_kernels.programs.baselines.common import Baseline
from railgpu_kernels.programs.baselines.dabc import dabc_source
from railgpu_kernels.programs.baselines.grasp import grasp_chain
from railgpu_kernels.programs.baselines.psa import psa_lane
from railgpu_kernels.programs.baselines.sa import sa_chain
from railgpu_kernels.programs.batch import Batch, evaluate_chain
from railgpu_kernels.programs.sync import anneal_chain
from railgpu_kernels.programs.windows import window_chain
from railgpu_kernels.state.settings import Mix, Round, Weights
from railgpu_kernels.state.windows import Outlook, Terms, WindowRound


class Program(NamedTuple):
    run: Callable[..., None]
    sample_settings: Any  # shows the types to compile for
    lane_programs: tuple[LaneProgram, ...] = ()  # that its chains run in some rounds


WINDOWS = "windows"

PROGRAMS = {
    "anneal": Program(anneal_chain, all_zeros(Round, weights=all_zeros(Weights), mix=all_zeros(Mix)), (PARTS, SWEEPS)),
    WINDOWS: Program(
        window_chain, all_zeros(WindowRound, terms=all_zeros(Terms), outlook=all_zeros(Outlook))._replace(turn_steps=1)
    ),
    "sa": Program(sa_chain, all_zeros(Baseline)),
    "psa": Program(psa_lane, all_zeros(Baseline)),
    "grasp": Program(grasp_chain, all_zeros(Baseline)),
    "dabc": Program(dabc_source, all_zeros(Baseline)),
    "evaluate": Program(evaluate_chain, all_zeros(Batch)),
}


LANE_PROGRAMS = {each.name: each for program in PROGRAMS.values() for each in program.lane_programs}
