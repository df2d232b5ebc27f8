"""From an instance to its problem."""

from math import inf
from typing import TYPE_CHECKING

from railgpu.model.fields import milliseconds
from railgpu.model.problem import Gantry, Job, Lift, Place, Problem

if TYPE_CHECKING:
    from railgpu.model.instance import Container, Instance


def lower(instance: "Instance") -> Problem:
    """Needs unique ids and slots, and no unknown id in any `after`."""
    physical = instance.interference == "physical"
    spacing = instance.safety + 1 if physical else 0
    return Problem(
        gantry_time=milliseconds(instance.wagon_time),
        trolley_time=milliseconds(instance.track_time),
        physical=physical,
        spacing=spacing,
        cranes=narrowed(_cranes(instance, spacing), spacing),
        jobs=_jobs(instance),
    )


def _cranes(instance: "Instance", spacing: int) -> list[Gantry]:
    truck_row = instance.trains + 2
    if isinstance(count := instance.cranes, int):
        wagons = (1 + max(k * instance.wagons // count, k * spacing) for k in range(count))
        return [Gantry(Place(wagon, truck_row), 0, -inf, inf) for wagon in wagons]
    return [
        Gantry(Place(crane.wagon, crane.row or truck_row), milliseconds(crane.ready), *(crane.range or (-inf, inf)))
        for crane in count
    ]


def narrowed(cranes: list[Gantry], spacing: int) -> tuple[Gantry, ...]:
    for k in range(1, len(cranes)):
        cranes[k] = cranes[k]._replace(lowest=max(cranes[k].lowest, cranes[k - 1].lowest + spacing))
    for k in reversed(range(len(cranes) - 1)):
        cranes[k] = cranes[k]._replace(highest=min(cranes[k].highest, cranes[k + 1].highest - spacing))
    return tuple(cranes)


def _jobs(instance: "Instance") -> tuple[Job, ...]:
    containers, truck_row, track_time = instance.containers, instance.trains + 2, milliseconds(instance.track_time)
    by_id = {container.id: index for index, container in enumerate(containers)}
    by_slot = {(c.train, c.wagon, c.slot, c.direction == "inbound"): index for index, c in enumerate(containers)}
    arrival = {times.train: times.arrival or 0 for times in instance.timetable}
    departure = {times.train: times.departure for times in instance.timetable}
    handling = [milliseconds(instance.handling if c.handling is None else c.handling) for c in containers]
    jobs = []
    for container, own in zip(containers, handling, strict=True):
        inbound = container.direction == "inbound"
        partner = by_slot.get((container.train, container.wagon, container.slot, not inbound))
        deadlines = [due for due in (container.due, departure.get(container.train)) if due is not None]
        plain, rehandled = _lifts(container, truck_row, track_time, own, None if partner is None else handling[partner])
        jobs.append(
            Job(
                id=container.id,
                inbound=inbound,
                train=container.train,
                handling=own,
                plain=plain,
                rehandled=rehandled,
                release=milliseconds(max(container.release, arrival.get(container.train, 0))),
                due=milliseconds(min(deadlines)) if deadlines else None,
                partner=partner,
                after=tuple(dict.fromkeys(by_id[name] for name in container.after)),
            )
        )
    return tuple(jobs)


def _lifts(
    container: "Container", truck_row: int, track_time: int, handling: int, partner_handling: int | None
) -> tuple[Lift, Lift]:
    """Plain and re-handled. A re-handled load is parked; its unload then fetches it on the way back from the truck."""
    train, truck = Place(container.wagon, container.train), Place(container.wagon, truck_row)
    carry, inbound = (truck_row - container.train) * track_time, container.direction == "inbound"
    plain = Lift(truck, train, carry + handling) if inbound else Lift(train, truck, carry + handling)
    if partner_handling is None:
        return plain, plain
    if inbound:
        return plain, Lift(truck, Place(container.wagon, truck_row - 1), track_time + handling)
    return plain, Lift(train, train, 2 * carry + handling + partner_handling)


def parked(instance: "Instance", index: int) -> Job:
    """A load that has gone to storage, though it has no partner now."""
    job, problem = instance.problem.jobs[index], instance.problem
    storage = Place(job.wagon, instance.trains + 1)
    return job._replace(rehandled=Lift(job.plain.pick, storage, problem.trolley_time + job.handling))


def fetch_of(instance: "Instance", index: int) -> Job:
    """The move of its own that takes a parked load to its wagon, when no unload does. Its truck has gone by then."""
    job, problem = instance.problem.jobs[index], instance.problem
    lift = Lift(Place(job.wagon, instance.trains + 1), job.plain.drop, job.plain.duration - problem.trolley_time)
    times = next((times for times in instance.timetable if times.train == job.train), None)
    release, due = milliseconds(times.arrival or 0) if times else 0, times.departure if times else None
    due = None if due is None else milliseconds(due)
    return job._replace(plain=lift, rehandled=lift, release=release, due=due, partner=None, after=(index,))
