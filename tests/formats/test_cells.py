"""Numbers and times as people type them."""

from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railgpu.formats.tables.writing import defused, undefused
from railgpu.support.faults import Doubt
from railgpu.support.numbers import read_number, read_whole
from railgpu.times.clock import Clock
from railgpu.times.reader import TimeReader

NIGHT = TimeReader(Clock(datetime(2026, 3, 2, 22)))
SECONDS = TimeReader(Clock(None))
SPRING, AUTUMN = (TimeReader(Clock(datetime(2026, *day, 22), "Europe/Berlin")) for day in ((3, 28), (10, 24)))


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
        (timedelta(hours=3.5), 12_600),
        ("11 pm", 3600),
        ("22:10 Uhr", 600),
        ("２２：１０", 600),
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
    assert NIGHT.moment(value) == seconds


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("03/04/2026 06:00", "day or the month first"),
        ("21:50", "shortly before the start"),
        ("0630", "seconds or a clock time"),
        ("23.15", "seconds or a clock time"),
        (46084.0625, "lost its format"),
        ("0,9375", "lost its format"),
        (6.3, "seconds or a clock time"),
        ("6,30", "seconds or a clock time"),
        ("7.00", "seconds or a clock time"),
        ("063000", "seconds or a clock time"),
        (46084, "lost its format"),
        ("46084.0", "lost its format"),
        ("7 h", "clock time, or hours"),
        ("23:00-23:30", "two times"),
        ("22:75", "not a time of day"),
        ("2026-03-02 23:00+01:00", "time zone"),
        (date(2026, 3, 3), "without a time"),
    ],
)
def test_doubtful_times_name_the_cause(value, words):
    with pytest.raises(ValueError, match=words) as caught:
        NIGHT.moment(value)
    assert not isinstance(caught.value, Doubt)


@pytest.mark.parametrize(
    ("value", "other"),
    [(1030, "10:30"), ("630", "06:30"), ("630.0", "06:30"), (7, "07:00"), (6.75, "06:45"), (141500, "14:15:00"),
     (46084 - 1462, "2026-03-03"), (46084 - 365, "2025-03-03"), (260303, "a date"), (30326, "")],
)  # fmt: skip
def test_a_number_that_may_be_seconds_stays_that_and_names_the_other_reading(value, other):
    with pytest.raises(Doubt, match=f"could be .*{other}") as caught:
        NIGHT.moment(value)
    assert caught.value.reading == SECONDS.moment(value) == float(value)


def test_durations_are_real_seconds_across_a_change_of_the_clocks():
    assert [SPRING.moment("04:00"), AUTUMN.moment("04:00")] == [5 * 3600, 7 * 3600]
    assert [AUTUMN.moment(f"2026-10-25 02:30{offset}") for offset in ("+02:00", "+01:00", "Z")] == [16200, 19800, 23400]
    assert [AUTUMN.clock.write(hours * 3600) for hours in (3, 4, 5, 6)] == [
        "01:00:00",
        "2026-10-25 02:00:00+02:00",
        "2026-10-25 02:00:00+01:00",
        "03:00:00",
    ]


def test_an_hour_that_occurs_twice_or_never_is_named():
    with pytest.raises(ValueError, match=r"occurs twice .* 02:30\+02:00 or 2026-10-25 02:30\+01:00"):
        AUTUMN.moment("02:30")
    with pytest.raises(ValueError, match="never occurs on 2026-03-29"):
        SPRING.moment(datetime(2026, 3, 29, 2, 30))


def test_a_clock_time_needs_a_start():
    with pytest.raises(ValueError, match="add start"):
        SECONDS.moment("06:00")


def test_a_truck_that_came_before_the_start_is_there_but_a_due_time_before_it_is_a_mistake():
    assert NIGHT.earliest("2026-03-02 21:00") == 0
    with pytest.raises(Doubt, match="more than a day before"):
        NIGHT.earliest("2025-03-02 23:00")
    with pytest.raises(ValueError, match="before the start"):
        NIGHT.deadline("2026-03-02 21:00")


@pytest.mark.parametrize(
    "value", ["0:01:30", time(0, 1, 30), "90", 90, "0 days 00:01:30", "PT1M30S", "1 min 30 s", timedelta(seconds=90)]
)
def test_durations(value):
    assert NIGHT.duration(value) == 90


def test_doubtful_durations():
    with pytest.raises(ValueError, match="90 minutes or 90 seconds"):
        NIGHT.duration("1:30")
    with pytest.raises(ValueError, match=r"^could be seconds or a duration that lost its format \(90 s\)"):
        SECONDS.duration("0.001041667")
    with pytest.raises(Doubt, match=r"read as 0\.5 s"):
        SECONDS.duration(0.5)


@given(
    st.integers(1000, 10**9) | st.integers(1000, 10**8 // 3),
    st.sampled_from([NIGHT, SECONDS, SPRING, AUTUMN, TimeReader(Clock(datetime(2026, 1, 1, 1, 2, 3), "-03:30"))]),
)
def test_a_written_time_reads_back(milliseconds, reader):
    assert reader.moment(reader.clock.write(milliseconds / 1000)) == milliseconds / 1000


@given(st.text("='+-@a\t1"))
def test_text_is_never_a_formula_and_reads_back(text):
    assert not defused(text).startswith(("=", "+", "-", "@", "\t"))
    assert undefused(defused(text)) == text
