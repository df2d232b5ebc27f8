"""Finds and removes legs in a plan's list."""

import numpy as np

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.days.layout import MODE_COUNT


def positions_of_job(legs: Array, job: int) -> Array:
    """Return where the job's legs are, in rising order."""
    return np.flatnonzero(legs["move"] // MODE_COUNT == job)


def without(legs: Array, positions: Array) -> Array:
    """Delete as bytes, since NumPy would copy records field by field."""
    return np.delete(legs.view(f"V{legs.itemsize}"), positions).view(legs.dtype)
