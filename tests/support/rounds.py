"""Single rounds in lanes, compiled at any width or run as plain Python."""

from typing import NamedTuple

import numpy as np

from railgpu.backends.base import Chains
from railgpu.encoding.arrays import Encoded, encode
from railgpu.encoding.sweeps import SweepEncoding
from railgpu.methods import starts
from railgpu.methods.anneal.part_plan import PartPlan
from railgpu.methods.anneal.part_rounds import PartRounds, RoundParameters
from railgpu.methods.anneal.parts import WITH_TIMES
from railgpu.search.running import Limits, Search, Stopwatch
from railgpu_kernels.core.programs import Capacity
from railgpu_kernels.core.turns import Turns, subproblem_count, turn_count
from railgpu_kernels.instances.parts.part import PartRound
from railgpu_kernels.instances.parts.program import PARTS
from railgpu_kernels.instances.sweeps.sweep import SweepRound
from railgpu_kernels.targets import cpu_lanes

PYTHON = "python"


def run_round(program, arrays, inputs, settings, width=None, borders=()):
    """Return the memory after a round, whose subproblems are split at the `borders` as if among workers."""
    count = subproblem_count(settings.turns)
    memory = program.allocate(arrays, Capacity(turn_count(settings.turns), count), np.zeros)._replace(inputs=inputs)
    if width == PYTHON:
        kernel = cpu_lanes.kernel(program, 1).py_func
    else:
        kernel = cpu_lanes.kernel(program, width or cpu_lanes.vector_unit().width)
    for span in zip((0, *borders), (*borders, count), strict=True):
        kernel(arrays, memory, settings, cpu_lanes.new_tile(program.tile_words(arrays)), span)
    return memory


class PartsOf:
    """Rounds on an instance's parts, with the settings that the annealer would give them."""

    def __init__(self, instance, positions=20, temperature=0, least_penalty=16):
        self.encoded = encode(instance.problem)
        self.arrays = self.encoded.arrays
        search = Search(self.encoded, Limits(None, None), Stopwatch())
        self._rounds = PartRounds(search, Chains, starts.paper_start(self.encoded))
        shape = WITH_TIMES.shape._replace(positions=positions)
        self._parameters = RoundParameters(shape, WITH_TIMES.energy, temperature, 0, least_penalty)

    @property
    def plan(self) -> PartPlan:
        return self._rounds.plan

    def settings(self, seed, turns) -> PartRound:
        return self._rounds.prepare(seed, turns, self._parameters)

    def run(self, settings, width=None, borders=()):
        return run_round(PARTS, self.arrays, self.plan.timed, settings, width, borders)


class SweepsOf(NamedTuple):
    encoded: Encoded
    encoding: SweepEncoding

    @classmethod
    def instance(cls, instance, is_mirrored):
        encoded = encode(instance.problem)
        return cls(encoded, SweepEncoding(encoded, starts.wagon_zones(encoded), is_mirrored))

    @property
    def quay(self):
        return self.encoding.quay([self.encoding.first_sweep])

    def settings(self, seed, turns: Turns, changes_ways=1):
        size, wagon_time = self.encoding.size, self.encoding.wagon_time
        return SweepRound(seed, turns, size, wagon_time, 0, 500, 50, 1, changes_ways, changes_ways)
