"""Parts against the plans that they are cut from, prices against recomputing, and the join."""

import random

import numpy as np
import pytest

import railgpu
from railgpu.backends.base import Workload
from railgpu.backends.workshop import Workshop
from railgpu.encoding.arrays import encode
from railgpu.encoding.plans import evaluated
from railgpu.encoding.schedules import schedule_of
from railgpu.methods import starts
from railgpu.methods.anneal.parts import WINDOWS
from railgpu_kernels.decoding.routes import end_of, link, timed_energy, unlink
from railgpu_kernels.neighbours.recreate import cheapest_insertion
from railgpu_kernels.neighbours.ruin import restore, ruin
from railgpu_kernels.parts.cutting import Cut
from railgpu_kernels.parts.joining import Join
from railgpu_kernels.parts.pricing import Adaptation
from railgpu_kernels.programs.parts import load_part, part_at
from railgpu_kernels.state.layout import NEVER
from railgpu_kernels.state.parts import TIME_BITS, PartRound, PartWeights
from railgpu_kernels.state.randomness import random_bits
from railgpu_kernels.targets import cpu
from tests.support.instances import random_instance

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")  # the random numbers wrap around on purpose

LINEAR = PartWeights(busy=6, balance=0, spread=1, excess=8, target=0)
WORKLOAD = Workload("anneal", 16)


def cut(instance, seed=0, parts=4, start=starts.paper_start):
    encoded = encode(instance.problem)
    workshop = Workshop(encoded.arrays, WORKLOAD)
    workshop.load(start(encoded))
    return encoded, workshop, recut(workshop, seed, parts)


def recut(workshop, seed, parts):
    return workshop.cut(Adaptation(16, 64, 0, 0, 0), Cut(seed, parts, WINDOWS.outline._replace(jobs=12), 0))


def loaded(tables, index):
    part, work = part_at(tables, index), cpu.new_part_work()
    load_part(part, work)
    return part, work, timed_energy(part, work, LINEAR)


def route_of(work, route):
    moves = [2 * route]
    while (move := int(work.visits[moves[-1] >> 1]["next"])) != 2 * route:
        assert work.visits[move >> 1]["previous"] == moves[-1]
        moves.append(move)
    return moves


def proposed(encoded, tables, settings, spans):
    proposals = WORKLOAD.allocate_proposals(encoded.arrays, np.zeros)
    for span in spans:
        cpu.kernel("parts")(tables, cpu.new_part_work(), settings, proposals, (0, settings.chains), span)
    return proposals


