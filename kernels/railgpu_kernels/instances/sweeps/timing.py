"""Times a sweep by a recurrence over passes and wagons, as in a flow shop (Bierwirth and Meisel 2009).

A crane's *offset* is its wagon, counted the way that its pass goes, plus the room that the cranes ahead of it need. A
pass has to wait for the work that earlier passes have at any lower offset. A *reduced* time is a time less the gantry's
time to its offset, so that driving on costs nothing in it. With `blocked` the latest reduced end of the earlier passes
at any lower offset, and wherever the pass has a load,

    end(wagon) = max(end(wagon before), blocked, the crane's arrival from where it began) + load(wagon)

All lanes go through the same wagons: those that the crane may be given.
"""

from typing import NamedTuple

from railgpu_kernels.core.lanes import Lanes, LaneTable, full_like, where
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.instances.sweeps.sweep import LONG_AGO, Quay, SweepRound, offset_count, way_back, way_out


class Timing(NamedTuple):
    """What the timing says of a crane."""

    finish: Lanes  # 0 if it has no job.
    out_end: Lanes  # The end of its way out, or 0 if that has no job.
    last_wagon: Lanes  # Where its way out ends.
    cleared: Lanes  # When the higher cranes' ways out allow its way back to begin.


@portable
def time_sweep(
    quay: Quay, settings: SweepRound, passes: LaneTable[Lanes], ends: LaneTable[Lanes], timings: LaneTable[Timing]
) -> None:
    """Fill in each crane's timing. `ends` is scratch space, for the latest reduced end at each offset."""
    size = settings.size
    _clear(ends, offset_count(size))
    lowest_offset = offset_count(size)
    for crane in range(size.cranes - 1, -1, -1):
        lowest_offset = _time_way_out(quay, settings, passes, ends, timings, crane, lowest_offset)
    if settings.has_ways_back:
        _clear(ends, offset_count(size))
        lowest_offset = offset_count(size)
        for crane in range(size.cranes):
            lowest_offset = _time_way_back(quay, settings, passes, ends, timings, crane, lowest_offset)


@portable
def _clear(ends: LaneTable[Lanes], count: int) -> None:
    for offset in range(count):
        ends[offset] = LONG_AGO


@portable
def _latest_end(ends: LaneTable[Lanes], first: int, stop: int) -> Lanes:
    latest = full_like(ends[0], LONG_AGO)
    for offset in range(first, stop):
        latest = max(latest, ends[offset])
    return latest


@portable
def _load_at(quay: Quay, passes: LaneTable[Lanes], wagon: int, number: int) -> Lanes:
    """Return the duration of the jobs that the pass with that number has at the wagon."""
    load = full_like(passes[0], 0)
    for job in range(quay.first_jobs[uint64(wagon)], quay.first_jobs[uint64(wagon + 1)]):
        load = where(passes[job] == number, load + quay.jobs[uint64(job)].duration, load)
    return load


@portable
def _time_way_out(
    quay: Quay,
    settings: SweepRound,
    passes: LaneTable[Lanes],
    ends: LaneTable[Lanes],
    timings: LaneTable[Timing],
    crane: int,
    lowest_offset: int,
) -> int:
    """No earlier pass has an end below `lowest_offset`. Returns the same for the next pass."""
    size = settings.size
    facts = quay.cranes[uint64(crane)]
    room = way_out(size, crane) * size.spacing
    blocked = _latest_end(ends, lowest_offset, facts.lowest_wagon + room)
    end = full_like(blocked, LONG_AGO)
    finish = full_like(blocked, 0)
    last_wagon = full_like(blocked, facts.wagon)
    cleared = full_like(blocked, 0)
    for wagon in range(facts.lowest_wagon, facts.highest_wagon + 1):
        offset = wagon + room
        drive = offset * settings.wagon_time
        arrival = facts.ready + abs(facts.wagon - wagon) * settings.wagon_time - drive
        load = _load_at(quay, passes, wagon, way_out(size, crane))
        has_load = load > 0
        end = where(has_load, max(end, max(blocked, arrival)) + load, end)
        finish = where(has_load, end + drive, finish)
        if settings.has_ways_back:
            last_wagon = where(has_load, wagon, last_wagon)
            cleared = where(_load_at(quay, passes, wagon, way_back(size, crane)) > 0, blocked + drive, cleared)
        earlier = ends[offset]
        ends[offset] = where(has_load, max(earlier, end), earlier)
        blocked = max(blocked, earlier)
    timings[crane] = Timing(finish, finish, last_wagon, cleared)
    lowest_offset = min(lowest_offset, facts.lowest_wagon + room)
    if facts.ready > 0:  # It stands in the way until then.
        offset = facts.wagon + room
        ends[offset] = max(ends[offset], facts.ready - offset * settings.wagon_time)
        lowest_offset = min(lowest_offset, offset)
    return lowest_offset


@portable
def _time_way_back(
    quay: Quay,
    settings: SweepRound,
    passes: LaneTable[Lanes],
    ends: LaneTable[Lanes],
    timings: LaneTable[Timing],
    crane: int,
    lowest_offset: int,
) -> int:
    size = settings.size
    facts = quay.cranes[uint64(crane)]
    timing = timings[crane]
    offset_of_wagon_0 = size.wagons - 1 + crane * size.spacing
    turned = max(timing.out_end, facts.ready)
    blocked = _latest_end(ends, lowest_offset, offset_of_wagon_0 - facts.highest_wagon)
    end = full_like(blocked, LONG_AGO)
    finish = timing.out_end
    for wagon in range(facts.highest_wagon, facts.lowest_wagon - 1, -1):
        offset = offset_of_wagon_0 - wagon
        drive = offset * settings.wagon_time
        arrival = max(timing.cleared, turned + abs(timing.last_wagon - wagon) * settings.wagon_time) - drive
        load = _load_at(quay, passes, wagon, way_back(size, crane))
        has_load = load > 0
        end = where(has_load, max(end, max(blocked, arrival)) + load, end)
        finish = where(has_load, end + drive, finish)
        earlier = ends[offset]
        ends[offset] = where(has_load, max(earlier, end), earlier)
        blocked = max(blocked, earlier)
    timings[crane] = Timing(finish, timing.out_end, timing.last_wagon, timing.cleared)
    # Until it turns, it stands in the way of the higher cranes' ways back.
    turning_offset = offset_of_wagon_0 - timing.last_wagon
    ends[turning_offset] = max(ends[turning_offset], turned - turning_offset * settings.wagon_time)
    return min(lowest_offset, offset_of_wagon_0 - max(int64(facts.highest_wagon), facts.wagon))
