"""From an instance to its problem."""

from math import inf
from typing import TYPE_CHECKING

from railgpu.model.fields import milliseconds
from railgpu.model.instance_problem import Course, InstanceProblem, Job
from railgpu.model.problem import Gantry, GridPlace, narrowed

if TYPE_CHECKING:
    from railgpu.model.instance import Container, Instance


def lower(instance: "Instance") -> InstanceProblem:
    """The instance must have unique ids and slots, and no unknown id in any `after`."""
    physical = instance.interference == "physical"
    spacing = instance.safety + 1 if physical else 0
    return InstanceProblem(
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
        return [Gantry(GridPlace(wagon, truck_row), 0, -inf, inf) for wagon in wagons]
    return [
        Gantry(GridPlace(crane.wagon, crane.row or truck_row), milliseconds(crane.ready), *(crane.range or (-inf, inf)))
        for crane in count
    ]


def _jobs(instance: "Instance") -> tuple[Job, ...]:
    containers = instance.containers
    truck_row = instance.trains + 2
    track_time = milliseconds(instance.track_time)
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
        plain, rehandled = _courses(
            container, truck_row, track_time, own, None if partner is None else handling[partner]
        )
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


def _courses(
    container: "Container", truck_row: int, track_time: int, handling: int, partner_handling: int | None
) -> tuple[Course, Course]:
    """Return the plain course and the re-handled one.

    A re-handled load is parked in storage. Its slot's unload then fetches it on the way back from the truck.
    """
    train = GridPlace(container.wagon, container.train)
    truck = GridPlace(container.wagon, truck_row)
    carry = (truck_row - container.train) * track_time
    inbound = container.direction == "inbound"
    plain = Course(truck, train, carry + handling) if inbound else Course(train, truck, carry + handling)
    if partner_handling is None:
        return plain, plain
    if inbound:
        return plain, Course(truck, GridPlace(container.wagon, truck_row - 1), track_time + handling)
    return plain, Course(train, train, 2 * carry + handling + partner_handling)


def fetch_of(instance: "Instance", index: int) -> Job:
    """Return the move of its own that takes a parked load to its wagon, when no unload does.

    Its truck has gone by then, so only its train's times count.
    """
    problem = instance.problem
    job = problem.jobs[index]
    course = Course(
        GridPlace(job.wagon, instance.trains + 1), job.plain.drop, job.plain.duration - problem.trolley_time
    )
    release = 0
    due = None
    for times in instance.timetable:
        if times.train == job.train:
            release = milliseconds(times.arrival or 0)
            due = None if times.departure is None else milliseconds(times.departure)
    return job._replace(plain=course, rehandled=course, release=release, due=due, partner=None, after=(index,))
