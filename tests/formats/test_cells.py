"""Numbers and times as people type them."""

from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railgpu.formats.clock import Clock
from railgpu.formats.numbers import read_number, read_whole
from railgpu.formats.spreadsheets import defused, undefused

NIGHT = Clock(datetime(2026, 3, 2, 22))


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [("4,5", None, 4.5), ("1.200", ".", 1.2), ("1,200", ",", 1.2), ("1 200", None, 1200), ("1.200,5", None, 1200.5),
     ("1,200.5", None, 1200.5), ("1,200,000", None, 1_200_000), ("0.125", None, 0.125), ("1E3", None, 1000)],
)  # fmt: skip
def test_numbers(text, mark, value):
    assert read_number(text, mark) == value


@pytest.mark.parametrize(
    ("text", "mark"), [("1,200", "."), ("1.200", ","), ("1.200", None), ("nan", "."), ("1_0", ".")]
)
def test_doubtful_numbers_are_refused(text, mark):
    with pytest.raises(ValueError, match=r"could be 1200 or 1\.200|not a number"):
        read_number(text, mark)


def test_whole_numbers():
    assert [read_whole(value) for value in ("3", "3.0", "3,00", " 03 ", 3.0)] == [3] * 5
    for value in ("3.5", True, "3.000"):
        with pytest.raises(ValueError, match="not a whole number"):
            read_whole(value)


@pytest.mark.parametrize(
    ("value", "seconds"),
    [
        ("22:10", 600),
        ("10:10 PM", 600),
        ("22:10:30,5", 630.5),
        ("1:30", 12_600),
        ("25:30", 12_600),
        ("12:00 am", 7200),
        ("2026-03-03 01:30", 12_600),
        ("2026-03-03T01:30:00", 12_600),
        ("03.03.2026 01:30", 12_600),
        ("3/3/26 1:30", 12_600),
        ("3/13/2026 22:00", 11 * 86_400),
        ("13/3/2026 22:00", 11 * 86_400),
        (time(1, 30), 12_600),
        (timedelta(hours=25.5), 12_600),
        (datetime(1900, 1, 1, 1, 30), 12_600),
        (datetime(2026, 3, 2, 22, 10), 600),
        ("3 Mar 2026 01:30", 12_600),
        ("March 3, 2026 1:30 AM", 12_600),
        ("0.5 s", 0.5),
        ("90", 90),
        ("1.5 min", 90),
        ("6.30 s", 6.3),
    ],
)
def test_times(value, seconds):
    assert NIGHT.read(value) == seconds


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("03/04/2026 06:00", "day or the month first"),
        ("21:50", "shortly before the start"),
        ("0630", "seconds or a clock time"),
        ("23.15", "seconds or a clock time"),
        (46084.0625, "lost its format"),
        ("0,9375", "lost its format"),
        ("22:75", "not a time of day"),
        ("2026-03-02 23:00+01:00", "time zone"),
        (date(2026, 3, 3), "without a time"),
    ],
)
def test_doubtful_times_name_the_cause(value, words):
    with pytest.raises(ValueError, match=words):
        NIGHT.read(value)


def test_a_clock_time_needs_a_start():
    with pytest.raises(ValueError, match="add start"):
        Clock(None).read("06:00")


def test_a_truck_that_came_before_the_start_is_there_but_a_due_time_before_it_is_a_mistake():
    assert NIGHT.read_limit("2026-03-02 21:00", is_deadline=False) == 0
    with pytest.raises(ValueError, match="before the start"):
        NIGHT.read_limit("2026-03-02 21:00", is_deadline=True)


def test_durations():
    assert [NIGHT.read_duration(value) for value in ("0:01:30", time(0, 1, 30), "90", 90)] == [90] * 4
    with pytest.raises(ValueError, match="hours and minutes, or minutes and seconds"):
        NIGHT.read_duration("1:30")


@given(st.integers(0, 10**9), st.sampled_from([NIGHT, Clock(None), Clock(datetime(2026, 1, 1, 1, 2, 3))]))
def test_a_written_time_reads_back(milliseconds, clock):
    assert clock.read(clock.write(milliseconds / 1000)) == milliseconds / 1000


@given(st.text("='+-@a\t1"))
def test_text_is_never_a_formula_and_reads_back(text):
    assert not defused(text).startswith(("=", "+", "-", "@", "\t"))
    assert undefused(defused(text)) == text
