"""A schedule as work lists for the drivers, in CSV, TSV or xlsx; and back, once a planner has edited them."""

from collections.abc import Callable, Mapping
from math import ceil
from typing import Any, NamedTuple

from railgpu.checking.figures import figures
from railgpu.checking.rules import totalled
from railgpu.formats.lists import ID_SPELLINGS
from railgpu.formats.load_list import WORDS
from railgpu.formats.tables import writing
from railgpu.formats.tables.columns import Columns
from railgpu.formats.tables.rows import read_id
from railgpu.formats.tables.table import read_tables
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.instance import Instance
from railgpu.model.problem import Job
from railgpu.model.schedule import Move, Schedule
from railgpu.support.faults import Faults
from railgpu.support.numbers import read_whole
from railgpu.times.clock import SECONDS

COLUMNS = Columns(
    ID_SPELLINGS | {name: name for name in ("crane", "start", "end")}, ("container", "crane", "start"), ("start", "end")
)
MOST_NAMED = 20
HEADER = ("crane", "step", "container", "direction", "wagon", "from", "to", "start", "end", "re-handling", "note")


class Step(NamedTuple):
    """A row of a work list, as in `HEADER`. Times are seconds."""

    crane: int
    number: int
    container: str
    direction: str
    wagon: int
    origin: str
    target: str
    start: float
    end: float
    rehandling: str
    note: str

    @property
    def kind(self) -> str:
        return "re-handled" if self.rehandling else self.direction

    @property
    def remarks(self) -> str:
        return "; ".join(filter(None, (self.rehandling, self.note)))


def steps_of(instance: Instance, schedule: Schedule) -> list[Step]:
    """All moves of a valid schedule, in order of time."""
    jobs, clock = instance.problem.jobs, instance.clock
    index = {job.id: number for number, job in enumerate(jobs)}
    moves = sorted(schedule.moves, key=lambda move: (move.start, move.crane))
    lasts = {jobs[index[move.container]].train: move for move in sorted(moves, key=lambda move: move.end)}
    late, counts, steps = figures(instance, schedule).late, [0] * len(instance.problem.cranes), []
    for move in moves:
        job, container = jobs[index[move.container]], instance.containers[index[move.container]]
        train = f"train {instance.train_name(job.train)}"
        place, parks = f"{train}, slot {container.slot}", move.rehandled and job.inbound
        route = ("truck", "storage" if parks else place) if job.inbound else (place, "truck")
        notes = [f"truck served at {clock.rounded(move.end)}"] if container.release or container.due is not None else []
        notes += [f"{SECONDS.rounded(ceil(late[job.id]))} late"] if job.id in late else []
        notes += [f"{train} done at {clock.rounded(move.end)}"] if lasts[job.train] is move else []
        counts[move.crane - 1] += 1
        partner = jobs[job.partner].id if move.rehandled and job.partner is not None else None
        what = (move.crane, counts[move.crane - 1], job.id, WORDS[container.direction], job.wagon, *route)
        steps.append(Step(*what, move.start, move.end, _rehandling(partner, job.inbound), "; ".join(notes)))
    return steps


def _rehandling(partner: str | None, inbound: bool) -> str:
    if partner is None:
        return ""
    return f"park it in storage: {partner} is still in the slot" if inbound else f"then load {partner} from storage"


def to_text(instance: Instance, schedule: Schedule, separator: str) -> bytes:
    """One table, crane by crane."""
    moment = instance.clock.write
    steps = sorted(steps_of(instance, schedule), key=lambda step: step.crane)
    rows = [(*step[:7], moment(step.start), moment(step.end), *step[9:]) for step in steps]
    return writing.csv_file([HEADER, *rows], separator)


def to_workbook(instance: Instance, schedule: Schedule) -> bytes:
    """A sheet for each crane, one for the trains and one for the trucks."""
    at, steps, key = instance.clock.cell, steps_of(instance, schedule), figures(instance, schedule)
    sheets: dict[str, list[tuple[object, ...]]] = {f"Crane {crane.crane}": [HEADER] for crane in key.cranes}
    for step in steps:
        sheets[f"Crane {step.crane}"].append((*step[:7], at(step.start), at(step.end), *step[9:]))
    departures = {times.train: at(times.departure) for times in instance.timetable if times.departure is not None}
    sheets["Trains"] = [("train", "done", "departure", "held (s)", "held for")]
    holds = {hold.train: (hold.delay, "; ".join(hold.containers[:MOST_NAMED])) for hold in key.held}
    for train, done in key.train_finish.items():
        sheets["Trains"].append(
            (instance.train_name(train), at(done), departures.get(train), *holds.get(train, ("", "")))
        )
    containers = {container.id: container for container in instance.containers}
    sheets["Trucks"] = [("container", "direction", "wagon", "arrives", "served", "due", "late (s)")]
    for step in steps:
        c = containers[step.container]
        times = at(c.release) if c.release else None, at(step.end), None if c.due is None else at(c.due)
        sheets["Trucks"].append((c.id, step.direction, c.wagon, *times, key.late.get(c.id)))
    return writing.printable_workbook(sheets, instance.name, schedule.makespan)


def read_schedule(content: bytes, instance: Instance, encoding: str | None = None) -> Schedule:
    """Only container, crane, start and end are read, and end may be left empty. Re-handling follows from the times."""

    def container(cell: Any) -> str:
        return instance.ids.find(cell if cell in instance.ids else read_id(cell))

    faults = Faults()
    listed: list[tuple[Any, ...]] = []
    for table in read_tables(content, COLUMNS, encoding):
        times = {column: reader.moment for column, reader in table.time_readers(instance.clock).items()}
        readers: dict[str, Callable[[Any], object]] = {"container": container, "crane": read_whole, **times}
        for row in table.rows(faults):
            listed.append(tuple(row.read(name, reader, name != "end") for name, reader in readers.items()))
    faults.settle()
    starts = {name: start for name, _, start, _ in listed}
    jobs = {job.id: job for job in instance.problem.jobs}
    moves = [_move(instance, jobs.get(entry[0]), starts, *entry) for entry in listed]
    return totalled(instance, sorted(moves, key=lambda move: (move.start, move.crane)))


def _move(
    instance: Instance,
    job: Job | None,
    starts: Mapping[str, float],
    name: str,
    crane: int,
    start: float,
    end: float | None,
) -> Move:
    problem, rehandled = instance.problem, False
    if job and job.partner is not None and (other := starts.get(problem.jobs[job.partner].id)) is not None:
        rehandled = start < other if job.inbound else other < start
    if end is None:
        end = seconds(milliseconds(start) + (job.lift(rehandled).duration if job else 0))
    return Move(container=name, crane=crane, start=start, end=end, rehandled=rehandled)