def round_of(tables, seed=0, turns=1):
    return PartRound(seed, 0, 0, LINEAR, len(tables.parts), 16 // turns, turns, 1000)


def unpaired(seed, due=False):
    """One crane, releases, and no two containers in a slot."""
    rng = random.Random(seed)
    containers = [
        {"id": n, "direction": rng.choice(["load", "unload"]), "train": rng.randint(1, 3), "wagon": rng.randint(1, 12)}
        | {"slot": n + 1, "release": (release := rng.choice([0, 0, rng.randint(0, 900)]))}
        | ({"due": release + 300} if due and n == 20 else {})
        for n in range(40)
    ]
    return railgpu.Instance(
        trains=3, wagons=12, wagon_time=4, track_time=3, handling=9, cranes=1, containers=containers
    )


def test_with_one_crane_a_part_ends_just_when_its_plan_does():
    for seed in range(30):
        _, workshop, tables = cut(random_instance(seed, containers=30, cranes=1), seed)
        for index in range(4):
            part, work, _ = loaded(tables, index)
            last = route_of(work, 0)[-1]
            assert end_of(part.moves[last], work.visits[last >> 1]["arrival"]) == workshop.cost.makespan, seed
            assert len(route_of(work, 0)) == part.size


@pytest.mark.parametrize("due", [False, True])
def test_the_cheapest_place_is_the_one_that_timing_every_place_finds(due):
    """With one due time, that is, as the penalties of several are only estimated."""
    for seed in range(12):
        part, work, _ = loaded(cut(unpaired(seed, due), seed)[2], 0)
        for node in range(1, 1 + part.free, 3):
            old = int(work.visits[node]["previous"])
            unlink(work, 2 * node)
            rises, without = [], timed_energy(part, work, LINEAR)
            insertion, places = cheapest_insertion(part, work, LINEAR, node, 0), route_of(work, 0)
            for previous in places:
                link(part, work, 2 * node, previous)
                rises.append(timed_energy(part, work, LINEAR) - without)
                unlink(work, 2 * node)
            assert (insertion.rise, insertion.evaluated) == (min(rises), len(places)), seed
            assert rises[places.index(insertion.previous)] == insertion.rise
            link(part, work, 2 * node, old)


def test_restoring_undoes_a_ruin_however_far_it_was_recreated():
    flips = 0
    for seed in range(40):
        part, work, energy = loaded(cut(random_instance(seed, containers=30), seed)[2], 0)
        before = [route_of(work, route) for route in range(part.routes)]
        count = ruin(part, work, random_bits(seed, 1), random_bits(seed, 2))
        assert 0 < count == part.size - sum(len(route_of(work, route)) for route in range(part.routes))
        for removal in work.removals[: seed % (count + 1)]:
            link(part, work, int(removal["move"]) ^ 1, 0)
            flips += 1
        restore(part, work, count)
        assert [route_of(work, route) for route in range(part.routes)] == before, seed
        assert timed_energy(part, work, LINEAR) == energy
    assert flips > 20


def test_with_one_crane_a_proposal_gains_just_what_it_says():
    for seed in range(20):
        encoded, workshop, tables = cut(unpaired(seed), seed, parts=1)
        settings = round_of(tables, seed)
        proposals = proposed(encoded, tables, settings, [(0, 1000)])

        def energy(crane=workshop.work.cranes[0]):
            return LINEAR.busy * (crane["free"] - crane["idle"]) + LINEAR.excess * crane["free"]

        before = energy()
        assert workshop.join(Join(settings, 0, 0, 0), proposals) <= 16 * 1000
        assert energy() - before == proposals.outcomes["value"][:16].min() < 0, seed


def test_the_gains_of_several_parts_add_up():
    encoded, workshop, tables = cut(railgpu.generate_terminal(cranes=1, wagons=120), parts=16)
    before, settings = workshop.cost.makespan, round_of(tables)
    proposals = proposed(encoded, tables, settings, [(0, 1000)])
    workshop.join(Join(settings, 0, 0, 0), proposals)
    best_alone = -proposals.outcomes["value"][:16].min() / (LINEAR.busy + LINEAR.excess)
    assert before - workshop.cost.makespan > 3 * best_alone > 0


@pytest.mark.parametrize("is_local", [0, 1])
def test_whatever_is_joined_is_a_valid_plan_with_its_true_cost(is_local):
    improved = 0
    for seed in range(40):
        instance = random_instance(seed, containers=40, cranes=1 + seed % 6)
        encoded, workshop, _ = cut(instance, seed)
        opening = workshop.cost
        for number in range(3):
            settings = round_of(tables := recut(workshop, seed + number, 16), seed)
            workshop.join(Join(settings, 10**6, 0, is_local), proposed(encoded, tables, settings, [(0, 1000)]))
            assert workshop.cost.lateness != NEVER
        assert evaluated(encoded.arrays, workshop.best.plan).cost == workshop.best_cost <= workshop.cost, seed
        assert railgpu.check(instance, schedule_of(instance.problem, encoded, workshop.best)) == [], seed
        improved += workshop.best_cost < opening
    assert improved > 30


def test_splitting_a_round_between_turns_changes_nothing():
    encoded, _, tables = cut(railgpu.generate_terminal(trucks=0.3))
    settings = round_of(tables, turns=4)._replace(temperature=10**5)
    whole, split = (proposed(encoded, tables, settings, spans) for spans in ([(0, 4000)], [(0, 1000), (1000, 4000)]))
    assert whole.outcomes.tolist() == split.outcomes.tolist() and (whole.details == split.details).all()


def test_times_that_have_to_be_rounded_are_searched_as_well_as_short_ones():
    short = railgpu.generate_terminal(trucks=0.3)

    def stretched(container):
        times = {field: getattr(container, field) for field in ("handling", "release", "due")}
        return container.replace(**{field: round(300.001 * time, 3) for field, time in times.items() if time})

    long = short.replace(wagon_time=2100, track_time=900, containers=list(map(stretched, short.containers)))
    assert encode(long.problem).jobs["release"].max() > 2**TIME_BITS
    one, other = (railgpu.solve(each, chains=4, iterations=1_000_000) for each in (short, long))
    assert (other.lateness, other.makespan) == (0, pytest.approx(300 * one.makespan, rel=0.02))
