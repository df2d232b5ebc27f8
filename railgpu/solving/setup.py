"""What a method is told besides the instance and the limits."""

from dataclasses import dataclass

from railgpu.solving.plans import Solution


@dataclass(frozen=True)
class Setup:
    chains: int
    seed: int
    start: Solution | None = None  # the user's warm start
