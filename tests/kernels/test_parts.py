"""Parts against the plans that they are cut from, prices against timing every place, and the join."""

import random

import numpy as np
import pytest

import railgpu
from railgpu.encoding.arrays import encode
from railgpu.encoding.plans import evaluated, job_times
from railgpu.encoding.schedules import schedule_of
from railgpu_kernels.core.turns import Turns
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.instances.parts.part import (
    FIRST_FREE,
    MOST_NODES,
    MOST_POSITIONS,
    NO_PROPOSAL,
    PADDING,
    TIME_BITS,
    EnergyWeights,
    NodeStop,
    Rules,
)
from railgpu_kernels.instances.parts.recreate import Modes, cheapest_insertion, time_routes
from railgpu_kernels.instances.parts.routes import energy_of
from railgpu_kernels.instances.parts.ruin import remove_string
from tests.support.instances import random_instance
from tests.support.rounds import PartsOf

# With floors so high that no finish is squared, the energy is linear and every price is exact.
LINEAR = EnergyWeights(busy=6, balance_bits=1, excess=8, target=0)
HIGH_FLOOR = 1 << TIME_BITS


def turns(parts, sharing_bits=0, steps=1000):
    return Turns(parts << sharing_bits, 1, steps, sharing_bits)


def linear_round(parts, seed, division):
    settings = parts.settings(seed, division)._replace(weights=LINEAR)
    parts.plan.timed.floors[:] = HIGH_FLOOR
    return settings, parts.run(settings)


def stops_of(memory, settings, part):
    """A part as it was cut. In plain Python a list does for a table."""
    moves = memory.scratch.cut_moves[part * MOST_POSITIONS :][: settings.shape.positions]
    return [NodeStop(*memory.scratch.stops[2 * part * MOST_NODES + move].item()) for move in moves]


def rules_of(memory, part, node):
    return Rules(*memory.scratch.rules[part * MOST_NODES + node].item())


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
        parts = PartsOf(random_instance(seed, containers=30, cranes=1))
        settings = parts.settings(seed, turns(4, steps=0))._replace(coarsening=0)
        memory = parts.run(settings)
        for part in range(4):
            stops, times = stops_of(memory, settings, part), {}
            time_routes(stops, times, len(stops), rules_of(memory, part, FIRST_FREE))
            closing = [stop.node for stop in stops].index(1)
            assert times[closing].arrival == parts.plan.current.score.cost, seed


def test_a_part_stands_for_every_job_of_its_cranes_once_and_is_nearly_full():
    padding = 0
    for seed in range(30):
        parts = PartsOf(random_instance(seed, containers=60, cranes=1 + seed % 6))
        settings = parts.settings(seed, turns(4, steps=0))
        memory, positions = parts.run(settings), parts.plan.timed.visits["position"]
        for part in range(4):
            nodes = [stop.node for stop in stops_of(memory, settings, part) if stop.node != PADDING]
            origins = memory.scratch.origins[part * MOST_NODES :][nodes]
            assert len(set(nodes)) == len(nodes) and origins["first_job"][[0, -1]].min() >= 60
            assert (positions[origins["first_job"][1:]] == positions[origins["last_job"][:-1]] + 1).all(), seed
            padding += settings.shape.positions - len(nodes)
    assert padding < 2 * 30 * 4


@pytest.mark.parametrize("due", [False, True])
def test_the_cheapest_place_is_the_one_that_timing_every_place_finds(due):
    """With one due time, that is, as the penalties of several are only estimated."""
    for seed in range(12):
        settings, memory = linear_round(PartsOf(unpaired(seed, due)), seed, turns(1, steps=0))
        whole = stops_of(memory, settings, 0)
        for job in whole:
            if not FIRST_FREE <= job.node < FIRST_FREE + memory.scratch.free_counts[0]:
                continue
            stops, times, rules = [stop for stop in whole if stop != job], {}, rules_of(memory, 0, job.node)
            bounds = time_routes(stops, times, len(stops), rules)
            found = cheapest_insertion(stops, times, len(stops), LINEAR, Modes(job, job, 0, 0), rules, bounds, 0)
            places = range(1, [stop.node for stop in stops].index(1) + 1)
            energies = {place: energy_of([*stops[:place], job, *stops[place:]], len(whole), LINEAR) for place in places}
            assert (energies[found.position], found.places) == (min(energies.values()), len(places)), seed


def test_a_ruin_takes_the_nearest_string_of_free_jobs_and_keeps_the_order():
    free = [FIRST_FREE + rank for rank in range(6)]
    nodes = [0, free[0], free[5], FIRST_FREE + 6, free[2], free[1], free[3], 1, free[4], 2]
    stops = [NodeStop(node, *8 * [0]) for node in nodes]

    def ruined(wanted, count):
        rest, removed = {}, {}
        is_valid = remove_string(stops, rest, len(stops), 6, wanted, count, removed, 0)
        assert [stop.node for stop in rest.values()] == [node for node in nodes if node not in removed.values()]
        return list(removed.values()) if is_valid else None

    assert ruined(free[4], 1) == [free[4]]
    assert ruined(free[4], 2) == [free[2], free[1]]  # neither across a depot, nor across a fixed segment
    assert ruined(free[0], 3) == [free[2], free[1], free[3]]
    assert ruined(free[0], 4) is None


