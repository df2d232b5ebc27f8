"""Bounds that take milliseconds, even on the largest instance."""

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu.support.precedence import feasible_order
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NEVER


def quick_bound(encoded: Encoded) -> int:
    if encoded.arrays.job_count == 0:
        return 0
    # Re-handling can shorten a load, but never a pair taken together. So sums over whole wagons use plain durations.
    durations = encoded.plain_moves["duration"]
    starts = earliest_starts(encoded)
    shortest = np.minimum(encoded.plain_moves["duration"], encoded.rehandled_moves["duration"])
    return max(
        int((starts + shortest).max()),
        _workload(encoded, durations),
        _released_work(encoded, shortest, starts),
        _crowded_wagons(encoded, durations, starts),
    )


def earliest_starts(encoded: Encoded) -> Array:
    """From the nearest crane, the release, and the longest chain of precedence."""
    moves = encoded.plain_moves
    jobs = encoded.jobs
    starts = np.full(len(jobs), NEVER)
    for crane, (depot, place) in enumerate(zip(encoded.depots, encoded.depot_moves, strict=True)):
        gantry = np.abs(moves["wagon"].astype(np.int64) - place["wagon"]) * encoded.arrays.wagon_time
        arrival = depot["release"] + np.maximum(gantry, np.abs(moves["pick"] - place["drop"]))
        reaches = (jobs["lowest_crane"] <= crane) & (crane <= jobs["highest_crane"])
        starts = np.where(reaches, np.minimum(starts, arrival), starts)
    listed = np.maximum(starts, jobs["release"]).tolist()
    if any(encoded.after):
        shortest = np.minimum(moves["duration"], encoded.rehandled_moves["duration"]).tolist()
        for job in feasible_order(range(len(listed)), encoded.after):
            for predecessor in encoded.after[job]:
                listed[job] = max(listed[job], listed[predecessor] + shortest[predecessor])
    return np.array(listed, np.int64)


def shared_finish(work: int, ready: list[int]) -> int:
    """The earliest that cranes with these ready times can finish `work` between them."""
    early = sorted(ready)
    return min(-(-(work + sum(early[:used])) // used) for used in range(1, len(early) + 1))


def _workload(encoded: Encoded, durations: Array) -> int:
    """All the work, and the gantry travel that it takes to visit every wagon."""
    wagons = np.unique(np.concatenate([encoded.plain_moves["wagon"], encoded.depot_moves["wagon"]])).astype(np.int64)
    # The cranes' paths and the gaps that none of them crosses cover the line; between two cranes one gap may stay open.
    gaps = np.diff(wagons)
    stands = np.searchsorted(wagons, np.unique(encoded.depot_moves["wagon"]))
    spared = np.maximum.reduceat(gaps[: stands[-1]], stands[:-1]).sum() if len(stands) > 1 else 0
    travel = int(gaps.sum() - spared) * encoded.arrays.wagon_time
    return shared_finish(int(durations.sum()) + travel, encoded.depots["release"].tolist())


def _released_work(encoded: Encoded, durations: Array, starts: Array) -> int:
    """At any time, the cranes still have before them all that cannot have started."""
    order = np.argsort(-starts)
    return int((starts[order] - (-np.cumsum(durations[order]) // encoded.arrays.crane_count)).max())


def _crowded_wagons(encoded: Encoded, durations: Array, starts: Array) -> int:
    """Among `m` × spacing neighbouring wagons, at most `m` cranes work at once."""
    wagons = encoded.plain_moves["wagon"]
    spacing = encoded.arrays.spacing
    places, firsts = np.unique(wagons, return_index=True)
    totals = np.concatenate([[0], np.cumsum(durations)])
    earliest = np.append(np.minimum.reduceat(starts, firsts), NEVER)
    bound = 0
    for cranes in range(1, encoded.arrays.crane_count if spacing else 0):
        stops = np.searchsorted(places, places + cranes * spacing)
        work = totals[np.append(firsts, len(wagons))[stops]] - totals[firsts]
        opening = np.minimum.reduceat(earliest, np.column_stack([np.arange(len(places)), stops]).ravel())[::2]
        bound = max(bound, int((opening - (-work // cranes)).max()))
    return bound
