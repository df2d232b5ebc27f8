"""The largest instance that railgpu accepts.

The kernels number a move in 16 bits and keep sums in 64. At these limits a makespan stays under 2^48 ms and the
total lateness under 2^63.
"""

MAX_CONTAINERS = 20_000
MAX_CRANES = 32
MAX_TRAINS = 100
MAX_WAGONS = 20_000
MAX_SAFETY = 1_000
MAX_SLOT = 1_000_000
MAX_PRECEDENCES = 200_000
MAX_SECONDS = 14 * 24 * 3600

DEFAULT_SECONDS = 10  # of a search that is given no limit
