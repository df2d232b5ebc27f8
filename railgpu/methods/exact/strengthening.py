"""Adds constraints that exclude no schedule, but let CP-SAT see a crane's whole workload and travel.

The model itself speaks only of two moves at a time, from which such sums are hard to infer.
"""

import numpy as np

from railgpu.methods.exact.model import ExactModel


def strengthen(model: ExactModel) -> None:
    _add_exclusive_wagons(model)
    for crane in range(model.encoded.arrays.crane_count):
        _add_workload(model, crane)


def _add_exclusive_wagons(model: ExactModel) -> None:
    """Among wagons that are closer than the spacing, one move runs at a time."""
    encoded = model.encoded
    wagons = encoded.plain_moves["wagon"]
    intervals = [
        model.cp.new_interval_var(model.start[job], model.duration(job), model.end[job], "")
        for job in range(len(wagons))
    ]
    if not encoded.arrays.spacing:
        return
    for wagon in np.unique(wagons).tolist():
        first, stop = np.searchsorted(wagons, [wagon, wagon + encoded.arrays.spacing])
        model.cp.add_no_overlap(intervals[first:stop])


def _add_workload(model: ExactModel, crane: int) -> None:
    """A crane does its moves one by one, and covers all between its furthest wagons, the shorter side twice."""
    encoded = model.encoded
    cp = model.cp
    offsets = (encoded.plain_moves["wagon"] - encoded.depot_moves["wagon"][crane]).tolist()
    shortest = np.minimum(encoded.plain_moves["duration"], encoded.rehandled_moves["duration"]).tolist()
    own = {job: choice[crane] for job, choice in enumerate(model.on) if crane in choice}
    cp.add_no_overlap(
        cp.new_optional_fixed_size_interval_var(model.start[job], shortest[job], chosen, "")
        for job, chosen in own.items()
    )
    furthest = max(map(abs, offsets))
    up = cp.new_int_var(0, furthest, "")
    down = cp.new_int_var(0, furthest, "")
    twice = cp.new_int_var(0, furthest, "")
    for job, chosen in own.items():
        cp.add((up if offsets[job] > 0 else down) >= abs(offsets[job]) * chosen)
    cp.add_min_equality(twice, [up, down])
    work = sum(shortest[job] * chosen for job, chosen in own.items())
    cp.add(model.makespan >= work + (up + down + twice) * encoded.arrays.wagon_time)
