"""Instances that use every rule, for the tests and the GPU report."""

import random
from typing import Any

import railgpu

Fields = dict[str, Any]


def random_instance(
    seed: int, containers: int | None = None, cranes: int | None = None, **changes: Any
) -> railgpu.Instance:
    """A crowded little terminal. Over a few seeds, every rule comes into play."""
    rng = random.Random(seed)
    count = containers or rng.randint(1, 12)
    cranes = cranes or rng.randint(1, 4)
    trains = rng.randint(1, 2)
    wagons = max(rng.randint(2, 7), count // 3)
    safety = rng.randint(0, 1)
    track_time = rng.choice([0, 1, 3, 2.33])
    fields: Fields = {
        "trains": trains,
        "wagons": wagons,
        "wagon_time": rng.choice([0, 2, 7, 4.66]),
        "track_time": track_time,
        "handling": rng.choice([0, 0, 5] if track_time else [5]),
        "interference": rng.choice(["physical", "physical", "paper"]),
        "safety": safety,
        "cranes": _cranes(rng, cranes, safety + 1, trains, wagons),
        "timetable": [{"train": 1, "arrival": 5, "departure": 15 * count}] if rng.random() < 0.2 else [],
        "containers": _containers(rng, count, trains, wagons),
    } | changes
    try:
        return railgpu.Instance(**fields)
    except railgpu.InputError:  # the ranges left a wagon out
        return railgpu.Instance(**fields | {"cranes": [crane | {"range": None} for crane in fields["cranes"]]})


def _cranes(rng: random.Random, count: int, spacing: int, trains: int, wagons: int) -> list[Fields]:
    cranes = []
    wagon = rng.randint(0, 2)
    for _ in range(count):
        reach = [wagon - rng.randint(0, wagons), wagon + rng.randint(0, wagons)] if rng.random() < 0.3 else None
        cranes.append(
            {"wagon": wagon, "row": rng.randint(1, trains + 2), "ready": rng.choice([0, 0, 12]), "range": reach}
        )
        wagon += spacing + rng.randint(0, 2)
    return cranes


def _containers(rng: random.Random, count: int, trains: int, wagons: int) -> list[Fields]:
    places = [(t, w, s) for t in range(1, trains + 1) for w in range(1, wagons + 1) for s in (1, 2, 3)]
    slots = rng.sample(places, (2 * count + 2) // 3 if len(places) > count else len(places))
    chosen = rng.sample([(way, *slot) for slot in slots for way in ("inbound", "outbound")], count)
    timed = rng.random() < 0.5
    ordered = rng.random() < 0.5
    containers = []
    for number, (direction, train, wagon, slot) in enumerate(chosen):
        container: Fields = {"id": f"C{number}", "direction": direction, "train": train, "wagon": wagon, "slot": slot}
        if rng.random() < 0.3:
            container["handling"] = rng.randint(1, 20)
        if timed and rng.random() < 0.4:
            container["release"] = rng.randint(0, 5 * count)
            container["due"] = rng.choice([None, container["release"] + rng.randint(10, 40)])
        if ordered and number and rng.random() < 0.3:
            container["after"] = [f"C{rng.randrange(number)}" for _ in range(rng.randint(1, 2))]
        containers.append(container)
    rng.shuffle(containers)
    return containers
