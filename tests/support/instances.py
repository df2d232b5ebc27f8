"""Instances for tests."""

import random

import railgpu

MORNING = {
    "format": "railgpu-instance/1",
    "name": "morning",
    "trains": 2,
    "wagons": 10,
    "wagon_time": 7,
    "track_time": 3,
    "handling": 40,
    "safety": 1,
    "cranes": [{"wagon": 1}, {"wagon": 6, "ready": 30, "range": [4, 10]}],
    "timetable": [{"train": 2, "arrival": 60, "departure": 400}],
    "containers": [
        {"id": "A", "direction": "inbound", "train": 1, "wagon": 2, "due": 60},
        {"id": "B", "direction": "outbound", "train": 1, "wagon": 2, "release": 100},
        {"id": "C", "direction": "outbound", "train": 2, "wagon": 9, "slot": 2, "handling": 55},
        {"id": "D", "direction": "inbound", "train": 2, "wagon": 3, "after": ["C"]},
    ],
}
MORNING_MOVES = [
    {"container": "A", "crane": 1, "start": 7, "end": 50, "rehandled": True},
    {"container": "C", "crane": 2, "start": 60, "end": 121, "rehandled": False},
    {"container": "B", "crane": 1, "start": 100, "end": 198, "rehandled": True},
    {"container": "D", "crane": 1, "start": 207, "end": 253, "rehandled": False},
]


def morning(**changes):
    return railgpu.Instance(**MORNING | changes)


def morning_schedule():
    """Optimal."""
    return railgpu.Schedule(instance="morning", makespan=253, lateness=0, moves=MORNING_MOVES)


def random_instance(seed, containers=None, cranes=None, **changes):
    """A crowded little terminal. Over a few seeds, every rule comes into play."""
    dice = random.Random(seed)
    count, cranes = containers or dice.randint(1, 12), cranes or dice.randint(1, 4)
    trains, wagons, safety = dice.randint(1, 2), max(dice.randint(2, 7), count // 3), dice.randint(0, 1)
    track_time = dice.choice([0, 1, 3, 2.33])
    fields = {
        "trains": trains,
        "wagons": wagons,
        "wagon_time": dice.choice([0, 2, 7, 4.66]),
        "track_time": track_time,
        "handling": dice.choice([0, 0, 5] if track_time else [5]),
        "interference": dice.choice(["physical", "physical", "paper"]),
        "safety": safety,
        "cranes": _cranes(dice, cranes, safety + 1, trains, wagons),
        "timetable": [{"train": 1, "arrival": 5, "departure": 15 * count}] if dice.random() < 0.2 else [],
        "containers": _containers(dice, count, trains, wagons),
    } | changes
    try:
        return railgpu.Instance(**fields)
    except railgpu.InputError:  # the ranges left a wagon out
        return railgpu.Instance(**fields | {"cranes": [crane | {"range": None} for crane in fields["cranes"]]})


def _cranes(dice, count, spacing, trains, wagons):
    cranes, wagon = [], dice.randint(0, 2)
    for _ in range(count):
        reach = [wagon - dice.randint(0, wagons), wagon + dice.randint(0, wagons)] if dice.random() < 0.3 else None
        cranes.append(
            {"wagon": wagon, "row": dice.randint(1, trains + 2), "ready": dice.choice([0, 0, 12]), "range": reach}
        )
        wagon += spacing + dice.randint(0, 2)
    return cranes


def _containers(dice, count, trains, wagons):
    places = [(t, w, s) for t in range(1, trains + 1) for w in range(1, wagons + 1) for s in (1, 2, 3)]
    slots = dice.sample(places, (2 * count + 2) // 3 if len(places) > count else len(places))
    chosen = dice.sample([(way, *slot) for slot in slots for way in ("inbound", "outbound")], count)
    timed, ordered = dice.random() < 0.5, dice.random() < 0.5
    containers = []
    for number, (direction, train, wagon, slot) in enumerate(chosen):
        container = {"id": f"C{number}", "direction": direction, "train": train, "wagon": wagon, "slot": slot}
        if dice.random() < 0.3:
            container["handling"] = dice.randint(1, 20)
        if timed and dice.random() < 0.4:
            container["release"] = dice.randint(0, 5 * count)
            container["due"] = dice.choice([None, container["release"] + dice.randint(10, 40)])
        if ordered and number and dice.random() < 0.3:
            container["after"] = [f"C{dice.randrange(number)}" for _ in range(dice.randint(1, 2))]
        containers.append(container)
    dice.shuffle(containers)
    return containers


def random_candidate(instance, dice):
    """An order that respects precedence, and for each container a crane, from 1, that reaches it."""
    terminal, order = instance.terminal, []
    while len(order) < len(terminal.jobs):
        free = [i for i, job in enumerate(terminal.jobs) if i not in order and set(job.after) <= set(order)]
        order.append(dice.choice(free))
    return order, [dice.choice(cranes_for(terminal, job)) for job in terminal.jobs]


def cranes_for(terminal, job):
    return [number for number, crane in enumerate(terminal.cranes, 1) if crane.lowest <= job.wagon <= crane.highest]