def test_with_one_crane_a_proposal_gains_just_what_it_says():
    for seed in range(20):
        parts = PartsOf(unpaired(seed))
        settings, memory = linear_round(parts, seed, turns(1, sharing_bits=4))

        def energy(visits=parts.plan.timed.visits[:40]):
            return LINEAR.busy * visits["busy"].sum() + LINEAR.excess * visits["end"].max()

        before = energy()
        parts.plan.join(settings, 0, memory.outputs)
        assert energy() - before == memory.outputs.proposals["rise"][0] == memory.scratch.rises.min() < 0, seed
        assert 0 < memory.outputs.proposals["places"][0] <= 16 * (1000 + 8 * 20)


def test_the_gains_of_several_parts_add_up():
    parts = PartsOf(railgpu.generate_terminal(cranes=1, wagons=120))
    before = parts.plan.current.score.cost
    settings, memory = linear_round(parts, 0, turns(16))
    parts.plan.join(settings, 0, memory.outputs)
    best_alone = -memory.outputs.proposals["rise"].min() / (LINEAR.busy + LINEAR.excess)
    assert before - parts.plan.current.score.cost > 3 * best_alone > 0


def joined_rounds(instance, seed):
    """Yield the plan after each of a few hot rounds."""
    parts = PartsOf(instance, temperature=10**5)
    for number in range(4):
        settings = parts.settings(10 * seed + number, turns(16))
        parts.plan.join(settings, 10**6, parts.run(settings).outputs)
        yield parts


def test_whatever_is_joined_is_a_valid_plan_with_its_true_cost():
    improved = 0
    for seed in range(60):
        instance = random_instance(seed, containers=40, cranes=1 + seed % 6)
        opening = PartsOf(instance).plan.current.score
        *_, parts = joined_rounds(instance, seed)
        for solution in (parts.plan.best, parts.plan.current):
            assert evaluated(parts.arrays, solution.plan).score == solution.score < (NEVER, NEVER), seed
            assert railgpu.check(instance, schedule_of(instance.problem, parts.encoded, solution)) == [], seed
        improved += parts.plan.best.score < min(opening, parts.plan.current.score._replace(cost=NEVER))
    assert improved > 45


def estimated_and_true_ends(parts):
    estimated = parts.plan.timed.visits["end"][: parts.arrays.job_count]
    return estimated, job_times(parts.arrays, parts.plan.current.plan).end


def test_with_one_crane_the_joins_times_are_the_dispatchs():
    """That covers modes and precedences, and taking back the proposals that were refused."""
    for seed in range(60):
        for parts in joined_rounds(random_instance(seed, containers=40, cranes=1), seed):
            estimated, true = estimated_and_true_ends(parts)
            assert estimated.tolist() == true.tolist(), seed


def test_with_cranes_in_each_others_way_the_joins_times_are_mostly_the_dispatchs():
    shares, waits = [], 0
    for seed in range(10):
        for parts in joined_rounds(railgpu.generate_terminal(cranes=4, wagons=24, trucks=0.3, seed=seed), seed):
            estimated, true = estimated_and_true_ends(parts)
            shares.append((estimated == true).mean())
            visits = parts.plan.timed.visits[parts.plan.timed.order]
            is_released = visits["start"] == parts.arrays.jobs["release"][parts.plan.timed.order]
            waits += ((np.diff(visits["end"]) > visits["busy"][1:]) & ~is_released[1:]).sum()
    assert np.mean(shares) > 0.8 and waits > 40


def test_a_proposal_whose_arcs_have_gone_is_passed_over():
    parts = PartsOf(railgpu.generate_terminal(cranes=2))
    settings = parts.settings(0, turns(1, sharing_bits=3))
    found = parts.run(settings).outputs
    assert found.proposals["rise"][0] not in (0, NO_PROPOSAL)
    parts.plan.join(settings, 0, found)
    once = parts.plan.current.plan.tolist()
    parts.plan.join(parts.settings(0, settings.turns), 10**9, found)
    assert (
        parts.plan.current.plan.tolist()
        == once
        != PartsOf(railgpu.generate_terminal(cranes=2)).plan.current.plan.tolist()
    )


def test_times_that_have_to_be_rounded_are_searched_as_well_as_short_ones():
    short = railgpu.generate_terminal(trucks=0.3)

    def stretched(container):
        times = {field: getattr(container, field) for field in ("handling", "release", "due")}
        return container.replace(**{field: round(300.001 * time, 3) for field, time in times.items() if time})

    long = short.replace(wagon_time=2100, track_time=900, containers=list(map(stretched, short.containers)))
    assert encode(long.problem).jobs["release"].max() > 2**TIME_BITS
    one, other = (railgpu.solve(each, chains=4, iterations=1_000_000) for each in (short, long))
    assert (other.lateness, other.makespan) == (0, pytest.approx(300 * one.makespan, rel=0.02))
