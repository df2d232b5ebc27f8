"""Launches cover a round exactly, and settle near their intended length."""

import pytest

from railgpu.backends.pacing import LAUNCH_SECONDS, Pacer


@pytest.mark.parametrize("seconds_per_step", [1e-7, 1e-5, 1e-4])
def test_launches_settle_below_a_tenth_of_a_second(seconds_per_step):
    now, spans = 0.0, []
    for first, stop in Pacer().spans(10**7 + 5, 64, lambda: now):  # noqa: B023
        now += (stop - first) * seconds_per_step
        spans.append((first, stop))
    assert [first for first, _ in spans] == [0, *(stop for _, stop in spans[:-1])]
    assert spans[-1][1] == 10**7 + 5
    assert all(first % 64 == 0 for first, _ in spans)
    assert 0.9 * LAUNCH_SECONDS < max(stop - first for first, stop in spans) * seconds_per_step < 0.1


def test_a_grain_that_is_too_long_is_launched_alone():
    ticks = iter(range(100))
    assert list(Pacer().spans(3, 1, lambda: next(ticks))) == [(0, 1), (1, 2), (2, 3)]
