"""Instances for tests."""

import railgpu
from tools.random_instances import random_instance as random_instance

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


def random_candidate(instance, dice):
    """An order that respects precedence, and for each container a crane, from 1, that reaches it."""
    terminal, order = instance.terminal, []
    while len(order) < len(terminal.jobs):
        free = [i for i, job in enumerate(terminal.jobs) if i not in order and set(job.after) <= set(order)]
        order.append(dice.choice(free))
    return order, [dice.choice(cranes_for(terminal, job)) for job in terminal.jobs]


def cranes_for(terminal, job):
    return [number for number, crane in enumerate(terminal.cranes, 1) if crane.lowest <= job.wagon <= crane.highest]
