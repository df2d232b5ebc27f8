"""What is left of an instance."""

from collections.abc import Sequence
from dataclasses import replace

from railgpu.checking.moves import journeys_of
from railgpu.model.fields import milliseconds
from railgpu.model.instance import Instance
from railgpu.model.lowering import fetch_of
from railgpu.model.problem import Gantry, Job, Problem
from railgpu.model.schedule import Move


def instance_after(instance: Instance, past: Sequence[Move], cranes: tuple[Gantry, ...]) -> Problem:
    jobs, journeys, free = instance.problem.jobs, journeys_of(past), min(crane.ready for crane in cranes)
    left = {index: job for index in range(len(jobs)) if (job := _left_of(instance, index, journeys))}
    number = {index: place for place, index in enumerate(left)}

    def remaining(job: Job) -> Job:
        theirs = [] if job.partner is None else journeys.get(jobs[job.partner].id, [])
        awaited = [*theirs, *(journeys[jobs[index].id][0] for index in job.after if jobs[index].id in journeys)]
        return job._replace(
            release=max([job.release, *(end for move in awaited if (end := milliseconds(move.end)) > free)]),
            partner=None if job.partner is None or theirs else number[job.partner],
            after=tuple(number[index] for index in job.after if jobs[index].id not in journeys),
        )

    return replace(instance.problem, cranes=cranes, jobs=tuple(map(remaining, left.values())))


def _left_of(instance: Instance, index: int, journeys: dict[str, list[Move]]) -> Job | None:
    """Once its partner has begun, it is settled how a container goes."""
    job = instance.problem.jobs[index]
    own = journeys.get(job.id)
    theirs = None if job.partner is None else journeys.get(instance.problem.jobs[job.partner].id, [])
    if not own:
        lift = job.lift(bool(theirs and not job.inbound and theirs[0].rehandled and len(theirs) == 1))
        return job._replace(plain=lift, rehandled=lift) if theirs else job
    is_fetched = len(own) > 1 or (theirs is not None and (not theirs or theirs[0].rehandled))
    if not (job.inbound and own[0].rehandled) or is_fetched:
        return None
    return fetch_of(instance, index)._replace(partner=job.partner)
