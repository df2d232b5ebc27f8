"""Small random days that use every rule: swaps, stacks, relays, breaks, and trains in turn on a track."""

import random
from contextlib import suppress
from itertools import count
from typing import Any

import railgpu
from railgpu.model.days.terms import FIRST_RELEASED

Fields = dict[str, Any]
LENGTH = 120


def random_day(seed: int, containers: int | None = None, cranes: int | None = None) -> railgpu.Day:
    """The first of that seed's that is valid."""
    for attempt in count():
        with suppress(railgpu.InputError):
            return railgpu.Day(**random_fields(random.Random(f"{seed}/{attempt}"), containers, cranes))
    raise AssertionError


def random_fields(rng: random.Random, containers: int | None = None, cranes: int | None = None) -> Fields:
    """They may not make a valid day."""
    crane_count = cranes or rng.randint(1, 4)
    gap = rng.choice([1, 9, 20] if (cranes or 0) < 5 else [1, 3])
    arrivals = [0, rng.choice([0, 40]), 400, 900][: rng.randint(2, 4)]
    trains = [_train(rng, number, arrival) for number, arrival in enumerate(arrivals)]
    names = [f"U{number}" for number in range(containers or rng.randint(0, 12))]
    weights = {term: rng.choice([0, 1, 50]) for term in FIRST_RELEASED}
    return {
        "gantry_speed": rng.choice([60, 150, 77]),
        "trolley_speed": rng.choice([30, 100]),
        "handling": rng.choice([1, 40, 12.345]),
        "gap": gap,
        "rails": [0, LENGTH],
        "shunting": rng.choice([0, 60]),
        "tracks": {"1": 0, "2": 5},
        "road": 12,
        "storage": rng.choice([{"A": 18}, {"A": 18, "B": -6}, {"A": 12, "B": 12}]),
        "objective": rng.choice([None, weights]),
        "cranes": [_crane(rng, k, crane_count) for k in range(crane_count)],
        "trains": trains,
        "containers": [_container(rng, name, names[:number], trains) for number, name in enumerate(names)],
    }


def _train(rng: random.Random, number: int, arrival: int) -> Fields:
    stay = {"arrival": arrival, "departure": rng.choice([None, arrival + 150, arrival + 350])}
    wagons: Any = rng.choice([{"wagons": 3, "wagon_length": 39}, {"wagons": [19.7, 34.2, 26.7, 29.6]}])
    lies = {"head": LENGTH - 1, "reversed": True} if rng.random() < 0.5 else {}
    return {"name": f"T{number}", "track": str(1 + number % 2)} | stay | wagons | lies


def _crane(rng: random.Random, k: int, cranes: int) -> Fields:
    x = (2 * k + 1) * LENGTH // (2 * cranes)
    zone = LENGTH // cranes
    starts = sorted(rng.sample(range(100, 1200, 200), rng.choice([0, 0, 1, 2])))
    breaks = [{"start": at, "end": at + rng.choice([0, 90, 150]), "x": rng.choice([None, x - 3])} for at in starts]
    limited = [max(0, x - zone * 3 // 4), min(LENGTH, x + zone * 3 // 4)]
    return {"x": x, "ready": rng.choice([0, 0, 70]), "breaks": breaks, "range": rng.choice([None, limited])}


def _container(rng: random.Random, name: str, earlier: list[str], trains: list[Fields]) -> Fields:
    kinds = rng.choice(
        [("train", "train"), *((a, b) for a in ("train", "truck", "storage") for b in ("train", "storage"))]
    )
    kinds = kinds[::-1] if rng.random() < 0.5 else kinds
    numbers = sorted(rng.choices(range(len(trains)), k=2), key=lambda number: number // 2)
    places = [
        _place(rng, kind, trains[n], is_origin)
        for kind, n, is_origin in zip(kinds, numbers, (True, False), strict=True)
    ]
    for place in places:
        place["after"] = rng.sample(earlier, 1) if earlier and rng.random() < 0.12 else []
    return {"id": name, "from": places[0], "to": places[1], "handling": rng.choice([None, None, 25])}


def _place(rng: random.Random, kind: str, train: Fields, is_origin: bool) -> Fields:
    x = rng.randint(0, LENGTH)
    if kind == "train":
        return {
            "at": kind,
            "train": train["name"],
            "wagon": rng.randint(1, 3),
            "slots": rng.choice([[], [rng.randint(1, 40)]]),
        }
    if kind == "truck":
        times = {
            "arrival": rng.choice([None, rng.randint(0, 900)]),
            "due": rng.choice([None, None, rng.randint(0, 1200)]),
        }
        return {"at": kind, "x": rng.choice([None, None, x])} | times
    is_given = is_origin or rng.random() < 0.5
    return {"at": kind, "row": "A" if is_given else None, "x": x if is_origin or rng.random() < 0.3 else None}
