"""The acceptance rule of simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983), in integers.

A neighbour that raises the energy by d is accepted with probability exp(−d / temperature). It is the same to draw an
*acceptance threshold* of −ln(u) × temperature, for a uniform u, and to accept any rise up to it. A table of −ln(u)
takes the place of the logarithm.
"""

from decimal import Decimal
from functools import cache

import numpy as np

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.lanes import Lanes, gather
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.random import Stream, below

QUANTILE_BITS = 10
QUANTILE_COUNT = 1 << QUANTILE_BITS
QUANTILE_SCALE_BITS = 8  # The table holds −ln(u) times 256.

DEGREE_BITS = 8
DEGREE = 1 << DEGREE_BITS  # Outside of lanes, temperatures are counted in 1/256 of a unit of energy.
HOTTEST_IN_LANES = 1 << 19  # In whole units of energy. Up to this, a threshold fits 32 bits.


@cache
def exponential_quantiles() -> Array:
    """Return −ln(u) at evenly spaced u. Decimal gives the same digits on every machine; a float need not."""
    uniforms = [Decimal(2 * index + 1) / (2 * QUANTILE_COUNT) for index in range(QUANTILE_COUNT)]
    return np.array([round(-uniform.ln() * (1 << QUANTILE_SCALE_BITS)) for uniform in uniforms], np.int32)


@portable
def threshold_at(quantiles: Array, quantile: int, temperature: int) -> int:
    """Return the acceptance threshold for a random quantile, at a temperature in DEGREEs."""
    return (temperature * int64(quantiles[uint64(quantile)])) >> (QUANTILE_SCALE_BITS + DEGREE_BITS)


@portable
def draw_fine_threshold(quantiles: Array, stream: Stream, temperature: int) -> int:
    """Draw an acceptance threshold for one thread, at a temperature in DEGREEs."""
    return threshold_at(quantiles, below(stream, QUANTILE_COUNT), temperature)


@portable
def draw_threshold(quantiles: Array, stream: Stream, temperature: Lanes) -> Lanes:
    """Draw an acceptance threshold for each lane, at a temperature in whole units of energy."""
    return (temperature * gather(quantiles, below(stream, QUANTILE_COUNT))) >> QUANTILE_SCALE_BITS


@portable
def cooled(hot: Lanes, cold: int, step: int, steps: int) -> Lanes:
    """Return the temperature at a step of a turn, in which it falls from `hot` to `cold` in a straight line."""
    remaining = ((steps - step) << 8) // steps
    return cold + (((hot - cold) * remaining) >> 8)
