"""What a method is told besides the instance and the limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from railgpu.encoding.plans import Solution


@dataclass(frozen=True)
class Setup:
    chains: int
    seed: int
    start: Solution | None = None  # the user's warm start
    parameters: Mapping[str, float] = field(default_factory=dict)
    workers: int = 1  # for a method that starts threads of its own
