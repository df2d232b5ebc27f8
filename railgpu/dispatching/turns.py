"""Whether a leg's turn has come: whether all that it waits for is over, and its truck is there."""

from railgpu.dispatching.arrivals import Arrivals
from railgpu.dispatching.live_day import LiveDay
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.layout import MODE_COUNT, delivery_of, job_of, makes_delivery, mode_of, pickup_of


def has_its_turn(live: LiveDay, arrivals: Arrivals, legs: Array, position: int) -> bool:
    """The leg at that position of the plan's list is the next of its crane."""
    move = int(legs["move"][position])
    if waits_for_its_truck(arrivals, move) or any(map(live.is_held_up, _events_of(move))):
        return False
    earlier = legs[live.encoded.arrays.crane_count : position]
    if job_of(move) in (earlier["move"] // MODE_COUNT).tolist():
        return False
    spots_in_use = [*earlier["pick_spot"].tolist(), *earlier["drop_spot"].tolist()]
    spots_in_use += [int(begun.leg["drop_spot"]) for begun in live.under_way.values()]
    own_bays = _bays_of(live, [int(legs["pick_spot"][position]), int(legs["drop_spot"][position])])
    return not own_bays or own_bays.isdisjoint(_bays_of(live, spots_in_use))


def waits_for_its_truck(arrivals: Arrivals, move: int) -> bool:
    return any(arrivals.is_awaited[event] for event in _events_of(move))


def _events_of(move: int) -> tuple[int, ...]:
    """Any leg waits for the job's pickup event, which stands for the container being there."""
    job = job_of(move)
    return (pickup_of(job), delivery_of(job)) if makes_delivery(mode_of(move)) else (pickup_of(job),)


def _bays_of(live: LiveDay, spots: list[int]) -> set[tuple[str, int]]:
    by_number = live.encoded.spots.by_number
    return {(by_number[spot].row, bay) for spot in spots if spot != NONE for bay in by_number[spot].bays}
