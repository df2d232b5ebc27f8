"""What must hold between an instance's fields for it to have a schedule."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING

from railgpu.errors import InputProblem
from railgpu.model.instance_problem import InstanceProblem
from railgpu.model.limits import MAX_PRECEDENCES, MAX_SECONDS
from railgpu.model.messages import place_of_item
from railgpu.support.faults import InputPlace, error_for, notice
from railgpu.support.names import canonical, folded
from railgpu.support.text import counted, decimal, shown, suggestion

if TYPE_CHECKING:
    from railgpu.model.instance import Instance

LONGEST_CYCLE_SHOWN = 12

Problems = Iterator[InputProblem]


def require_consistent(instance: "Instance") -> None:
    """Raise an `InputError` for the first fault. Each search may rely on those before it having found none."""
    for find in (_places, _duplicates, _names, _timetable, _precedence, _cranes, _crane_order, _reach, _durations):
        for problem in find(instance):
            raise error_for([problem])
    note_twins("id", [container.id for container in instance.containers])
    note_twins("train name", instance.train_names)


def note_twins(noun: str, names: Sequence[str]) -> None:
    """Warn of two names that look like one. They are not refused, since earlier releases have stored such files."""
    firsts: dict[str, str] = {}
    for name in names:
        first = firsts.setdefault(folded(name), name)
        if first == name:
            continue
        if canonical(first).casefold() == canonical(name).casefold() and canonical(first) != canonical(name):
            twins = f"the {noun}s {shown(first)} and {shown(name)} differ only in letter case, and count as two"
        else:
            twins = f"the {noun} {shown(name)} is there twice, in two Unicode forms, and counts as two"
        notice(f"{twins}; keep or rename one")
        return


def _of_container(index: int, name: str, field: str) -> InputPlace:
    return place_of_item("containers", index, {"id": name}, field)


def _of_crane(number: int, field: str) -> InputPlace:
    return InputPlace(f"crane {number}, {field}", field, number)


def _places(instance: "Instance") -> Problems:
    for index, c in enumerate(instance.containers):
        for field, value, most in (("train", c.train, instance.trains), ("wagon", c.wagon, instance.wagons)):
            if not 1 <= value <= most:
                message = f"there is no {field} {shown(value)}; use 1 to {most}, or raise '{field}s'"
                yield _of_container(index, c.id, field).problem(message, value)


def _duplicates(instance: "Instance") -> Problems:
    numbers: dict[str, int] = {}
    owners: dict[tuple[str, int, int, int], str] = {}
    for number, c in enumerate(instance.containers, 1):
        if numbers.setdefault(c.id, number) != number:
            message = f"containers no. {numbers[c.id]} and no. {number} have the same id {shown(c.id)}; rename one"
            yield InputPlace("", "id", number).problem(message, c.id)
        if (owner := owners.setdefault((c.direction, c.train, c.wagon, c.slot), c.id)) != c.id:
            message = (
                f"containers {shown(owner)} and {shown(c.id)} are both {c.direction} at train {c.train},"
                f" wagon {c.wagon}, slot {c.slot}; give one of them another slot"
            )
            yield InputPlace("", "slot", number).problem(message, c.slot)


def _names(instance: "Instance") -> Problems:
    names = instance.train_names
    place = InputPlace("train_names", "train_names")
    if names and len(names) != instance.trains:
        counts = f"{counted(len(names), 'name')} for {counted(instance.trains, 'train')}"
        yield place.problem(f"{counts}; give one for each", names)
    lowered = [name.casefold() for name in names]
    for name in names:
        if lowered.count(name.casefold()) > 1:
            yield place.complaint(name, "names two trains; rename one")


def _timetable(instance: "Instance") -> Problems:
    seen = set()
    for number, times in enumerate(instance.timetable, 1):
        place = InputPlace("timetable", "train", number)
        train = times.train
        if not 1 <= train <= instance.trains:
            message = f"there is no train {shown(train)}; use 1 to {instance.trains}, or raise 'trains'"
            yield place.problem(message, train)
        if train in seen:
            yield place.problem(f"train {instance.train_name(train)} is listed twice; keep one entry", train)
        seen.add(train)


def _precedence(instance: "Instance") -> Problems:
    after = {container.id: container.after for container in instance.containers}
    if (total := sum(map(len, after.values()))) > MAX_PRECEDENCES:
        message = f"{total:,} entries are past the limit of {MAX_PRECEDENCES:,}; drop those that others imply"
        yield InputPlace("after", "after").problem(message, total)
    for index, (name, earlier) in enumerate(after.items()):
        for unknown in (other for other in earlier if other not in after):
            match = suggestion(unknown, after.keys() - {name})
            cure = f"did you mean {shown(match)}?" if match else "add it, or remove it from 'after'"
            yield _of_container(index, name, "after").problem(
                f"there is no container {shown(unknown)}; {cure}", unknown
            )
    try:
        TopologicalSorter({name: earlier for name, earlier in after.items() if earlier}).prepare()
    except CycleError as error:
        cycle = [shown(name) for name in reversed(error.args[1])]
        if len(cycle) > LONGEST_CYCLE_SHOWN:
            cycle[LONGEST_CYCLE_SHOWN - 2 : -1] = ["…"]
        message = f"{' after '.join(cycle)}; remove one of these from 'after'"
        yield InputPlace("precedence cycle", "after").problem(message, error.args[1][::-1])


def _cranes(instance: "Instance") -> Problems:
    if isinstance(instance.cranes, int):
        return
    if not instance.cranes:
        yield InputPlace("cranes", "cranes").problem("the list is empty; give at least one crane", ())
    for number, crane in enumerate(instance.cranes, 1):
        if crane.row is not None and not 1 <= crane.row <= instance.trains + 2:
            message = f"there is no row {shown(crane.row)}; use 1 to {instance.trains + 2}"
            yield _of_crane(number, "row").problem(message, crane.row)
        if crane.range and crane.range[0] > crane.range[1]:
            message = f"{list(crane.range)} runs backwards; give the lower wagon first"
            yield _of_crane(number, "range").problem(message, crane.range)
        if crane.range and not crane.range[0] <= crane.wagon <= crane.range[1]:
            complaint = f"is outside its range {list(crane.range)}; start it inside, or widen the range"
            yield _of_crane(number, "wagon").complaint(crane.wagon, complaint)


def _crane_order(instance: "Instance") -> Problems:
    problem = instance.problem
    for number, (lower, upper) in enumerate(pairwise(crane.start.x for crane in problem.cranes), 2):
        place = _of_crane(number, "wagon")
        other = f"crane {number - 1} at wagon {lower}"
        if upper < lower:
            yield place.complaint(upper, f"is below {other}; list the cranes in order from wagon 1 up")
        if upper < lower + problem.spacing:
            cure = f"start it at wagon {lower + problem.spacing} or beyond"
            yield place.complaint(upper, f"is too close to {other} for safety {instance.safety}; {cure}")


def _reach(instance: "Instance") -> Problems:
    problem = instance.problem
    for wagon, index in {job.wagon: index for index, job in enumerate(problem.jobs)}.items():
        if not any(crane.lowest <= wagon <= crane.highest for crane in problem.cranes):
            message = f"no crane reaches wagon {wagon} once the ranges are narrowed by their neighbours'; widen a range"
            yield _of_container(index, problem.jobs[index].id, "wagon").problem(message, wagon)


def _durations(instance: "Instance") -> Problems:
    problem = instance.problem
    for field, time, steps, unit in (
        ("wagon_time", instance.wagon_time, _length(problem), "wagon"),
        ("track_time", instance.track_time, instance.trains + 1, "row"),
    ):
        if time * steps > MAX_SECONDS:
            trip = f"at {decimal(time)} s, a trip of {counted(steps, unit)}"
            yield InputPlace(field, field).problem(
                f"{trip} is past the limit of 14 days; give the time in seconds", time
            )
    for index, job in enumerate(problem.jobs):
        if problem.trolley_time == 0 and job.handling == 0:
            message = "with track_time 0 and handling 0 its move takes no time; make one of them 0.001 s or more"
            yield _of_container(index, job.id, "handling").problem(message, 0)


def _length(problem: InstanceProblem) -> int:
    """The most wagons that a crane travels, or waits for another to give way."""
    wagons = [crane.start.x for crane in problem.cranes] + [job.wagon for job in problem.jobs]
    return max(wagons) - min(wagons) + (len(problem.cranes) - 1) * problem.spacing
