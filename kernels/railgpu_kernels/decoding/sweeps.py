"""Times a sweep by a recurrence over passes and wagons, as in a flow shop (Bierwirth and Meisel 2009).

Take a time less the gantry's time to its lane, counted the way that the pass goes. That never falls along a pass, and
a crane gives way in it at no cost. So with `wake` the latest such end of the passes ahead in any lane before this one,

    end(wagon) = max(end(wagon before), wake) + load(wagon)      where the pass has a load.
"""

from railgpu_kernels.state.layout import Row
from railgpu_kernels.state.portable import int32, int64, portable, uint64
from railgpu_kernels.state.sweeps import LONG_AGO, Quay, SweepSize, SweepWork


@portable
def crane_of_pass(size: SweepSize, number: int) -> int:
    return size.cranes - 1 - number if number < size.cranes else number - size.cranes


@portable
def pass_for(size: SweepSize, crane: int, is_back: bool) -> int:
    return size.cranes + crane if is_back else size.cranes - 1 - crane


@portable
def lane_count(size: SweepSize) -> int:
    return size.wagons + (size.cranes - 1) * size.spacing


@portable
def is_empty(span: Row) -> bool:
    return span.lowest > span.highest


@portable
def clear_sweep(size: SweepSize, work: SweepWork) -> None:
    for cell in range(2 * size.cranes * size.wagons):
        work.loads[cell] = 0
    for number in range(2 * size.cranes):
        work.passes[number].lowest, work.passes[number].highest = size.wagons, -1
        work.cranes[number >> 1].load = 0


@portable
def add_job(quay: Quay, work: SweepWork, job: int, number: int) -> None:
    facts, span = quay.jobs[uint64(job)], work.passes[uint64(number)]
    work.pass_of[uint64(job)] = number
    work.loads[uint64(number * quay.size.wagons + int64(facts.wagon))] += facts.duration
    work.cranes[uint64(crane_of_pass(quay.size, number))].load += facts.duration
    span.lowest, span.highest = min(span.lowest, int32(facts.wagon)), max(span.highest, int32(facts.wagon))


@portable
def move_job(quay: Quay, work: SweepWork, job: int, number: int) -> None:
    facts, old = quay.jobs[uint64(job)], int64(work.pass_of[uint64(job)])
    span, row = work.passes[uint64(old)], old * quay.size.wagons
    work.loads[uint64(row + int64(facts.wagon))] -= facts.duration
    work.cranes[uint64(crane_of_pass(quay.size, old))].load -= facts.duration
    while span.lowest <= span.highest and work.loads[uint64(row + span.lowest)] == 0:
        span.lowest += 1
    while span.lowest <= span.highest and work.loads[uint64(row + span.highest)] == 0:
        span.highest -= 1
    if is_empty(span):
        span.lowest, span.highest = quay.size.wagons, -1
    add_job(quay, work, job, number)


@portable
def time_sweep(quay: Quay, work: SweepWork) -> int:
    """Set each crane's finish, and return the makespan."""
    if _time_ways_out(quay, work):
        _time_ways_back(quay, work)
    makespan = 0
    for crane in range(quay.size.cranes):
        makespan = max(makespan, int64(work.cranes[crane].finish))
    return makespan


@portable
def _time_ways_out(quay: Quay, work: SweepWork) -> bool:
    """Returns whether any crane has a way back."""
    size, first_lane, has_way_back = quay.size, _clear_wakes(quay.size, work), False
    for number in range(size.cranes):
        crane, shift = size.cranes - 1 - number, number * size.spacing  # from a wagon to its lane
        state, start, back = work.cranes[uint64(crane)], quay.cranes[uint64(crane)], work.passes[size.cranes + crane]
        if not is_empty(back):
            lane = int64(back.highest) + shift
            state.cleared, has_way_back = _wake(work, first_lane, lane) + lane * quay.wagon_time, True
        state.wagon, state.finish, span = start.wagon, 0, work.passes[number]
        if not is_empty(span):
            arrival = start.ready + abs(int64(start.wagon) - span.lowest) * quay.wagon_time
            state.wagon, state.finish = span.highest, _time_pass(quay, work, number, 1, shift, first_lane, arrival)
            first_lane = min(first_lane, span.lowest + shift)
        if start.ready:  # it stands in the way until then
            first_lane = _leave_wake(quay, work, first_lane, start.wagon + shift, int64(start.ready))
    return has_way_back


@portable
def _time_ways_back(quay: Quay, work: SweepWork) -> None:
    size, first_lane = quay.size, _clear_wakes(quay.size, work)
    for crane in range(size.cranes):
        state, span, shift = (
            work.cranes[crane],
            work.passes[size.cranes + crane],
            size.wagons - 1 + crane * size.spacing,
        )
        turned = max(int64(state.finish), int64(quay.cranes[crane].ready))
        if not is_empty(span):
            arrival = max(int64(state.cleared), turned + abs(int64(state.wagon) - span.highest) * quay.wagon_time)
            state.finish = _time_pass(quay, work, size.cranes + crane, -1, shift, first_lane, arrival)
            first_lane = min(first_lane, shift - span.highest)
        first_lane = _leave_wake(quay, work, first_lane, shift - state.wagon, turned)


@portable
def _time_pass(quay: Quay, work: SweepWork, number: int, step: int, shift: int, first_lane: int, arrival: int) -> int:
    """Returns its end. A wagon's lane is `shift` + `step` × wagon, and no wake lies before `first_lane`."""
    span = work.passes[uint64(number)]
    entry = int64(span.lowest if step == 1 else span.highest)
    cell, lane, count = number * quay.size.wagons + entry, shift + step * entry, int64(span.highest) - span.lowest + 1
    end, wake = int32(arrival - lane * quay.wagon_time), _wake(work, first_lane, lane)
    for index in range(count):
        load, ahead = work.loads[uint64(cell + step * index)], work.wakes[uint64(lane + index)]
        end, wake = int32(max(end, wake if load else end) + load), max(wake, ahead)
        work.wakes[uint64(lane + index)] = max(ahead, end if load else ahead)
    return end + (lane + count - 1) * quay.wagon_time


@portable
def _clear_wakes(size: SweepSize, work: SweepWork) -> int:
    """Returns a lane beyond all."""
    for lane in range(lane_count(size)):
        work.wakes[lane] = LONG_AGO
    return lane_count(size)


@portable
def _wake(work: SweepWork, first_lane: int, stop: int) -> int:
    latest = int32(LONG_AGO)
    for lane in range(first_lane, stop):
        latest = max(latest, work.wakes[uint64(lane)])
    return latest


@portable
def _leave_wake(quay: Quay, work: SweepWork, first_lane: int, lane: int, time: int) -> int:
    """Returns the new `first_lane`."""
    work.wakes[uint64(lane)] = max(int64(work.wakes[uint64(lane)]), time - lane * quay.wagon_time)
    return min(first_lane, lane)
