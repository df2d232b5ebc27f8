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

# Of a day.
MAX_DAY_TRAINS = 1_000
MAX_ROWS = 1_000  # tracks, and storage rows
MAX_BREAKS = 1_000  # of a crane
MAX_METRES = 1_000_000
MAX_SPEED = 60_000  # metres a minute, since a metre takes whole milliseconds
MAX_WEIGHT = 1_000
MAX_BAYS = 20_000  # In all rows together.
MAX_TIERS = 20
MAX_KINDS = 50
MAX_KIND_METRES = 100
SHORTEST_BAY = 2  # Metres.

DEFAULT_SECONDS = 10  # of a search that is given no limit
