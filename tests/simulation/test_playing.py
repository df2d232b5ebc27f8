"""Days that are played out: what was done keeps the rules, and nobody knows a thing too soon."""

import os
import random
from dataclasses import replace
from itertools import pairwise

import pytest

import railgpu
from railgpu.simulation.draws import DAY, NOTICE, Breakdown, drawn
from railgpu.simulation.playing import play
from tests.support.days import awkward_day
from tests.support.marks import EVERY_TEST
from tools.random_yards import random_yard

ROUGH = railgpu.Noise(truck=200, handling=0.5, train_delays=[0, 0, 100, 900], breakdowns=24, repair=300)
RANDOM_RUNS = int(os.environ.get("RANDOM_RUNS", 25 if EVERY_TEST else 12))


def played(day, method, noise, draws):
    plan = railgpu.solve(day, chains=1, iterations=300) if method == "anneal" else None
    return play(railgpu.Dispatcher(day, plan, truck_spread=noise.truck, repair=noise.repair), noise, draws)


def with_early_breakdown(draws, rng):
    """These days are so short that a drawn one would seldom fall into them."""
    start = rng.randrange(600_000)
    breakdowns = [[] for _ in draws.breakdowns]
    breakdowns[rng.randrange(len(breakdowns))] = [Breakdown(start, start + rng.randrange(1, 900_000))]
    return replace(draws, breakdowns=breakdowns)


@pytest.mark.parametrize("method", ["anneal", "rule"])
@pytest.mark.parametrize("make_day", [random_yard, awkward_day])
def test_what_was_done_keeps_every_rule_with_no_move_excused(make_day, method):
    finished = 0
    for seed in range(RANDOM_RUNS):
        day = make_day(seed)
        draws = drawn(day, ROUGH, seed)
        try:
            real, done = played(
                day, method, ROUGH, with_early_breakdown(draws, random.Random(seed)) if seed % 2 else draws
            )
        except railgpu.InputError as error:
            assert "too full" in str(error) or "closing stock" in str(error), seed
            continue
        assert done.state is None and railgpu.check(real, done) == [], seed
        finished += 1
    assert finished > 0.6 * RANDOM_RUNS


def test_in_a_tight_yard_the_rule_does_not_undo_its_digs_for_ever():
    day = random_yard(84)
    assert len(played(day, "rule", ROUGH, drawn(day, ROUGH, 84)).schedule.moves) < 60


def another_future(day, draws, other, time, begun):
    """Return the draws with all that the terminal learns after that time taken from the other ones."""
    trucks = {
        visit: arrival if min(arrival, other.trucks[visit]) <= time else other.trucks[visit]
        for visit, arrival in draws.trucks.items()
    }
    trains = [
        own + 600_000 * (train.arrival * 1000 - NOTICE > time)
        for train, own in zip(day.trains, draws.trains, strict=True)
    ]
    handlings = [(draws if unit.id in begun else other).handlings[index] for index, unit in enumerate(day.containers)]
    breakdowns = [
        [Breakdown(start, end + 777_000 * (end > time)) for start, end in own if start <= time]
        for own in draws.breakdowns
    ]
    breakdowns[0].append(Breakdown(time + 1, time + 500_000))
    return replace(draws, trucks=trucks, trains=trains, handlings=handlings, breakdowns=breakdowns)


@pytest.mark.parametrize("method", ["anneal", "rule"])
def test_changing_what_happens_after_a_time_changes_nothing_that_was_done_before_it(method):
    day, noise = railgpu.generate_day(cranes=3, tracks=2, trains=2, containers=70, stock=40), railgpu.Noise()
    draws = replace(drawn(day, noise, 1), breakdowns=[[], [Breakdown(3_000_000, 5_000_000)], []])
    moves = played(day, method, noise, draws).schedule.moves
    for time in (4000, moves[len(moves) // 2].start + 1):
        # The handling of a container that is still being lifted has not shown yet.
        begun = {move.container for move in moves if move.start + 20 <= time}
        changed = another_future(day, draws, drawn(day, noise, 2), round(1000 * time), begun)
        other = played(day, method, noise, changed).schedule.moves

        def before(moves, time=time):
            return [(m.container, m.crane, m.start, m.origin, m.target) for m in moves if m.start <= time]

        assert before(other) == before(moves) and len(before(moves)) > 5
        assert before(other, DAY) != before(moves, DAY)


def test_with_no_noise_the_day_is_as_it_was_booked():
    day = railgpu.generate_day(cranes=2, tracks=2, trains=2, containers=40)
    calm = railgpu.Noise(truck=0, handling=0, train_delays=[0], breakdowns=0)
    real, done = played(day, "anneal", calm, drawn(day, calm, 0))
    assert real.trains == day.trains and [unit.target for unit in real.units] == [unit.target for unit in day.units]
    assert done.lateness == 0 and done.cost < railgpu.solve(day, method="rule").cost


def test_draws_keep_to_their_noise_and_are_the_same_for_more_cranes():
    day = railgpu.generate_day(cranes=2, stock=50)
    noise = railgpu.Noise(breakdowns=3)
    draws, more = drawn(day, noise, 5), drawn(day.with_cranes(3), noise, 5)
    assert replace(more, breakdowns=more.breakdowns[:2]) == draws
    offsets = [time / 1000 - visit[0].place_in(day.containers).arrival for visit, time in draws.trucks.items()]
    assert -900 <= min(offsets) < -850 and 850 < max(offsets) <= 900
    shares = [time / 1000 / day.handling_of(unit) for unit, time in zip(day.containers, draws.handlings, strict=True)]
    assert 0.75 <= min(shares) < 0.76 and 1.24 < max(shares) <= 1.25
    assert {time / 1000 - train.arrival for train, time in zip(day.trains, draws.trains, strict=True)} <= {
        *noise.train_delays
    }
    breakdowns = [
        pause for seed in range(200) for pause in drawn(day.replace(containers=[]), noise, seed).breakdowns[0]
    ]
    assert (
        500 < len(breakdowns) < 700
        and 3200 < sum(end - start for start, end in breakdowns) / len(breakdowns) / 1000 < 4000
    )


def test_a_late_train_does_not_overtake_on_its_track():
    day = railgpu.generate_day(tracks=1, trains=4, containers=20)
    for seed in range(20):
        arrivals = drawn(day, railgpu.Noise(train_delays=[0, 80_000]), seed).trains
        assert all(first < second for first, second in pairwise(arrivals))
