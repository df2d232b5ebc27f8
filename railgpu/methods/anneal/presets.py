"""The ways in which a cycle searches. No one of them suits every terminal."""

from dataclasses import dataclass, replace
from itertools import accumulate

from railgpu.encoding.arrays import Encoded
from railgpu_kernels.state.randomness import DEGREE
from railgpu_kernels.state.settings import Mix

WEIGHT = 16  # the energy of one tick by which the last crane finishes later


def mix(
    shift: int = 0, swap: int = 0, or_opt: int = 0, flip_pair: int = 0, relocate: int = 0, boundary: int = 0
) -> Mix:
    """From shares out of 256; the rest goes to handovers, which only swept plans can use."""
    return Mix(*accumulate((shift, swap, or_opt, flip_pair, relocate, boundary)))


@dataclass(frozen=True)
class Parameters:
    """`busy`, `balance` and `excess` add up to WEIGHT, or to 0. Temperatures are percentages of `Scales`.

    The other fields are those of `railgpu_kernels.state.settings.Round`.
    """

    mix: Mix
    busy: int
    balance: int
    excess: int
    hot: int
    warm: int  # for a cycle that is to keep the outline of its start
    cold: int
    strict: bool = False
    kick: int = 0
    priority: int = 0
    returns: int = 0


# Where travel decides the makespan, and cranes seldom meet.
ROUTES = Parameters(mix(112, 80, 48, 10, 4, 2), busy=7, balance=3, excess=6, hot=42, warm=33, cold=6)
# The same with releases and due times, which make the landscape rougher.
WINDOWS = Parameters(mix(80, 72, 88, 8, 6, 2), busy=8, balance=4, excess=4, hot=250, warm=100, cold=10)
# Where cranes block each other, and the question is mostly which crane takes what.
SWEEPS = Parameters(mix(), busy=0, balance=0, excess=16, hot=15, warm=10, cold=3, strict=True, kick=120, returns=32)
# Slow, but it can reach any schedule.
FULLY_EVALUATED = Parameters(
    mix(128, 64, 16, 16, 28, 4),
    busy=1,
    balance=3,
    excess=12,
    hot=60,
    warm=15,
    cold=2,
    strict=True,
    kick=200,
    priority=32,
)
# The least lateness can lie at a far longer makespan, where the other presets never go.
PUNCTUAL = replace(FULLY_EVALUATED, busy=0, balance=0, excess=0)


@dataclass(frozen=True)
class Scales:
    """The sizes of a typical change, as temperatures: in travel, and from moving a job to another crane."""

    travel: int
    job: int

    @classmethod
    def of(cls, encoded: Encoded) -> "Scales":
        job = DEGREE * WEIGHT * int(encoded.plain_moves["duration"].sum()) // max(1, encoded.arrays.job_count)
        travel = DEGREE * WEIGHT * (encoded.arrays.wagon_time + 2 * encoded.track_time) // 4
        return cls(max(travel, job // 40), max(travel, job))

    def temperature(self, parameters: Parameters, percent: int) -> int:
        return (self.job if parameters.strict else self.travel) * percent // 100
