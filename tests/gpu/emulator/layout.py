"""Orders basic blocks so that running the earliest one first makes a warp's lanes meet again as soon as they can.

A loop's blocks are kept together and followed by a *latch*, through which every jump back to its head goes. Lanes
thus wait for each other where two paths join, at the end of each pass, and behind the loop. That is what NVIDIA's
convergence barriers aim at; it is a model of them, not a measurement.
"""

from graphlib import TopologicalSorter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components


def lay_out(successors):
    """The order of the blocks. Latches are appended to `successors`, and the jumps back are redirected to them."""
    return _ordered(list(range(len(successors))), successors)


def _ordered(nodes, successors):
    index = {node: i for i, node in enumerate(nodes)}
    edges = [(index[node], index[to]) for node in nodes for to in successors[node] if to in index]
    tails, heads = np.array(edges, int).reshape(-1, 2).T
    graph = sparse.csr_array((np.ones(len(edges)), (tails, heads)), (len(nodes), len(nodes)))
    count, part = connected_components(graph, connection="strong")
    before = {label: set() for label in range(count)}
    for tail, head in edges:
        if part[tail] != part[head]:
            before[part[head]].add(part[tail])
    order = []
    for label in TopologicalSorter(before).static_order():
        members = [node for node in nodes if part[index[node]] == label]
        is_loop = len(members) > 1 or members[0] in successors[members[0]]
        order += _loop(members, successors) if is_loop else members
    return order


def _loop(members, successors):
    inside = set(members)
    head = min(to for node, targets in enumerate(successors) if node not in inside for to in targets if to in inside)
    latch = len(successors)
    for node in members:
        successors[node][:] = [latch if to == head else to for to in successors[node]]
    successors.append([head])
    return [*_ordered(members, successors), latch]
