"""On which day a clock time without a date falls, and how times on other days are labelled."""

import io
import re
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

import railgpu
from railgpu.times.clock import Clock
from tests.support.days import example
from tests.support.instances import morning

CASES = Path(__file__).with_name("cases")
SECOND_DAY = CASES / "second-day"
START, HOUR = "2026-03-02 06:00", 3600


def day_with(arrival, departure, truck=None, breaks=()):
    train = {"name": "N", "track": "1", "wagons": 2, "arrival": arrival, "departure": departure}
    unit = {"id": "X", "from": {"at": "train", "train": "N", "wagon": 1}, "to": {"at": "truck", **(truck or {})}}
    return example(start=START, trains=[train], containers=[unit], cranes=[{"x": 20, "breaks": breaks}])


def end_of_train(begins, ends):
    return day_with(begins, ends).trains[0].departure


def end_of_break(begins, ends):
    return day_with(0, None, breaks=[{"end": ends, "start": begins}]).cranes[0].breaks[0].end


def end_of_truck(begins, ends):
    return day_with(0, None, {"arrival": begins, "due": ends}).containers[0].target.due


def end_of_called_truck(begins, ends):
    return day_with(begins, None, {"due": ends}).containers[0].target.due


def end_in_timetable(begins, ends):
    return morning(start=START, timetable=[{"train": 1, "arrival": begins, "departure": ends}]).timetable[0].departure


def end_of_container(begins, ends):
    container = {"id": "X", "direction": "load", "train": 1, "wagon": 1, "release": begins, "due": ends}
    return morning(start=START, containers=[container]).containers[0].due


def end_in_day_list(begins, ends):
    day_with(0, None).write("day.csv")
    Path("day.toml").write_text(Path("day.toml").read_text().replace("02T06:00:00", "02 06:00"))
    Path("day.csv").write_text(f"container,from,from_wagon,to,truck_due,truck_arrival\nX,N,1,truck,{ends},{begins}\n")
    return railgpu.read("day.csv").containers[0].target.due


def end_in_load_list(begins, ends):
    settings = f'start = "{START}"\ntrains = 1\nwagons = 2\nwagon_time = 1\ntrack_time = 1\ncranes = 1\n'
    Path("list.toml").write_text(f'{settings}timetable = [{{train = 1, arrival = "{begins}"}}]')
    Path("list.csv").write_text(f"container,direction,train,wagon,due\nX,unload,1,1,{ends}\n")
    return railgpu.read("list.csv").containers[0].due


DEADLINES = [end_of_train, end_of_truck, end_of_called_truck, end_in_timetable, end_of_container]
DEADLINES += [end_in_day_list, end_in_load_list]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("end_of", [*DEADLINES, end_of_break])
@pytest.mark.parametrize(
    ("begins", "ends", "hours"),
    [
        ("23:00", "08:00", 26),
        ("22:00", "06:00", 24),
        ("22:00", "05:00", 23),
        ("23:00", "01:00", 19),
        ("07:00", "23:00", 17),
        ("2026-03-05 07:00", "12:00", 78),
        (time(23), time(8), 26),
    ],
)
def test_an_end_follows_its_beginning(end_of, begins, ends, hours, caplog):
    assert (end_of(begins, ends), caplog.text) == (hours * HOUR, "")


@pytest.mark.parametrize("end_of", DEADLINES)
def test_a_little_late_stands_and_half_a_day_is_asked_about(end_of, caplog):
    assert (end_of("10:30", "10:00"), caplog.text) == (4 * HOUR, "")
    assert end_of("2026-03-03 10:30", "10:00") == 28 * HOUR
    assert "is read as 2026-03-03 10:00, which is before" in caplog.text
    with pytest.raises(railgpu.InputError, match="add the date, as in 2026-03-03 10:00"):
        end_of("20:00", "10:00")


def test_a_break_that_ends_just_before_it_starts_is_a_slip():
    with pytest.raises(railgpu.InputError, match="ends before it starts"):
        end_of_break("10:30", "10:00")


def test_a_truck_may_come_a_day_before_its_train():
    truck = day_with("2026-03-03 09:00", None, {"arrival": "08:00", "due": "09:00"}).containers[0].target
    assert (truck.arrival, truck.due) == (2 * HOUR, 3 * HOUR)


def test_the_night_in_which_the_clocks_change():
    day = example(start="2026-03-28 06:00", time_zone="Europe/Berlin", trains=[], containers=[])
    night = day.replace(cranes=[{"x": 20, "breaks": [{"start": "22:00", "end": "06:00"}]}]).cranes[0].breaks[0]
    assert night.end - night.start == 7 * HOUR


