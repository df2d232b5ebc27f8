"""The rule checker names each broken rule, and agrees with a twin that compares every pair."""

import random
from itertools import product

import pytest

import railgpu
from railgpu.checking.instances.totals import totalled
from railgpu.model import lowering
from railgpu.timeline.instance_geometry import InstanceGeometry
from railgpu.timeline.kinds import timeline_of
from tests.support import plain
from tests.support.instances import MORNING_MOVES, morning, morning_schedule, random_candidate, random_instance


def broken(instance, moves):
    return {v.rule for v in railgpu.check(instance, totalled(instance, [railgpu.Move(**move) for move in moves]))}


def edited(name, **changes):
    return [move | changes if move["container"] == name else move for move in MORNING_MOVES]


def test_the_documented_schedule_is_valid():
    assert railgpu.check(morning(), morning_schedule()) == []


@pytest.mark.parametrize(
    ("moves", "rules"),
    [
        (MORNING_MOVES[:3], {"once"}),
        (MORNING_MOVES + MORNING_MOVES[:1], {"once"}),
        (edited("D", container="Z"), {"once"}),
        (edited("D", crane=3), {"crane"}),
        (edited("D", end=254), {"duration"}),
        (edited("A", start=6.999, end=49.999), {"travel"}),
        (edited("B", start=99, end=197), {"release"}),
        (edited("A", rehandled=False), {"re-handling"}),
        (edited("C", start=160, end=221), {"precedence"}),
        (edited("D", crane=2, start=300, end=346), {"range"}),
    ],
)
def test_one_edit_breaks_one_rule(moves, rules):
    assert broken(morning(), moves) == rules


def test_a_pair_must_not_overlap_even_on_two_cranes():
    instance = morning(interference="paper", cranes=[{"wagon": 2}, {"wagon": 2}], containers=morning().containers[:2])
    moves = [MORNING_MOVES[0] | {"start": 90, "end": 133}, MORNING_MOVES[2] | {"crane": 2}]
    assert broken(instance, moves) == {"pair"}


def test_a_crane_that_is_not_ready_stands_in_the_way():
    load = {"id": "A", "direction": "load", "train": 2, "wagon": 5}
    instance = morning(cranes=[{"wagon": 4}, {"wagon": 6, "ready": 100}], timetable=[], containers=[load])
    assert broken(instance, [{"container": "A", "crane": 1, "start": 106, "end": 152}]) == {"interference"}
    assert broken(instance, [{"container": "A", "crane": 1, "start": 107, "end": 153}]) == set()


@pytest.mark.parametrize("changes", [{"makespan": 252}, {"lateness": 1}, {"lower_bound": 253.001}])
def test_stated_figures_are_checked(changes):
    assert len(railgpu.check(morning(), morning_schedule().replace(**changes))) == 1


def test_interference_agrees_with_comparing_every_pair():
    verdicts = []
    for seed in range(600):
        rng, instance = random.Random(seed), random_instance(seed, cranes=2 + seed % 3)
        moves = plain.schedule_of(instance, *random_candidate(instance, rng)).moves
        crane, since, delay = rng.choice(moves).crane, rng.choice(moves).start, rng.choice([0.001, 1, 9, 30])
        moves = [
            m.replace(start=m.start + delay, end=m.end + delay) if m.crane == crane and m.start >= since else m
            for m in moves
        ]
        schedule = totalled(instance, moves)
        rules = {violation.rule for violation in railgpu.check(instance, schedule)}
        if not rules & {"travel", "duration"}:
            verdicts.append(plain.interferes(instance.terminal, timeline_of(instance, schedule).moves))
            assert ("interference" in rules) == verdicts[-1], seed
    assert min(verdicts.count(True), verdicts.count(False)) > 100


def test_key_figures():
    key = railgpu.figures(morning(), morning_schedule().replace(lower_bound=230))
    first = key.cranes[0]
    assert (first.moves, first.wagons, first.loaded, first.empty, first.waiting) == (3, (2, 3), 187, 22, 44)
    assert (key.dual_cycles, key.rehandles, key.train_finish, key.late) == (1, 1, {1: 198, 2: 253}, {})
    assert key.gap == pytest.approx(10)


def test_the_checkers_geometry_agrees_with_the_problem_and_with_the_released_view():
    for seed in range(300):
        instance = random_instance(seed)
        problem, terminal, geometry = instance.problem, instance.terminal, InstanceGeometry(instance)
        assert [(start.target, start.end) for start in geometry.standstills()] == [
            crane[:2] for crane in problem.cranes
        ]
        for index, job in enumerate(problem.jobs):
            assert geometry.partners.get(job.id) == (None if job.partner is None else problem.ids[job.partner])
            move = railgpu.Move(container=job.id, crane=1, start=0, end=10**6)
            for is_rehandled in {False, job.partner is not None}:
                pick, drop, duration = job.course(is_rehandled)
                stop = geometry.stop_of(move, is_rehandled, is_fetch=False, is_fact=False)
                assert (stop.origin, stop.target, stop.duration) == (pick, drop, duration), seed
                assert terminal.shape(terminal.jobs[index], is_rehandled) == (pick.y, drop.y, duration), seed
            assert geometry.earliest_start(stop) == job.release, seed
            assert geometry.lateness(stop) == (0 if job.due is None else stop.end - job.due), seed
        for (number, crane), wagon in product(enumerate(problem.cranes), range(-10, 25)):
            assert geometry.reaches(number, wagon) == (crane.lowest <= wagon <= crane.highest), seed


def test_a_fault_in_the_searchs_geometry_never_reaches_a_user(monkeypatch):
    lifts = lowering._courses
    monkeypatch.setattr(lowering, "_courses", lambda *given: [lift._replace(duration=1000) for lift in lifts(*given)])
    with pytest.raises(railgpu.SolverError, match=r"invalid schedule \(duration"):
        railgpu.solve(morning(), iterations=10)
