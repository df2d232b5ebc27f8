"""`Dispatcher`, as a terminal's system calls it."""

import pytest

import railgpu
from tests.support.days import EXAMPLE, example
from tests.support.yards import yard, yard_with

PLACES = [(20, 12), (150, 12)]


def trucks_for_storage(*arrivals):
    units = [
        {"id": f"X{n}", "from": {"at": "truck", "arrival": time}, "to": {"at": "storage"}}
        for n, time in enumerate(arrivals)
    ]
    return example(containers=units, cranes=[{"x": 20}, {"x": 150}])


def dispatcher_of(day, **options):
    return railgpu.Dispatcher(day, railgpu.solve(day, chains=1, iterations=500), **options)


def moves_in(orders):
    return {order.crane: order.move.container for order in orders if order.move}


def test_no_crane_is_sent_to_work_on_a_truck_that_has_not_come():
    dispatcher = dispatcher_of(trucks_for_storage(10))
    assert moves_in(dispatcher.orders(60, PLACES)) == {}
    dispatcher.truck_came("X0", 70)
    ((crane, name),) = moves_in(dispatcher.orders(70, PLACES)).items()
    assert (name, dispatcher.stands) == ("X0", {"X0": PLACES[crane - 1][0]})
    dispatcher.move_begun(crane, 70)
    assert not dispatcher.is_finished
    dispatcher.move_ended(crane, 140)
    assert dispatcher.is_finished and dispatcher.stands == {}


def test_a_waiting_truck_keeps_its_stand_until_a_breakdown_shuts_it_off_and_then_has_time_to_drive():
    dispatcher = dispatcher_of(trucks_for_storage(0, 0))
    for name in ("X0", "X1"):
        dispatcher.truck_came(name, 0)
    first = moves_in(dispatcher.orders(0, PLACES))
    assert dispatcher.stands == {first[1]: 20, first[2]: 150}
    dispatcher.move_begun(1, 0)
    dispatcher.move_ended(1, 60)
    dispatcher.orders(60, [(20, 18), (100, 12)])
    assert dispatcher.stands == {first[2]: 150}
    dispatcher.crane_stopped(2)
    dispatcher.orders(61, PLACES)
    assert dispatcher.stands[first[2]] <= 120
    (order,) = dispatcher.orders(150, PLACES)
    assert (order.move.container, order.move.start) == (first[2], 61 + 120)


def test_a_container_whose_truck_misses_the_cut_off_goes_to_storage_and_one_that_is_early_makes_its_train():
    day = yard_with(P=None, Q=None, R=None)  # S is booked for 3000, and its cut-off is at 2700.
    for arrival, row in ((2700, "1"), (2701, "A")):
        dispatcher = dispatcher_of(day, truck_spread=600)
        dispatcher.truck_came("S", arrival)
        assert dispatcher.orders(arrival, PLACES[:1])[0].move.target.row == row


def test_an_idle_crane_waits_among_the_trucks_that_may_come():
    stored = [{"at": "storage", "row": "A", "x": x} for x in (10, 100, 190)]
    units = [{"id": n, "from": place, "to": {"at": "truck", "arrival": 900 + n}} for n, place in enumerate(stored)]
    dispatcher = dispatcher_of(
        example(containers=units, cranes=[{"x": 20}], objective={"crane_time": 1}), truck_spread=900
    )
    assert dispatcher.orders(100, PLACES[:1]) == [railgpu.Order(crane=1, x=100, y=18, move=None)]


def test_a_train_that_is_being_unloaded_cannot_be_late_any_more():
    dispatcher = railgpu.Dispatcher(example(containers=[EXAMPLE["containers"][2]]))
    (crane,) = moves_in(dispatcher.orders(60, PLACES))
    dispatcher.move_begun(crane, 100)
    with pytest.raises(railgpu.InputError, match="'41850' has come"):
        dispatcher.train_expected("41850", 500)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda d: d.truck_came("Z", 0), "container: 'Z' is not in the day"),
        (lambda d: d.truck_came("Q", 0), "'Q' has no truck that is still to come"),
        (lambda d: (d.truck_came("P", 0), d.truck_came("R", 0)), "'R' has no truck that is still to come"),
        (lambda d: d.train_expected("4185", 0), "did you mean '41850'"),
        (lambda d: d.crane_stopped(2), "crane: 2 is out of range"),
        (lambda d: d.move_begun(1, 0), "has no move in its last order"),
        (lambda d: d.move_ended(1, 0), "is in no move"),
        (lambda d: d.orders(0, []), "give an x and a y for each of the 1 crane"),
        (lambda d: (d.orders(9, PLACES[:1]), d.orders(8, PLACES[:1])), "at: 8 is out of range"),
    ],
)
def test_a_call_that_makes_no_sense_is_named(call, words):
    with pytest.raises(railgpu.InputError, match=words):
        call(railgpu.Dispatcher(yard()))
