"""The second stage of a round: each lane anneals one kicked sweep for one turn, and reports the shortest it has seen.

A step is one neighbour, which is timed in full.

    energy = Σ over the cranes of  finish + EXCESS × max(0, finish − target)
"""

from typing import NamedTuple

from railgpu_kernels.core.acceptance import cooled, draw_threshold
from railgpu_kernels.core.lanes import (
    Lanes,
    LaneTable,
    Mask,
    Tile,
    any_lane,
    column_in,
    full_like,
    gather,
    scatter,
    table_in,
    where,
)
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.programs import Memory
from railgpu_kernels.core.random import Stream, seed_for
from railgpu_kernels.instances.dispatch.layout import Arrays
from railgpu_kernels.instances.sweeps.handover import finish_energy, make_neighbour
from railgpu_kernels.instances.sweeps.sweep import (
    FOR_ALL_TURNS,
    FOR_ONE_TURN,
    NO_PROPOSAL,
    SweepRound,
    SweepSize,
    offset_count,
)
from railgpu_kernels.instances.sweeps.timing import Timing, time_sweep

TIMING_WORDS = len(Timing._fields)


class Tables(NamedTuple):
    """What a lane keeps in its tile."""

    kept: LaneTable[Lanes]  # By job: its pass in the sweep that was accepted last,
    trial: LaneTable[Lanes]  # in the neighbour,
    best: LaneTable[Lanes]  # and in the shortest sweep so far.
    kept_timings: LaneTable[Timing]  # By crane.
    trial_timings: LaneTable[Timing]
    finishes: LaneTable[Lanes]  # By crane: scratch space for the handovers.
    ends: LaneTable[Lanes]  # By offset: scratch space for the timing.


class SweepScore(NamedTuple):
    energy: Lanes
    makespan: Lanes


def tile_words(size: SweepSize) -> int:
    return 3 * size.jobs + (2 * TIMING_WORDS + 1) * size.cranes + offset_count(size)


@portable
def tables_in(tile: Tile, size: SweepSize) -> Tables:
    timings_at = 3 * size.jobs
    finishes_at = timings_at + 2 * TIMING_WORDS * size.cranes
    return Tables(
        kept=column_in(tile, 0),
        trial=column_in(tile, size.jobs),
        best=column_in(tile, 2 * size.jobs),
        kept_timings=table_in(tile, timings_at, Timing),
        trial_timings=table_in(tile, timings_at + TIMING_WORDS * size.cranes, Timing),
        finishes=column_in(tile, finishes_at),
        ends=column_in(tile, finishes_at + size.cranes),
    )


@portable
def anneal_sweep(arrays: Arrays, memory: Memory, settings: SweepRound, tile: Tile, number: Lanes) -> None:
    """Run the turn with that number, and write what it has found into the scratch arrays."""
    quay = memory.inputs
    scratch = memory.scratch
    size = settings.size
    steps = settings.turns.steps
    tables = tables_in(tile, size)
    own_stream = Stream(seed_for(settings.seed, FOR_ONE_TURN, number))
    common_stream = Stream(seed_for(settings.seed, FOR_ALL_TURNS, 0))
    for job in range(size.jobs):
        tables.trial[job] = gather(scratch.kicked, (number >> settings.turns.sharing_bits) * size.jobs + job)
    energy = full_like(number, NO_PROPOSAL)
    shortest = full_like(number, NO_PROPOSAL)
    neighbours = full_like(number, 0)
    is_new = neighbours == 0  # The first step times the kicked sweep itself.
    for step in range(steps):
        if step > 0:
            is_new = make_neighbour(
                quay, settings, tables.trial, tables.kept_timings, tables.finishes, own_stream, common_stream
            )
        time_sweep(quay, settings, tables.trial, tables.ends, tables.trial_timings)
        score = _score(settings, tables.trial_timings)
        temperature = cooled(settings.hot, settings.cold, step, steps)
        threshold = draw_threshold(arrays.quantiles, own_stream, temperature)
        is_best = score.makespan < shortest
        is_accepted = is_best | (score.energy - energy <= threshold)
        _keep_or_undo(tables, size, is_accepted)
        if any_lane(is_best):
            for job in range(size.jobs):
                tables.best[job] = where(is_best, tables.kept[job], tables.best[job])
        energy = where(is_accepted, score.energy, energy)
        shortest = min(shortest, score.makespan)
        neighbours = where(is_new, neighbours + 1, neighbours)
    scatter(scratch.makespans, number, shortest)
    scatter(scratch.neighbours, number, neighbours)
    for job in range(size.jobs):
        scatter(scratch.best_passes, number * size.jobs + job, tables.best[job])


@portable
def _score(settings: SweepRound, timings: LaneTable[Timing]) -> SweepScore:
    energy = full_like(timings[0].finish, 0)
    makespan = energy
    for crane in range(settings.size.cranes):
        finish = timings[crane].finish
        energy += finish_energy(finish, settings.target)
        makespan = max(makespan, finish)
    return SweepScore(energy, makespan)


@portable
def _keep_or_undo(tables: Tables, size: SweepSize, is_accepted: Mask) -> None:
    """Make the kept sweep and the trial the same again."""
    for job in range(size.jobs):
        own_pass = where(is_accepted, tables.trial[job], tables.kept[job])
        tables.kept[job] = own_pass
        tables.trial[job] = own_pass
    for crane in range(size.cranes):
        tables.kept_timings[crane] = where(is_accepted, tables.trial_timings[crane], tables.kept_timings[crane])
