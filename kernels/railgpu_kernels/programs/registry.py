"""The programs that a population of chains can run, on either target.

A program is called as `program(tables, work, settings, results, chain, first, stop)` and runs one chain's steps from
`first` to `stop` of a round. It keeps nothing in `work` from one call to the next, and a call from step 0 begins the
round afresh, so that a device may run a round's first steps several times to time them.

Most work on whole plans, with `Arrays`, `Work` and a `Population`. PARTS, SWEEPS and WINDOWS have tables and scratch
space of their own, and give `Proposals`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from railgpu_kernels.programs.baselines.common import Baseline
from railgpu_kernels.programs.baselines.dabc import dabc_source
from railgpu_kernels.programs.baselines.grasp import grasp_chain
from railgpu_kernels.programs.baselines.psa import psa_lane
from railgpu_kernels.programs.baselines.sa import sa_chain
from railgpu_kernels.programs.batch import Batch, evaluate_chain
from railgpu_kernels.programs.parts import part_chain
from railgpu_kernels.programs.sweeps import sweep_chain
from railgpu_kernels.programs.sync import anneal_chain
from railgpu_kernels.programs.windows import window_chain
from railgpu_kernels.state.parts import PartRound, PartWeights
from railgpu_kernels.state.settings import Mix, Round, Weights
from railgpu_kernels.state.sweeps import SweepRound, SweepSize
from railgpu_kernels.state.windows import Outlook, Terms, WindowRound


class Program(NamedTuple):
    run: Callable[..., None]
    sample_settings: Any  # shows the types to compile for
    companions: tuple[str, ...] = ()  # other programs that its chains run in some rounds


PARTS, SWEEPS, WINDOWS = "parts", "sweeps", "windows"


def _zeros(kind: Any, **nested: Any) -> Any:
    return kind(**(dict.fromkeys(kind._fields, 0) | nested))


PROGRAMS = {
    "anneal": Program(anneal_chain, _zeros(Round, weights=_zeros(Weights), mix=_zeros(Mix)), (PARTS, SWEEPS)),
    PARTS: Program(part_chain, _zeros(PartRound, weights=_zeros(PartWeights))._replace(turn_steps=1)),
    SWEEPS: Program(sweep_chain, _zeros(SweepRound, size=_zeros(SweepSize))._replace(turn_steps=1)),
    WINDOWS: Program(
        window_chain, _zeros(WindowRound, terms=_zeros(Terms), outlook=_zeros(Outlook))._replace(turn_steps=1)
    ),
    "sa": Program(sa_chain, _zeros(Baseline)),
    "psa": Program(psa_lane, _zeros(Baseline)),
    "grasp": Program(grasp_chain, _zeros(Baseline)),
    "dabc": Program(dabc_source, _zeros(Baseline)),
    "evaluate": Program(evaluate_chain, _zeros(Batch)),
}


def with_companions(program: str) -> tuple[str, ...]:
    return program, *PROGRAMS[program].companions


def program_for(settings: PartRound | SweepRound | WindowRound) -> str:
    return {PartRound: PARTS, SweepRound: SWEEPS, WindowRound: WINDOWS}[type(settings)]
