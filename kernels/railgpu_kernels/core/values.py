"""The special values that all searches share, and the score by which they rank plans."""

from typing import NamedTuple

from railgpu_kernels.core.portable import int64, portable

NEVER = 1 << 61  # Later than any time, and higher than any cost.
NONE = -1  # No job, leg, crane or place.


class Score(NamedTuple):
    """The value of a plan, in ticks. Less is better, and lateness counts first.

    An instance's cost is its makespan, and a day's is the weighted sum of its terms. A plan that cannot be carried out
    has NEVER in both fields.
    """

    lateness: int
    cost: int


@portable
def clamp(value: int, lowest: int, highest: int) -> int:
    """Return the number from `lowest` to `highest` that is nearest to `value`."""
    return min(max(int64(value), lowest), highest)
