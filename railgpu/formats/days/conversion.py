"""A day that stands for an instance."""

from typing import Any

from railgpu.model.days.day import Day
from railgpu.model.fields import milliseconds
from railgpu.model.instance import Container, Instance
from railgpu.support.faults import notice

WAGON_METRES = 20
ROW_METRES = 5
STORAGE = "S"


def day_of(instance: Instance) -> Day:
    """Each train has a track of its own, each truck stands beside its wagon, and the cost is the makespan."""
    _note_differences(instance)
    count = len(instance.problem.cranes)
    gap = (instance.safety + 1) * WAGON_METRES
    row_metres = ROW_METRES if instance.track_time else 0
    xs = [_x(crane.start.x) for crane in instance.problem.cranes]
    for k in range(1, count):  # the paper's rule lets them start closer
        xs[k] = max(xs[k], xs[k - 1] + gap)
    rails = min(xs[0], _x(1)) - count * gap, max(xs[-1], _x(instance.wagons)) + count * gap
    cranes: list[dict[str, Any]] = [
        {"x": x, "ready": c.ready / 1000} for x, c in zip(xs, instance.problem.cranes, strict=True)
    ]
    for crane, given in zip(cranes, () if isinstance(instance.cranes, int) else instance.cranes, strict=False):
        crane["range"] = given.range and (max(rails[0], _x(given.range[0])), min(rails[1], _x(given.range[1])))
    times = {entry.train: entry for entry in instance.timetable}
    numbers = range(1, instance.trains + 1)
    trains = [
        {"name": instance.train_name(n), "track": str(n), "wagons": instance.wagons}
        | ({"arrival": times[n].arrival, "departure": times[n].departure} if n in times else {})
        for n in numbers
    ]
    fields: dict[str, Any] = {
        "gantry_speed": 60_000 / _pace(instance.wagon_time, WAGON_METRES),
        "trolley_speed": 60_000 / _pace(instance.track_time, ROW_METRES),
        "tracks": {str(n): (n - 1) * row_metres for n in numbers},
        "storage": {
            STORAGE
            + "'"
            * sum(name.upper().startswith(STORAGE) and len(name) == 1 for name in instance.train_names): instance.trains
            * row_metres
        },
        "road": (instance.trains + 1) * row_metres,
        "objective": {"makespan": 1},
        "containers": [_unit(instance, container) for container in instance.containers],
    }
    shared = {field: getattr(instance, field) for field in ("name", "start", "time_zone")}
    return Day(
        **shared, **fields, handling=instance.handling or 0.001, gap=gap, rails=rails, cranes=cranes, trains=trains
    )


def _x(wagon: int) -> int:
    return wagon * WAGON_METRES - WAGON_METRES // 2


def _pace(seconds: float, metres: int) -> int:
    return max(1, round(milliseconds(seconds) / metres))


def _unit(instance: Instance, container: Container) -> dict[str, Any]:
    train = {
        "at": "train",
        "train": instance.train_name(container.train),
        "wagon": container.wagon,
        "slots": [container.slot],
    }
    truck = {"at": "truck", "x": _x(container.wagon), "arrival": container.release or None, "due": container.due}
    origin, target = (truck, train) if container.direction == "inbound" else (train, truck)
    handling = container.handling if container.handling != 0 else 0.001
    return {"id": container.id, "from": origin, "to": target | {"after": container.after}, "handling": handling}


def _note_differences(instance: Instance) -> None:
    cranes = () if isinstance(instance.cranes, int) else instance.cranes
    jobs = instance.problem.jobs
    is_rounded = (
        _pace(instance.wagon_time, WAGON_METRES) * WAGON_METRES != milliseconds(instance.wagon_time)
        or milliseconds(instance.track_time) % ROW_METRES
    )
    differences = {
        f"wagons are {WAGON_METRES} m long, and rows {ROW_METRES} m apart": True,
        "any container may go by way of storage, and one that is parked takes a move of its own to fetch": True,
        "the cranes keep their distance, which the paper's rule does not ask": instance.interference == "paper",
        "a metre takes whole milliseconds, so the travel times are rounded": is_rounded,
        "a handling time of 0 becomes 0.001 s": any(job.handling == 0 for job in jobs),
        "'after' holds only for a container's last move": any(job.after for job in jobs),
        "every trolley starts over the road": any(crane.row not in (None, instance.trains + 2) for crane in cranes),
    }
    notice(
        "the day's best plan may differ from the instance's: "
        + "; ".join(text for text, is_so in differences.items() if is_so)
    )