def test_the_cases_as_files():
    assert railgpu.read(CASES / "overnight/day.csv").trains[0].departure == 26 * HOUR
    night = railgpu.read(CASES / "overnight/day.csv", CASES / "overnight/night-break.toml").cranes[1].breaks[0]
    assert (night.start, night.end) == (16 * HOUR, 24 * HOUR)


def test_times_that_cannot_be_met_survive_being_written_now_and_by_earlier_releases(caplog):
    day = day_with(17 * HOUR, 2 * HOUR, {"arrival": 16 * HOUR, "due": 3 * HOUR})
    day.write("example.csv")
    assert (railgpu.read("example.csv"), "before" in caplog.text) == (day, False)
    for path in (Path("example.csv"), Path("example.toml")):
        path.write_text(path.read_text().replace("2026-03-02 ", ""))
    assert railgpu.read("example.csv") == day
    assert caplog.text.count("stays there in a file that railgpu has written") == 2


def facts_after(rows, at="2026-03-03 09:00"):
    done = [dict(zip(("container", "crane", "start", "end"), row, strict=True)) for row in rows]
    plan = railgpu.replan(SECOND_DAY / "day.csv", SECOND_DAY / "plan.csv", at, done=done, iterations=10)
    return [(move.start / HOUR, move.end / HOUR) for move in plan.moves if plan.state.is_fact(move)]


@pytest.mark.parametrize(
    ("start", "end"), [("08:00", "08:15"), ("2026-03-03 08:00", "08:15"), ("08:00", "2026-03-03 08:15")]
)
def test_each_fact_is_on_the_day_on_which_it_can_be_true(start, end, caplog):
    assert facts_after([("C1", 1, "08:00", "08:15"), ("C2", 1, start, end)]) == [(2, 2.25), (26, 26.25)]
    assert caplog.text == ""


def test_a_fact_that_fits_no_day_is_refused():
    with pytest.raises(railgpu.InputError, match="row 1, column start: '08:00' is long before train 'N3' comes"):
        facts_after([("C4", 1, "08:00", "08:15")])


def test_a_container_is_parked_in_the_evening_and_fetched_in_the_morning():
    day = day_with("21:00", "23:00", {"arrival": "2026-03-03 08:00"})
    done = [{"container": "X", "crane": 1, "start": start} for start in ("22:00", "08:00")]
    plan = railgpu.replan(day, railgpu.solve(day, iterations=100), "2026-03-03 09:00", done=done, iterations=1)
    assert [(move.start / HOUR, move.target.row) for move in plan.moves] == [(16, "A"), (26, "road")]


def test_the_next_replan_does_not_go_back_a_day(cli):
    files = [SECOND_DAY / "day.csv", SECOND_DAY / "plan.csv", "--done", SECOND_DAY / "done.csv"]
    assert cli("replan", *files, "--at", "2026-03-03 09:00", "--iterations", 10, "-o", "new.csv").status == 0
    assert railgpu.replan(files[0], "new.csv", "10:30", iterations=1).state.at == 28.5 * HOUR
    assert "is before the last replan" in cli("replan", files[0], "new.csv", "--at", "08:30", "--iterations", 1).err


def test_no_two_seconds_share_a_label():
    clock = Clock(datetime(2026, 10, 24, 22), "Europe/Berlin")
    moments = range(-2 * 86_400, 16 * 86_400, 600)
    for label in (clock.brief, clock.write):
        assert len(set(map(label, moments))) == len(moments)
    assert [clock.brief(hours * HOUR) for hours in (1, 4.5, 5.5)] == [
        "23:00:00",
        "Sun 25 Oct 02:30:00+02:00",
        "Sun 25 Oct 02:30:00+01:00",
    ]


def test_the_repeated_hour_in_print():
    railgpu.solve(CASES / "repeated-hour/day.csv", iterations=100).write("plan.pdf")
    text = "".join(page.extract_text() for page in PdfReader("plan.pdf").pages[1:])
    assert sorted(re.findall(r"02:\d\d:\d\d\S*", text)) == ["02:10:00+01:00", "02:30:00+02:00", "02:59:30+02:00"]


def test_a_workbook_shows_the_date_once_its_times_span_a_day():
    railgpu.read_schedule(SECOND_DAY / "plan.csv", SECOND_DAY / "day.csv").write("plan.xlsx")
    book = openpyxl.load_workbook(io.BytesIO(Path("plan.xlsx").read_bytes()))
    assert book["Crane 1"]["C2"].number_format == "ddd d mmm hh:mm:ss"
