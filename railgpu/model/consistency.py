"""What must hold between an instance's fields for it to have a schedule."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING

from railgpu.model.limits import MAX_PRECEDENCES, MAX_SECONDS
from railgpu.model.problem import Problem
from railgpu.support.text import counted, decimal, shown, suggestion

if TYPE_CHECKING:
    from railgpu.model.instance import Instance

LONGEST_CYCLE_SHOWN = 12


def require_consistent(instance: "Instance") -> None:
    """Raise a ValueError for the first fault. Each search may rely on those before it having found none."""
    for find in (_places, _duplicates, _names, _timetable, _precedence, _cranes, _crane_order, _reach, _durations):
        for fault in find(instance):
            raise ValueError(fault)


def _places(instance: "Instance") -> Iterator[str]:
    for container in instance.containers:
        for field, value, most in (
            ("train", container.train, instance.trains),
            ("wagon", container.wagon, instance.wagons),
        ):
            if not 1 <= value <= most:
                yield (
                    f"container {shown(container.id)}, {field}: there is no {field} {shown(value)};"
                    f" use 1 to {most}, or raise '{field}s'"
                )


def _duplicates(instance: "Instance") -> Iterator[str]:
    numbers: dict[str, int] = {}
    owners: dict[tuple[str, int, int, int], str] = {}
    for number, c in enumerate(instance.containers, 1):
        if numbers.setdefault(c.id, number) != number:
            yield f"containers no. {numbers[c.id]} and no. {number} have the same id {shown(c.id)}; rename one"
        if (owner := owners.setdefault((c.direction, c.train, c.wagon, c.slot), c.id)) != c.id:
            yield (
                f"containers {shown(owner)} and {shown(c.id)} are both {c.direction} at train {c.train},"
                f" wagon {c.wagon}, slot {c.slot}; give one of them another slot"
            )


def _names(instance: "Instance") -> Iterator[str]:
    names = instance.train_names
    if names and len(names) != instance.trains:
        yield f"train_names: {counted(len(names), 'name')} for {counted(instance.trains, 'train')}; give one for each"
    folded = [name.casefold() for name in names]
    for name in names:
        if folded.count(name.casefold()) > 1:
            yield f"train_names: {shown(name)} names two trains; rename one"


def _timetable(instance: "Instance") -> Iterator[str]:
    seen = set()
    for times in instance.timetable:
        if not 1 <= times.train <= instance.trains:
            yield f"timetable: there is no train {shown(times.train)}; use 1 to {instance.trains}, or raise 'trains'"
        if times.train in seen:
            yield f"timetable: train {times.train} is listed twice; keep one entry"
        seen.add(times.train)


def _precedence(instance: "Instance") -> Iterator[str]:
    after = {container.id: container.after for container in instance.containers}
    if (total := sum(map(len, after.values()))) > MAX_PRECEDENCES:
        yield f"after: {total:,} entries are past the limit of {MAX_PRECEDENCES:,}; drop those that others imply"
    for name, earlier in after.items():
        for unknown in (other for other in earlier if other not in after):
            match = suggestion(unknown, after.keys() - {name})
            cure = f"did you mean {shown(match)}?" if match else "add it, or remove it from 'after'"
            yield f"container {shown(name)}, after: there is no container {shown(unknown)}; {cure}"
    try:
        TopologicalSorter({name: earlier for name, earlier in after.items() if earlier}).prepare()
    except CycleError as error:
        cycle = [shown(name) for name in reversed(error.args[1])]
        if len(cycle) > LONGEST_CYCLE_SHOWN:
            cycle[LONGEST_CYCLE_SHOWN - 2 : -1] = ["…"]
        yield f"precedence cycle: {' after '.join(cycle)}; remove one of these from 'after'"


def _cranes(instance: "Instance") -> Iterator[str]:
    if isinstance(instance.cranes, int):
        return
    if not instance.cranes:
        yield "cranes: the list is empty; give at least one crane"
    for number, crane in enumerate(instance.cranes, 1):
        if crane.row is not None and not 1 <= crane.row <= instance.trains + 2:
            yield f"crane {number}, row: there is no row {shown(crane.row)}; use 1 to {instance.trains + 2}"
        if crane.range and crane.range[0] > crane.range[1]:
            yield f"crane {number}, range: {list(crane.range)} runs backwards; give the lower wagon first"
        if crane.range and not crane.range[0] <= crane.wagon <= crane.range[1]:
            yield (
                f"crane {number}, wagon: {crane.wagon} is outside its range {list(crane.range)};"
                " start it inside, or widen the range"
            )


def _crane_order(instance: "Instance") -> Iterator[str]:
    problem = instance.problem
    for number, (lower, upper) in enumerate(pairwise(crane.start.x for crane in problem.cranes), 2):
        place = f"crane {number}, wagon: {upper} is"
        if upper < lower:
            yield f"{place} below crane {number - 1} at wagon {lower}; list the cranes in order from wagon 1 up"
        if upper < lower + problem.spacing:
            yield (
                f"{place} too close to crane {number - 1} at wagon {lower} for safety {instance.safety};"
                f" start it at wagon {lower + problem.spacing} or beyond"
            )


def _reach(instance: "Instance") -> Iterator[str]:
    problem = instance.problem
    for wagon, name in {job.wagon: job.id for job in problem.jobs}.items():
        if not any(crane.lowest <= wagon <= crane.highest for crane in problem.cranes):
            yield (
                f"container {shown(name)}, wagon: no crane reaches wagon {wagon} once the ranges are narrowed by"
                " their neighbours'; widen a crane's range"
            )


def _durations(instance: "Instance") -> Iterator[str]:
    problem = instance.problem
    for field, time, steps, unit in (
        ("wagon_time", instance.wagon_time, _length(problem), "wagon"),
        ("track_time", instance.track_time, instance.trains + 1, "row"),
    ):
        if time * steps > MAX_SECONDS:
            yield (
                f"{field}: at {decimal(time)} s, a trip of {counted(steps, unit)} is past the limit of 14 days;"
                " give the time in seconds"
            )
    for job in problem.jobs:
        if problem.trolley_time == 0 and job.handling == 0:
            yield (
                f"container {shown(job.id)}, handling: with track_time 0 and handling 0 its move takes no time;"
                " make one of them 0.001 s or more"
            )


def _length(problem: Problem) -> int:
    """The most wagons that a crane travels, or waits for another to give way."""
    wagons = [crane.start.x for crane in problem.cranes] + [job.wagon for job in problem.jobs]
    return max(wagons) - min(wagons) + (len(problem.cranes) - 1) * problem.spacing
