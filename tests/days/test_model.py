"""What makes a day valid, and what an invalid one is told."""

from datetime import datetime

import pytest

import railgpu
from railgpu.model.days.parts import Weights
from railgpu.model.days.terms import TERMS
from tests.support.days import EXAMPLE, example

A, B, C, D = EXAMPLE["containers"]
FIRST, SECOND, THIRD = EXAMPLE["trains"]


def at(container, end, **changes):
    return container | {end: container[end] | changes}


def test_wagons_lie_where_their_lengths_put_them_and_halves_go_up():
    transfers = example(containers=[A, C, at(D, "from", x=90.5)]).problem.transfers
    assert [(each.origin.x, each.target.x) for each in transfers] == [(47, None), (77, 160), (91, 70)]


def test_clock_times_names_in_any_case_and_records_give_the_same_day():
    unit = railgpu.Unit(id="B", origin=railgpu.Place(at="Truck", arrival=datetime(2026, 3, 2, 6)), target=B["to"])
    cranes = [{"x": 20}, {"x": 150, "breaks": [{"start": "06:05", "end": "06:15"}]}]
    typed = example(start="2026-03-02 06:00", cranes=cranes, containers=[A, unit, C, at(D, "from", row="a")])
    assert typed.replace(start=None) == example()


def test_each_term_of_the_cost_has_a_weight():
    assert list(Weights.model_fields) == [term.name for term in TERMS]


def test_what_if_there_were_more_cranes():
    assert [(crane.x, len(crane.breaks)) for crane in example().with_cranes(4).cranes] == [
        (25, 0),
        (75, 1),
        (125, 0),
        (175, 1),
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"containers": [B | {"to": {"at": "truck"}}]}, "container 'B', to: .*truck to a truck"),
        ({"containers": [at(A, "from", train="41851")]}, "from, train: '41851' is not a train; did you mean"),
        ({"containers": [at(A, "from", wagon=4)]}, "from, wagon: 4 is off train '41850'"),
        ({"containers": [at(A, "from", x=70)]}, "off wagon 2; use 29.7 to 63.9"),
        ({"containers": [at(A, "from", arrival=5)]}, "'arrival' goes with a truck"),
        ({"containers": [at(D, "from", x=None)]}, "container 'D', from, x: is missing"),
        ({"containers": [at(D, "from", x=201)]}, "no crane reaches x = 201"),
        ({"containers": [D, D | {"id": "E"}]}, "'D' leaves in slot 1"),
        ({"containers": [A, A]}, "id of container no. 1"),
        ({"containers": [A | {"handling": 0}]}, "handling: 0 is too small"),
        ({"containers": [at(A, "to", after=["Z"])]}, "'Z' is not a container"),
        ({"containers": [at(A, "from", after=["C"]), at(C, "from", after=["A"])]}, "no schedule can deliver it"),
        ({"containers": [C | {"from": D["to"], "to": A["from"]}]}, "only after train '41850' leaves"),
        ({"trains": [FIRST, SECOND, THIRD | {"arrival": 0}]}, "train '41850' is on track '1', as it comes then too"),
        ({"trains": [FIRST, SECOND, THIRD, FIRST | {"name": "a"}]}, "names a storage row"),
        ({"trains": [FIRST | {"track": "3"}]}, "track: '3' is not a track"),
        ({"trains": [FIRST] * 1001}, "limit of 1,000"),
        ({"storage": {}}, "storage: there is no row"),
        ({"storage": {"1": 18}}, "name of another row"),
        ({"cranes": [{"x": 20, "range": [0, 300]}]}, "not a stretch of the rails"),
        ({"cranes": [{"x": 20}, {"x": 40}]}, "in each other's way"),
        ({"cranes": [{"x": 20, "breaks": [{"start": 5, "end": 9, "x": 100}]}]}, "cannot come from its start"),
        (
            {"cranes": [{"x": 20, "breaks": [{"start": 500, "end": 600, "x": 140}]}, EXAMPLE["cranes"][1]]},
            "each other's way",
        ),
        (
            {"cranes": [{"x": 20, "range": [0, 90]}, {"x": 150, "range": [130, 200]}]},
            "'C', to: no cranes can pass it on",
        ),
        ({"gantry_speed": 0}, "gantry_speed: 0 is too small"),
        ({"objective": {"makespan": 1001}}, "at most 1,000"),
    ],
)
def test_a_fault_is_named(changes, words):
    with pytest.raises(railgpu.InputError, match=words):
        example(**changes)
