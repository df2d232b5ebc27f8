"""Instances: defaults, and a message with the place, the value and the cure for each kind of fault."""

import math

import pytest

import railgpu
from tests.support.instances import MORNING, morning

A, B, C, D = MORNING["containers"]


def test_a_count_spreads_the_cranes_and_keeps_their_spacing():
    assert [crane.wagon for crane in morning(cranes=3).terminal.cranes] == [1, 4, 7]
    assert [crane.wagon for crane in morning(cranes=3, safety=4).terminal.cranes] == [1, 6, 11]


def test_ranges_are_narrowed_by_the_neighbours():
    cranes = morning(cranes=[{"wagon": 1, "range": [1, 20]}, {"wagon": 6, "range": [0, 10]}]).terminal.cranes
    assert [(crane.lowest, crane.highest) for crane in cranes] == [(1, 8), (3, 10)]


def test_the_timetable_tightens_release_and_due():
    job = morning().terminal.jobs[2]
    assert (job.release, job.due, job.handling) == (60_000, 400_000, 55_000)


def test_times_are_rounded_to_the_millisecond():
    assert morning(wagon_time=4.6604).terminal.wagon_time == 4660


def test_values_as_people_type_them_give_the_clean_instance():
    typed = {"ID": " A ", "direction": " Load", "train": "1", "wagon": 2.0, "due": "60", "slot": None}
    assert morning(containers=[typed, B, C, D], interference="Physical") == morning()


def test_what_if_there_were_more_cranes():
    assert len(morning().with_cranes(4).terminal.cranes) == 4
    assert morning().with_cranes(2) == morning()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"wagon_tiem": 3}, ["'wagon_tiem'", "did you mean 'wagon_time'"]),
        ({"containers": [A | {"relase": 3}]}, ["container 'A'", "did you mean 'release'"]),
        ({"containers": [A | {"release": math.inf}]}, ["container 'A', release", "inf"]),
        ({"containers": [A | {"due": -5}]}, ["container 'A', due", "-5", "0 or more"]),
        ({"containers": [A | {"due": 1_209_600.001}]}, ["due", "14 days"]),
        ({"containers": [A | {"due": "1.200"}]}, ["due", "1200 or 1.200"]),
        ({"containers": [A | {"wagon": True}]}, ["wagon", "True is not a number"]),
        ({"containers": [A | {"wagon": 2.5}]}, ["wagon", "2.5 is not a whole number"]),
        ({"containers": [A | {"wagon": 11}]}, ["container 'A'", "no wagon 11", "1 to 10"]),
        ({"containers": [A | {"train": 0}]}, ["no train 0", "1 to 2"]),
        ({"containers": [A | {"direction": "inbund"}]}, ["did you mean 'inbound'"]),
        ({"containers": [{"direction": "load"}]}, ["container no. 1, id", "missing"]),
        ({"containers": [A, B | {"id": "A"}]}, ["no. 1 and no. 2", "'A'"]),
        ({"containers": [A, A | {"id": "E"}]}, ["'A' and 'E'", "another slot"]),
        (
            {"containers": [A | {"after": ["D"]}, C | {"after": ["A"]}, D]},
            ["cycle: ", "'A' after 'D'", "'D' after 'C'"],
        ),
        ({"containers": [A | {"after": ["A"]}]}, ["'A' after 'A'"]),
        ({"containers": [A | {"after": ["Z"]}]}, ["no container 'Z'"]),
        ({"containers": [A | {"after": {"B": 1}}, B]}, ["after", "is not a list"]),
        ({"containers": [A] * 20_001}, ["20,001", "20,000"]),
        ({"cranes": 33}, ["cranes: 33", "at most 32"]),
        ({"cranes": []}, ["at least one crane"]),
        ({"cranes": [{"wagon": 6}, {"wagon": 1}]}, ["crane 2", "in order"]),
        ({"cranes": [{"wagon": 1}, {"wagon": 2}]}, ["too close", "wagon 3 or beyond"]),
        ({"cranes": [{"wagon": 1, "range": [1, 8]}]}, ["container 'C'", "no crane reaches wagon 9"]),
        ({"cranes": [{"wagon": 1, "range": [4, 10]}]}, ["outside its range"]),
        ({"cranes": [{"wagon": 1, "row": 0}]}, ["no row 0"]),
        ({"timetable": [{"train": 1}, {"train": 1}]}, ["listed twice"]),
        ({"track_time": 0, "handling": 0}, ["container 'A'", "takes no time"]),
        ({"wagon_time": 1_000_000}, ["wagon_time", "14 days"]),
        ({"start": "06:00"}, ["start", "2026-03-02 06:00"]),
        ({"time_zone": "Europe/Berln"}, ["time_zone", "did you mean 'Europe/Berlin'"]),
        ({"start": "2026-10-25 02:30", "time_zone": "Europe/Berlin"}, ["start", "occurs twice"]),
        ({"containers": [A | {"due": "06:30"}]}, ["container 'A', due", "add start"]),
        ({"train_names": ["x", "X"]}, ["two trains"]),
    ],
)
def test_a_fault_is_named(changes, words):
    with pytest.raises(railgpu.InputError) as caught:
        morning(**changes)
    assert [word for word in words if word not in str(caught.value)] == [], caught.value


def test_a_message_cannot_steer_the_terminal():
    with pytest.raises(railgpu.InputError) as caught:
        morning(containers=[A | {"id": "\x1b[2J\u202e", "wagon": 99}])
    assert str(caught.value).isprintable()
