"""A small day with a good schedule, and a plain twin of the rule on interference."""

import random
from contextlib import suppress
from itertools import combinations, count

import numpy as np

import railgpu
from tools.random_days import LENGTH, random_fields

EXAMPLE = {
    "name": "example",
    **{"gantry_speed": 120, "trolley_speed": 60, "handling": 60, "gap": 30, "rails": [0, 200], "shunting": 600},
    **{"tracks": {"1": 0, "2": 5}, "road": 12, "storage": {"A": 18}},
    "cranes": [{"x": 20}, {"x": 150, "breaks": [{"start": 300, "end": 900}]}],
    "trains": [
        {"name": "41850", "track": "1", "departure": 1200, "head": 10, "wagons": [19.7, 34.2, 26.7]},
        {"name": "50112", "track": "2", "arrival": 60, "head": 190, "reversed": True, "wagons": 6},
        {"name": "41852", "track": "1", "arrival": 1800, "departure": 5400, "wagons": 8},
    ],
    "containers": [
        {"id": "A", "from": {"at": "train", "train": "41850", "wagon": 2}, "to": {"at": "truck", "arrival": 2000}},
        {"id": "B", "from": {"at": "truck", "arrival": 0}, "to": {"at": "train", "train": "41850", "wagon": 2}},
        {
            "id": "C",
            "from": {"at": "train", "train": "41850", "wagon": 3},
            "to": {"at": "train", "train": "50112", "wagon": 2},
        },
        {
            "id": "D",
            "from": {"at": "storage", "row": "A", "x": 90},
            "to": {"at": "train", "train": "41852", "wagon": 4, "slots": [1]},
            "handling": 90,
            "notes": {"Type": "trailer"},
        },
    ],
}
MOVES = [
    ("B", 1, 0, 66, ("road", 20), ("A", 20)),
    ("C", 2, 60, 161.5, ("1", 77), ("2", 160)),
    ("A", 1, 84, 162, ("1", 47), ("A", 20)),
    ("B", 1, 162, 240, ("A", 20), ("1", 47)),
    ("D", 1, 1800, 1908, ("A", 90), ("1", 70)),
    ("A", 1, 2000, 2066, ("A", 20), ("road", 20)),
]


def example(**changes):
    return railgpu.Day(**EXAMPLE | changes)


def schedule_of(rows=MOVES, **totals):
    moves = [
        {"container": name, "crane": crane, "start": start, "end": end}
        | {key: {"row": row, "x": x} for key, (row, x) in (("from", origin), ("to", target))}
        for name, crane, start, end, origin, target in rows
    ]
    return railgpu.DaySchedule(**{"instance": "example", "makespan": 2066, "cost": 52474.5, "moves": moves} | totals)


def cranes_clash(day, schedule):
    """Every second of every stop against every second of every other; so all times have to be whole seconds."""
    pace, instants = 60 / day.gantry_speed, [[] for _ in day.cranes]
    for own, crane in zip(instants, day.cranes, strict=True):
        for start, end, x in [(-1, crane.ready, None), *((pause.start, pause.end, pause.x) for pause in crane.breaks)]:
            own += [(time, crane.x if x is None else x) for time in range(int(start), int(end) + 1)]
    for move in schedule.moves:
        way, leaves = move.target.x - move.origin.x, move.start + day.handling / 2
        for time in range(int(move.start), int(move.end) + 1):
            gone = min(max(0, time - leaves) / pace, abs(way))
            instants[move.crane - 1].append((time, move.origin.x + np.sign(way) * gone))
    for low, high in combinations(range(len(instants)), 2):
        (t, x), (other_t, other_x) = np.array(instants[low]).T, np.array(instants[high]).T
        if ((x[:, None] - other_x + (high - low) * day.gap) * pace > abs(t[:, None] - other_t)).any():
            return True
    return False


def awkward_day(seed):
    """A valid random day with long breaks, narrow ranges and trucks at fixed places."""
    for attempt in count():
        rng = random.Random(f"awkward/{seed}/{attempt}")
        fields = random_fields(rng, rng.randint(1, 8))
        zone = LENGTH // len(fields["cranes"])
        for crane in fields["cranes"]:
            starts = sorted(rng.sample(range(0, 1500, 50), rng.choice([0, 1, 1, 2])))
            crane["breaks"] = [{"start": at, "end": at + rng.choice([200, 1800, 20_000])} for at in starts]
            reach = rng.choice([zone // 2 + 1, zone * 2 // 3, zone, LENGTH])
            crane["range"] = [max(0, crane["x"] - reach), min(LENGTH, crane["x"] + reach)]
        for place in (each[end] for each in fields["containers"] for end in ("from", "to")):
            if place["at"] == "truck" and rng.random() < 0.8:
                place["x"] = rng.randint(0, LENGTH)
        with suppress(railgpu.InputError):
            return railgpu.Day(**fields)
    raise AssertionError
