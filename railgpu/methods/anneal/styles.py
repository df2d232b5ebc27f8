"""The ways in which a cycle searches. No one of them suits every terminal."""

from dataclasses import dataclass
from itertools import accumulate

from railgpu.solving.packing import Packed
from railgpu_kernels.dice import DEGREE
from railgpu_kernels.settings import Mix

WEIGHT = 16  # the energy of one tick by which the last crane finishes later


def mix(shift: int = 0, swap: int = 0, stretch: int = 0, turn: int = 0, wild: int = 0, boundary: int = 0) -> Mix:
    """From shares out of 256; the rest goes to handovers."""
    return Mix(*accumulate((shift, swap, stretch, turn, wild, boundary)))


@dataclass(frozen=True)
class Style:
    """`busy`, `balance` and `excess` add up to WEIGHT. Temperatures are percentages of the instance's `Scales`."""

    name: str
    mix: Mix
    busy: int
    balance: int
    excess: int
    hot: int
    warm: int  # for a cycle that starts from the best plan
    cold: int
    strict: bool = False
    kick: int = 0
    courtesy: int = 0
    sweep: int = 0


ROUTES = Style("routes", mix(144, 72, 24, 6, 6, 2), busy=8, balance=4, excess=4, hot=50, warm=35, cold=9)
WINDOWS = Style("windows", mix(144, 72, 24, 6, 6, 2), busy=8, balance=4, excess=4, hot=300, warm=150, cold=25)
UPWARD = Style("upward", mix(), 1, 3, 12, hot=25, warm=10, cold=3, strict=True, kick=200, sweep=1)
DOWNWARD = Style("downward", mix(), 1, 3, 12, hot=25, warm=10, cold=3, strict=True, kick=200, sweep=-1)
TANGLES = Style(
    "tangles", mix(88, 44, 8, 8, 16, 2), 1, 3, 12, hot=30, warm=10, cold=2, strict=True, kick=200, courtesy=32
)


@dataclass(frozen=True)
class Scales:
    """The sizes of a typical change, as temperatures: in travel, and from moving a job to another crane."""

    travel: int
    job: int

    @classmethod
    def of(cls, packed: Packed) -> "Scales":
        job = DEGREE * WEIGHT * int(packed.plain_moves["duration"].sum()) // max(1, packed.yard.job_count)
        travel = DEGREE * WEIGHT * (packed.yard.wagon_time + 2 * packed.track_time) // 4
        return cls(max(travel, job // 40), max(travel, job))

    def temperature(self, style: Style, percent: int) -> int:
        return (self.job if style.strict else self.travel) * percent // 100
