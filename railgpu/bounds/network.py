"""The cranes' work as a flow: a node is a place where a crane drops or picks, and an arc is a move or empty travel.

Containers at one place share their nodes, and long trips run along a highway with a node for each wagon. So the
network grows with the terminal, and not with the square of the containers.
"""

from dataclasses import dataclass

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NONE

DROP, PICK, HIGHWAY = range(3)


@dataclass(frozen=True)
class Network:
    """Arcs come in this order: every job's plain move, every job's re-handled move, empty travel."""

    wagon: Array  # of each node
    kind: Array
    starts: Array  # each crane's node
    tail: Array  # of each arc
    head: Array
    cost: Array

    @property
    def supply(self) -> Array:
        """The cranes that start at each node."""
        return np.bincount(self.starts, minlength=len(self.kind))


def arc_estimate(encoded: Encoded) -> int:
    """Roughly the number of arcs, without building them."""
    wagons = encoded.plain_moves["wagon"].astype(np.int64)
    reach = _reach(encoded)
    nearby = np.searchsorted(wagons, wagons + reach, "right") - np.searchsorted(wagons, wagons - reach)
    return int(nearby.sum()) + 8 * len(wagons)


def build_network(encoded: Encoded) -> Network:
    moves = np.concatenate([encoded.plain_moves, encoded.rehandled_moves])
    ends = np.concatenate([moves, encoded.depot_moves])
    drop_slot, pick_slot = _slots(encoded)
    drops, drop_of = np.unique(np.column_stack([ends["wagon"], ends["drop"], drop_slot]), axis=0, return_inverse=True)
    picks, pick_of = np.unique(np.column_stack([moves["wagon"], moves["pick"], pick_slot]), axis=0, return_inverse=True)
    drops = drops.astype(np.int64)
    picks = picks.astype(np.int64)
    stops = np.unique(picks[:, 0])
    first_pick = len(drops)
    first_stop = len(drops) + len(picks)
    arcs = [
        (first_pick + pick_of, drop_of[: len(moves)], moves["duration"]),
        _short_trips(encoded, drops, picks),
        *_highway(encoded, drops, picks, stops, first_stop),
    ]
    tail, head, cost = (np.concatenate(column) for column in zip(*arcs, strict=True))
    wagon = np.concatenate([drops[:, 0], picks[:, 0], stops, stops])
    kind = np.repeat([DROP, PICK, HIGHWAY], [len(drops), len(picks), 2 * len(stops)])
    return Network(wagon, kind, drop_of[len(moves) :], tail, head, cost)


def pairs_of(encoded: Encoded) -> tuple[Array, Array]:
    """Each pair's two jobs."""
    partner = encoded.jobs["partner"]
    first = np.flatnonzero((partner != NONE) & (np.arange(len(partner)) < partner))
    return first, partner[first]


def _slots(encoded: Encoded) -> tuple[Array, Array]:
    """Names a pair's slot for the moves that end, and those that start, there; NONE for other moves and for depots.

    A crane that has loaded a slot cannot go on to unload it, so these moves get nodes of their own with no arc between.
    """
    partner = encoded.jobs["partner"]
    inbound = encoded.jobs["inbound"] == 1
    slot = np.minimum(partner, np.arange(len(partner)))
    loads = np.where(inbound, slot, NONE)
    unloads = np.where(inbound, NONE, slot)
    return np.concatenate([loads, unloads, np.full(encoded.arrays.crane_count, NONE)]), np.concatenate(
        [unloads, unloads]
    )


def _reach(encoded: Encoded) -> int:
    """Beyond so many wagons, the gantry takes longer than any trip of the trolley."""
    moves = encoded.arrays.moves
    wagon_time = encoded.arrays.wagon_time
    trolley = int(max(moves["pick"].max(), moves["drop"].max()) - min(moves["pick"].min(), moves["drop"].min()))
    return trolley // wagon_time if wagon_time else int(np.ptp(moves["wagon"]))


def _short_trips(encoded: Encoded, drops: Array, picks: Array) -> tuple[Array, Array, Array]:
    reach = _reach(encoded)
    first = np.searchsorted(picks[:, 0], drops[:, 0] - reach, "left")
    counts = np.searchsorted(picks[:, 0], drops[:, 0] + reach, "right") - first
    drop = np.repeat(np.arange(len(drops)), counts)
    pick = np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)
    possible = (drops[drop, 2] == NONE) | (drops[drop, 2] != picks[pick, 2])
    drop = drop[possible]
    pick = pick[possible]
    wagons, rows, _ = np.abs(drops[drop] - picks[pick]).T
    return drop, len(drops) + pick, np.maximum(wagons * encoded.arrays.wagon_time, rows)


def _highway(
    encoded: Encoded, drops: Array, picks: Array, stops: Array, first: int
) -> list[tuple[Array, Array, Array]]:
    """A lane upward and a lane downward, each with ramps onto it, arcs along it and ramps off it."""
    time = encoded.arrays.wagon_time
    reach = _reach(encoded)
    count = len(stops)
    beyond = np.searchsorted(stops, drops[:, 0] + reach, "right"), np.searchsorted(stops, drops[:, 0] - reach) - 1
    lower = np.arange(count - 1)
    exits = np.searchsorted(stops, picks[:, 0])
    arcs = []
    for lane, entries, along in (
        (first, beyond[0], (lower, lower + 1)),
        (first + count, beyond[1], (lower + 1, lower)),
    ):
        drop = np.flatnonzero((entries >= 0) & (entries < count))
        arcs.append((drop, lane + entries[drop], np.abs(stops[entries[drop]] - drops[drop, 0]) * time))
        arcs.append((lane + along[0], lane + along[1], np.diff(stops) * time))
        arcs.append((lane + exits, len(drops) + np.arange(len(picks)), np.zeros(len(picks), np.int64)))
    return arcs
