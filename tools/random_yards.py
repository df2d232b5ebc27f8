"""Small random days with a yard that use every rule: nearly full stacks, given bays, visits, slots and a cut-off."""

import random
from contextlib import suppress
from itertools import count

import railgpu
from railgpu.model.days.stacks import Stacks
from railgpu.support.faults import silenced
from tools.random_days import LENGTH, Fields, random_fields

KINDS = {"20ft": {"length": 6.06}, "40ft": {"length": 12.19, "handling": 50}, "swap": {"length": 7.82, "stacks": False}}


def random_yard(seed: int) -> railgpu.Day:
    """The first of that seed's that is valid. It may still be too full for any plan."""
    for attempt in count():
        with suppress(railgpu.InputError), silenced():
            return railgpu.Day(**_yard_fields(random.Random(f"yard/{seed}/{attempt}")))
    raise AssertionError


def _yard_fields(rng: random.Random) -> Fields:
    fields = random_fields(rng)
    storage = {name: _row(rng, y) for name, y in (("A", 18), ("B", rng.choice([18, 21, -6])))[: rng.choice([1, 2, 2])]}
    kinds = {name: kind | {"rows": rng.choice([None, None, None, ["A"]])} for name, kind in KINDS.items()}
    fields |= {
        "storage": storage | ({"C": 30} if rng.random() < 0.15 else {}),
        "kinds": rng.choice([{}, kinds, kinds]),
        "reserve": rng.choice([0, 100]),
        "cut_off": rng.choice([None, None, 60]),
        "driving": rng.choice([120, 0, 35.5]),
    }
    if fields["objective"]:
        fields["objective"] |= {term: rng.choice([0, 1, 50]) for term in ("reserve", "digging")}
    units = fields["containers"]
    bays = sum(row["bays"] * row["tiers"] for row in storage.values())
    for number in range(round(bays * rng.choice([0, 0.2, 0.5, 0.9]))):
        units.append({"id": f"S{number}", "from": {"at": "storage"}, "to": {"at": "stay"}})
    for unit in units:
        unit["kind"] = rng.choice(list(fields["kinds"])) if fields["kinds"] else None
        _choose_target(rng, fields, unit["to"])
    _name_trucks(rng, [unit[end] for unit in units for end in ("from", "to") if unit[end]["at"] == "truck"])
    _stack_opening_stock(rng, fields)
    return fields


def _row(rng: random.Random, y: int) -> Fields:
    bay_length = rng.choice([3, 6.5, 6.5, 13])
    bays = rng.randint(3, min(12, int(LENGTH // bay_length)))
    first = rng.uniform(0, LENGTH - bays * bay_length)
    return {"y": y, "bays": bays, "bay_length": bay_length, "tiers": rng.randint(1, 4), "first": round(first, 1)}


def _choose_target(rng: random.Random, fields: Fields, place: Fields) -> None:
    if place["at"] in ("storage", "stay"):
        place["leaves"] = rng.choice([None, -50, 1000, 2000, 3000])
    if place["at"] == "storage":
        row = rng.choice([None, None, *fields["storage"]])
        place |= {"row": row, "x": place["x"] if row == "C" else None}
        if row != "C" and rng.random() < 0.2:
            place["bay"] = rng.randint(1, 3)


def _name_trucks(rng: random.Random, places: list[Fields]) -> None:
    visits: list[Fields] = [
        {"truck": "L1", "arrival": rng.choice([None, 200])},
        {"truck": "L2", "arrival": 100, "until": 500},
    ]
    for place in places:
        place |= rng.choice([*visits, {}, {}, {"arrival": 100, "until": 500}])


def _stack_opening_stock(rng: random.Random, fields: Fields) -> None:
    """Stock that finds no room is left out, and any other such container comes by truck."""
    terminal = railgpu.Day(**fields | {"containers": []})
    yard = terminal.yard
    stored = [unit for unit in fields["containers"] if unit["from"]["at"] == "storage"]
    stacks = Stacks(yard, {unit["id"]: railgpu.Unit.model_construct(kind=unit["kind"]) for unit in stored})
    for unit in rng.sample(stored, len(stored)):
        spots = [
            spot for row in yard.rows for spot in yard.spots(unit["kind"], row) if not stacks.obstacle(unit["id"], spot)
        ]
        if yard.unlimited_rows and rng.random() < 0.2:
            unit["from"] |= {"row": "C", "x": rng.randint(0, LENGTH)}
        elif spots:
            spot = max(rng.choices(spots, k=3), key=lambda spot: len(stacks.stack_on(spot)))
            stacks.put(unit["id"], spot)
            unit["from"] |= {"row": spot.row, "x": None, "bay": spot.bay, "tier": stacks.tier_of(unit["id"])}
        elif unit["to"]["at"] == "stay":
            fields["containers"].remove(unit)
        else:
            unit["from"] = {"at": "truck"}
