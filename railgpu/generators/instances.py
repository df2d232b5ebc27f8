"""Random instances. The same arguments give the same instance on every machine."""

import random
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from railgpu.generators.drawing import below, sample
from railgpu.model import limits
from railgpu.model.instance import Instance
from railgpu.support.arguments import require_between
from railgpu.support.values import plain

# The paper does not publish these. They are inferred from its results; see docs/paper.md.
PAPER_WAGONS = 33
PAPER_SETTINGS: dict[str, Any] = {"wagon_time": 4.66, "track_time": 2.33, "interference": "paper"}

WAGON_TIME = 7
TRACK_TIME = 3
HANDLING_TIMES = (40, 45, 45, 50, 75)
TRUCK_WINDOW = 480
QUAY_BAY_CAPACITY = 600

Containers = list[dict[str, Any]]


def generate_paper(
    *,
    cranes: int = 2,
    trains: int = 2,
    wagons: int = PAPER_WAGONS,
    probability: float = 0.75,
    inbound: int | None = None,
    outbound: int | None = None,
    seed: int = 0,
) -> Instance:
    """The paper's class (§5.1): each wagon has an inbound and an outbound container, each with `probability`.

    `inbound` and `outbound` give exact counts instead, as in the rows of its Tables 4 and 5.
    """
    require_between("probability", probability, 0, 1)
    _require_size(cranes, trains, wagons)
    rng = random.Random(plain(seed))
    places = trains * wagons
    counts = [
        sum(rng.random() < probability for _ in range(places)) if count is None else count
        for count in (inbound, outbound)
    ]
    for name, count in zip(("inbound", "outbound"), counts, strict=True):
        require_between(name, count, 0, min(places, limits.MAX_CONTAINERS))
    containers = _scatter(rng, trains, wagons, 1, counts)
    name = f"{cranes}-{trains}-{counts[0]}-{counts[1]}"
    return Instance(name=name, trains=trains, wagons=wagons, cranes=cranes, containers=containers, **PAPER_SETTINGS)


def generate_terminal(
    *,
    cranes: int = 3,
    trains: int = 3,
    wagons: int = 40,
    containers: int | None = None,
    trucks: float = 0,
    seed: int = 0,
) -> Instance:
    """A working terminal, with handling times, the physical rule and a safety gap of one wagon.

    By default 70% of the wagons are unloaded and 70% loaded; more `containers` than fit take further slots.
    A share `trucks` of them has a truck that waits for eight minutes.
    """
    require_between("trucks", trucks, 0, 1)
    _require_size(cranes, trains, wagons)
    count = trains * wagons * 7 // 5 if containers is None else containers
    require_between("containers", count, 0, limits.MAX_CONTAINERS)
    rng = random.Random(plain(seed))
    slots = max(1, -(-count // (2 * trains * wagons)))
    listed = _scatter(rng, trains, wagons, slots, [count // 2, count - count // 2])
    for container in listed:
        container["handling"] = HANDLING_TIMES[below(rng, len(HANDLING_TIMES))]
    work = sum(c["handling"] + (trains + 2 - c["train"]) * TRACK_TIME for c in listed) // cranes
    for container in listed:
        if rng.random() < trucks:
            release = 30 * below(rng, 1 + min(work * 15 // 16, limits.MAX_SECONDS - TRUCK_WINDOW) // 30)
            container.update(release=release, due=release + TRUCK_WINDOW)
    return Instance(
        name=f"{'trucks' if trucks else 'yard'}-{cranes}-{trains}-{count}",
        trains=trains,
        wagons=wagons,
        wagon_time=WAGON_TIME,
        track_time=TRACK_TIME,
        safety=1,
        cranes=cranes,
        containers=listed,
    )


def generate_quay(*, cranes: int = 4, wagons: int = 15, containers: int = 50, seed: int = 0) -> Instance:
    """Quay cranes at a half-full ship: a wagon is a bay, and its tasks are done in a fixed order."""
    _require_size(cranes, 1, wagons)
    require_between("containers", containers, 0, limits.MAX_CONTAINERS)
    rng = random.Random(plain(seed))
    bays = sorted(1 + below(rng, wagons) for _ in range(containers))
    weights = [0.02 + rng.random() ** 2 for _ in bays]
    scale = wagons * QUAY_BAY_CAPACITY / 2 / sum(weights) if bays else 0
    tasks: Containers = [
        {"id": f"T{number}", "direction": "outbound", "train": 1, "wagon": bay, "handling": 1 + int(weight * scale)}
        for number, (bay, weight) in enumerate(zip(bays, weights, strict=True), 1)
    ]
    for earlier, task in pairwise(tasks):
        if task["wagon"] == earlier["wagon"]:
            task.update(slot=earlier.get("slot", 1) + 1, after=[earlier["id"]])
    name = f"quay-{cranes}-{wagons}-{containers}"
    return Instance(
        name=name, trains=1, wagons=wagons, wagon_time=1, track_time=0, safety=1, cranes=cranes, containers=tasks
    )


def _require_size(cranes: int, trains: int, wagons: int) -> None:
    require_between("cranes", cranes, 1, limits.MAX_CRANES)
    require_between("trains", trains, 1, limits.MAX_TRAINS)
    require_between("wagons", wagons, 1, limits.MAX_WAGONS)


def _scatter(rng: random.Random, trains: int, wagons: int, slots: int, counts: Sequence[int]) -> Containers:
    containers = []
    for direction, count in zip(("inbound", "outbound"), counts, strict=True):
        for place in sample(rng, trains * wagons * slots, count):
            train = 1 + place // slots // wagons
            wagon = 1 + place // slots % wagons
            slot = 1 + place % slots
            name = f"{direction[0].upper()}{train}-{wagon}" + (f"-{slot}" if slots > 1 else "")
            containers.append({"id": name, "direction": direction, "train": train, "wagon": wagon, "slot": slot})
    return containers
