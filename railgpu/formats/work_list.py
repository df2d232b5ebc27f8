"""A schedule as work lists for the drivers, in CSV, TSV or xlsx; and back, once a planner has edited them."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import NamedTuple

from railgpu.checking.figures import figures
from railgpu.checking.moves import TimedMove, journeys_of, lift_of, timed_moves, totalled, with_rehandling
from railgpu.formats.lists import ID_SPELLINGS, read_moves
from railgpu.formats.load_list import WORDS
from railgpu.formats.state_rows import STATUS, position_in_words
from railgpu.formats.tables import writing
from railgpu.formats.tables.columns import Columns
from railgpu.formats.tables.table import read_tables
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.instance import Instance
from railgpu.model.problem import Job
from railgpu.model.schedule import Move, Schedule
from railgpu.model.state import status_of
from railgpu.support.faults import Faults
from railgpu.times.clock import SECONDS

COLUMNS = Columns(
    ID_SPELLINGS | {name: name for name in ("crane", "start", "end", "to", STATUS)},
    ("container", "crane", "start"),
    ("start", "end"),
)
Cells = tuple[object, ...]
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
    status: str = ""

    @property
    def kind(self) -> str:
        return "re-handled" if self.rehandling else self.direction

    @property
    def remarks(self) -> str:
        return "; ".join(filter(None, (self.status, self.rehandling, self.note)))


def steps_of(instance: Instance, schedule: Schedule) -> list[Step]:
    """All moves of a valid schedule, in order of time."""
    jobs, clock = instance.problem.jobs, instance.clock
    moves = sorted(timed_moves(instance, schedule), key=lambda move: (move.start, move.crane))
    lasts = {move.job.train: move for move in sorted(moves, key=lambda move: move.end)}
    counts, steps = [0] * len(instance.problem.cranes), []
    for move in moves:
        job, container, end = move.job, instance.containers[move.container], seconds(move.end)
        train, late = f"train {instance.train_name(job.train)}", 0 if job.due is None else move.end - job.due
        place, parks = f"{train}, slot {container.slot}", move.rehandled and job.inbound
        route = ("storage" if move.is_fetch else "truck", "storage" if parks else place)
        has_truck = (container.release or container.due is not None) and not move.is_fetch
        notes = [f"truck served at {clock.rounded(end)}"] if has_truck else []
        notes += [f"{SECONDS.rounded(ceil(late / 1000))} late"] if late > 0 else []
        notes += [f"{train} done at {clock.rounded(end)}"] if lasts[job.train] is move else []
        counts[move.crane] += 1
        what = (move.crane + 1, counts[move.crane], job.id, WORDS[container.direction], job.wagon)
        route, remarks = route if job.inbound else (place, "truck"), (_rehandling(jobs, move), "; ".join(notes))
        step = Step(*what, *route, seconds(move.start), end, *remarks)
        steps.append(step._replace(status=status_of(step, schedule.state)))
    return steps


def _rehandling(jobs: Sequence[Job], move: TimedMove) -> str:
    partner = None if move.job.partner is None else jobs[move.job.partner].id
    if not move.rehandled:
        return "fetch it from storage" if move.is_fetch else ""
    if move.job.inbound:
        return "park it in storage" + (f": {partner} is still in the slot" if partner else "")
    return f"then load {partner} from storage"


def _tables(instance: Instance, schedule: Schedule, moment: Callable[[float], object]) -> list[list[Cells]]:
    """For each crane, the header and its rows."""
    state, width = schedule.state, len(HEADER) + (schedule.state is not None)
    tables: list[list[Cells]] = [[(*HEADER, STATUS)[:width]] for _ in instance.problem.cranes]
    for step in steps_of(instance, schedule):
        tables[step.crane - 1].append((*step[:7], moment(step.start), moment(step.end), *step[9:width]))
    if state:
        for crane, (table, at) in enumerate(zip(tables, state.cranes, strict=True), 1):
            row = (crane, *[None] * 6, moment(state.at), None, None, None, position_in_words(at, is_day=False))
            table.insert(1 + sum(bool(each[-1]) for each in table[1:]), row)
    return tables


def to_text(instance: Instance, schedule: Schedule, separator: str) -> bytes:
    """One table, crane by crane."""
    tables = _tables(instance, schedule, instance.clock.write)
    return writing.csv_file([tables[0][0], *(row for table in tables for row in table[1:])], separator)


def to_workbook(instance: Instance, schedule: Schedule) -> bytes:
    """A sheet for each crane, one for the trains and one for the trucks."""
    at, steps, key = instance.clock.cell, steps_of(instance, schedule), figures(instance, schedule)
    sheets = {f"Crane {crane}": table for crane, table in enumerate(_tables(instance, schedule, at), 1)}
    departures = {times.train: at(times.departure) for times in instance.timetable if times.departure is not None}
    sheets["Trains"] = [("train", "done", "departure", "held (s)", "held for")]
    holds = {hold.train: (hold.delay, "; ".join(hold.containers[:MOST_NAMED])) for hold in key.held}
    for train, done in key.train_finish.items():
        sheets["Trains"].append(
            (instance.train_name(train), at(done), departures.get(train), *holds.get(train, ("", "")))
        )
    containers = {container.id: container for container in instance.containers}
    sheets["Trucks"] = [("container", "direction", "wagon", "arrives", "served", "due", "late (s)")]
    for step in (step for step in steps if step.origin != "storage"):
        c = containers[step.container]
        times = at(c.release) if c.release else None, at(step.end), None if c.due is None else at(c.due)
        sheets["Trucks"].append((c.id, step.direction, c.wagon, *times, key.late.get(c.id)))
    return writing.printable_workbook(sheets, instance.name)


def read_schedule(content: bytes, instance: Instance, encoding: str | None = None) -> Schedule:
    """An empty end is worked out. Re-handling follows from the times; or else, for a fact or a lone load, from `to`."""
    listed, state = read_moves(read_tables(content, COLUMNS, encoding), instance, Faults())
    moves = [Move(**fields | ({"end": fields["start"]} if fields["end"] is None else {})) for fields, _ in listed]
    jobs, names, is_parked = instance.problem.jobs, {move.container for move in moves}, dict[str, bool]()
    paired = {job.id for job in jobs if job.partner is not None and jobs[job.partner].id in names}
    for (_, row), move in zip(listed, moves, strict=True):
        if "to" in row.cells and (move.container not in paired or (state and state.is_fact(move))):
            is_parked.setdefault(move.container, row.cells["to"] == "storage")
    moves = with_rehandling(instance, moves, is_parked)
    journeys = journeys_of(moves)
    for index, ((fields, _), move) in enumerate(zip(listed, moves, strict=True)):
        if fields["end"] is None and move.container in instance.ids.exact:
            moves[index] = move.replace(
                end=seconds(milliseconds(move.start) + lift_of(instance, move, journeys).duration)
            )
    return totalled(instance, moves, state)
