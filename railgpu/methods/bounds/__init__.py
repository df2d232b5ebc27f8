"""Lower bounds on the makespan."""

from railgpu.solving.packing import Packed


def quick_bound(packed: Packed) -> int:
    return 0
