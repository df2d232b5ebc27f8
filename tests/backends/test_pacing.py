"""Launches cover a round exactly, and settle near their intended length."""

import pytest

from railgpu.backends.cuda.pacing import LAUNCH_SECONDS, Pacer


@pytest.mark.parametrize("seconds_per_step", [1e-7, 1e-5, 5e-5])
def test_launches_settle_at_their_length_though_each_is_timed_only_after_the_next_is_queued(seconds_per_step):
    pacer, spans = Pacer(), []
    for span in pacer.spans(10**7 + 5, 64):
        for first, stop in spans[-1:]:
            pacer.learn(stop - first, (stop - first) * seconds_per_step)
        spans.append(span)
    assert [first for first, _ in spans] == [0, *(stop for _, stop in spans[:-1])]
    assert spans[-1][1] == 10**7 + 5
    assert all(first % 64 == 0 for first, _ in spans)
    assert 0.9 * LAUNCH_SECONDS < max(stop - first for first, stop in spans) * seconds_per_step <= LAUNCH_SECONDS


def test_a_grain_that_is_too_long_is_launched_alone():
    pacer = Pacer()
    pacer.learn(1, 1.0)
    assert list(pacer.spans(3, 1)) == [(0, 1), (1, 2), (2, 3)]


def test_a_round_of_no_steps_is_one_launch():
    assert list(Pacer().spans(0, 64)) == [(0, 0)]
