"""An instance as the rules see it: whole milliseconds, defaults filled in, ranges narrowed."""

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from railgpu.model.fields import milliseconds

if TYPE_CHECKING:
    from railgpu.model.instance import Instance


class Job(NamedTuple):
    """A container. `partner` and `after` are indexes into `Terminal.jobs`."""

    id: str
    inbound: bool
    train: int
    wagon: int
    handling: int
    release: int
    due: int | None
    partner: int | None
    after: tuple[int, ...]
    parked: int | None = None  # when replanning, for an unload whose load is already in storage: that one's handling


class Gantry(NamedTuple):
    """A crane. `lowest` and `highest` are its range after narrowing, infinite where it has no end."""

    wagon: int
    row: int
    ready: int
    lowest: float
    highest: float
    is_working: bool = False  # when replanning: until `ready` it is in a move, which is in the way under either rule


class Shape(NamedTuple):
    """The rows at which a move starts and ends, and how long it lasts."""

    pick: int
    drop: int
    duration: int


@dataclass(frozen=True)
class Terminal:
    """Jobs are in the order of the instance's containers, and cranes count from 0."""

    truck_row: int
    wagon_time: int
    track_time: int
    physical: bool
    spacing: int
    cranes: tuple[Gantry, ...]
    jobs: tuple[Job, ...]

    def travel(self, wagons: int, rows: int) -> int:
        """Gantry and trolley move at once."""
        return max(abs(wagons) * self.wagon_time, abs(rows) * self.track_time)

    def shape(self, job: Job, rehandled: bool = False) -> Shape:
        """The move of `job`. Only a job with a partner can be re-handled."""
        carry = (self.truck_row - job.train) * self.track_time
        if job.inbound and rehandled:
            return Shape(self.truck_row, self.truck_row - 1, self.track_time + job.handling)
        if job.inbound:
            return Shape(self.truck_row, job.train, carry + job.handling)
        fetched = self.jobs[job.partner].handling if rehandled and job.partner is not None else job.parked
        if fetched is not None:
            return Shape(job.train, job.train, 2 * carry + job.handling + fetched)
        return Shape(job.train, self.truck_row, carry + job.handling)


def resolve(instance: "Instance") -> Terminal:
    """Needs unique ids and slots, and no unknown id in any `after`."""
    physical = instance.interference == "physical"
    spacing = instance.safety + 1 if physical else 0
    return Terminal(
        truck_row=instance.trains + 2,
        wagon_time=milliseconds(instance.wagon_time),
        track_time=milliseconds(instance.track_time),
        physical=physical,
        spacing=spacing,
        cranes=_narrowed(_cranes(instance, spacing), spacing),
        jobs=_jobs(instance),
    )


def _cranes(instance: "Instance", spacing: int) -> list[Gantry]:
    truck_row = instance.trains + 2
    if isinstance(count := instance.cranes, int):
        wagons = (1 + max(k * instance.wagons // count, k * spacing) for k in range(count))
        return [Gantry(wagon, truck_row, 0, -inf, inf) for wagon in wagons]
    return [
        Gantry(crane.wagon, crane.row or truck_row, milliseconds(crane.ready), *(crane.range or (-inf, inf)))
        for crane in count
    ]


def _narrowed(cranes: list[Gantry], spacing: int) -> tuple[Gantry, ...]:
    for k in range(1, len(cranes)):
        cranes[k] = cranes[k]._replace(lowest=max(cranes[k].lowest, cranes[k - 1].lowest + spacing))
    for k in reversed(range(len(cranes) - 1)):
        cranes[k] = cranes[k]._replace(highest=min(cranes[k].highest, cranes[k + 1].highest - spacing))
    return tuple(cranes)


def _jobs(instance: "Instance") -> tuple[Job, ...]:
    containers = instance.containers
    by_id = {container.id: index for index, container in enumerate(containers)}
    by_slot = {(c.train, c.wagon, c.slot, c.direction == "inbound"): index for index, c in enumerate(containers)}
    arrival = {times.train: times.arrival or 0 for times in instance.timetable}
    departure = {times.train: times.departure for times in instance.timetable}
    jobs = []
    for container in containers:
        inbound = container.direction == "inbound"
        deadlines = [due for due in (container.due, departure.get(container.train)) if due is not None]
        jobs.append(
            Job(
                id=container.id,
                inbound=inbound,
                train=container.train,
                wagon=container.wagon,
                handling=milliseconds(instance.handling if container.handling is None else container.handling),
                release=milliseconds(max(container.release, arrival.get(container.train, 0))),
                due=milliseconds(min(deadlines)) if deadlines else None,
                partner=by_slot.get((container.train, container.wagon, container.slot, not inbound)),
                after=tuple(dict.fromkeys(by_id[name] for name in container.after)),
            )
        )
    return tuple(jobs)
