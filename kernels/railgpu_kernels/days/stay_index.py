"""Finds the legs of a window that touch a bay.

It is a hash table with chaining. Each leg has two *entries*, for its pick and for its drop. Those that are on a spot
are in the bucket of that spot's lowest bay.
"""

from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.stays import is_spot
from railgpu_kernels.days.window import BUCKETS, Window, WindowWork, leg_of


@portable
def _pick_entry(number: int) -> int:
    return 2 * number


@portable
def _drop_entry(number: int) -> int:
    return 2 * number + 1


@portable
def leg_of_entry(entry: int) -> int:
    return entry >> 1


@portable
def is_drop_entry(entry: int) -> bool:
    return entry & 1 == 1


@portable
def first_entry(work: WindowWork, bay: int) -> int:
    """Return the first in that bay's bucket, or NONE. Other bays share the bucket."""
    return int64(work.buckets[uint64(bay % BUCKETS)])


@portable
def next_entry(work: WindowWork, entry: int) -> int:
    return int64(work.next_entries[uint64(entry)])


@portable
def build_index(window: Window, work: WindowWork, stop: int) -> None:
    """Enter the window's legs, whose numbers go up to `stop`."""
    for bucket in range(BUCKETS):
        work.buckets[bucket] = NONE
    for number in range(window.day.crane_count, stop):
        _add(window, work, _pick_entry(number), int64(leg_of(work, number).pick_spot))
        _add(window, work, _drop_entry(number), int64(leg_of(work, number).drop_spot))


@portable
def set_spots(window: Window, work: WindowWork, number: int, pick_spot: int, drop_spot: int) -> None:
    """Give the leg those spots. This is the only way to change them that keeps the index right."""
    leg = leg_of(work, number)
    if leg.pick_spot != pick_spot:
        _remove(window, work, _pick_entry(number), int64(leg.pick_spot))
        _add(window, work, _pick_entry(number), pick_spot)
        leg.pick_spot = pick_spot
    if leg.drop_spot != drop_spot:
        _remove(window, work, _drop_entry(number), int64(leg.drop_spot))
        _add(window, work, _drop_entry(number), drop_spot)
        leg.drop_spot = drop_spot


@portable
def _bucket_of(window: Window, spot: int) -> int:
    return uint64(window.day.spots[uint64(spot)].bay % BUCKETS)


@portable
def _add(window: Window, work: WindowWork, entry: int, spot: int) -> None:
    if is_spot(spot):
        bucket = _bucket_of(window, spot)
        work.next_entries[uint64(entry)] = work.buckets[bucket]
        work.buckets[bucket] = entry


@portable
def _remove(window: Window, work: WindowWork, entry: int, spot: int) -> None:
    if not is_spot(spot):
        return
    bucket = _bucket_of(window, spot)
    before = int64(work.buckets[bucket])
    if before == entry:
        work.buckets[bucket] = next_entry(work, entry)
        return
    while next_entry(work, before) != entry:
        before = next_entry(work, before)
    work.next_entries[uint64(before)] = next_entry(work, entry)
