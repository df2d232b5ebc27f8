"""Writes a schedule, choosing the format by the extension. A format is a line in the table here."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from railgpu.checking.judging import check
from railgpu.errors import InputError, OutputError
from railgpu.formats import json_files
from railgpu.formats.days.stock import stock_after
from railgpu.formats.reading import AnyInstance, AnySchedule, as_instance, as_schedule, files_of, read_work_list
from railgpu.formats.tables.opening import SUFFIXES
from railgpu.formats.work_lists.kinds import work_list_of
from railgpu.formats.writing import Content, by_suffix, reading_back, require_same, write_stock
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Unit
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Move, Schedule
from railgpu.support.files import AnyPath, require_distinct, require_writable, unwritable, write_atomically
from railgpu.support.text import printable


# These two import their drawing libraries only when they are used.
def _page(scenario: Any, schedule: Any) -> Content:
    from railgpu.reports import page
    from railgpu.reports.days import page as day_page

    return (day_page if isinstance(scenario, Day) else page).page(scenario, schedule)


def _picture(scenario: Scenario, schedule: Schedule, kind: str) -> Content:
    from railgpu.reports.pictures import picture

    return picture(scenario, schedule, kind)


_SCHEDULE_WRITERS: dict[str, Callable[[Scenario, Schedule], Content]] = {
    ".json": lambda scenario, schedule: json_files.to_json(schedule),
    ".csv": lambda scenario, schedule: work_list_of(scenario, schedule).to_text(","),
    ".tsv": lambda scenario, schedule: work_list_of(scenario, schedule).to_text("\t"),
    ".xlsx": lambda scenario, schedule: work_list_of(scenario, schedule).to_workbook(),
    ".html": _page,
    **{f".{kind}": partial(_picture, kind=kind) for kind in ("png", "svg", "pdf")},
}


def write_schedule(schedule: Schedule, path: AnyPath, instance: Scenario | None) -> None:
    writer = by_suffix(_SCHEDULE_WRITERS, path)
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        write_atomically(path, json_files.to_json(schedule))
        return
    if instance is None:
        raise OutputError(f"{printable(str(path))}: this format needs the instance; use schedule.of(instance).write")
    _require_valid(instance, schedule)
    try:
        with reading_back(path):
            if isinstance(content := writer(instance, schedule), bytes) and suffix in SUFFIXES:
                moves = read_work_list(content, instance).moves
                require_same(_in_order(schedule.moves), _in_order(moves), "container")
    except OSError as error:  # the drawing libraries keep caches on disk
        raise unwritable(Path(path), error) from None
    write_atomically(path, content)


def _require_valid(scenario: Scenario, schedule: Schedule) -> None:
    if violations := check(scenario, schedule):
        raise InputError(f"the schedule is not valid for this instance ({violations[0]}); see `railgpu check`")


def _in_order(moves: Sequence[Move]) -> list[Move]:
    return sorted(moves, key=lambda move: (move.start, move.crane, move.container, move.end))


def report(instance: AnyInstance, schedule: AnySchedule, path: AnyPath) -> None:
    """Write a valid schedule as a page (.html), a picture (.png, .svg, .pdf) or work lists (.xlsx, .csv, .tsv)."""
    require_distinct([path], [*files_of(instance), None if isinstance(schedule, Schedule) else schedule])
    known = as_instance(instance)
    write_schedule(as_schedule(schedule, known), path, known)


def closing_stock(day: AnyInstance, schedule: AnySchedule, path: AnyPath | None = None) -> tuple[Unit, ...]:
    """The containers that a valid schedule leaves in storage, each as one that stays where it ends the day.

    With a `path` (.csv, .tsv or .xlsx) they are written as a list too, which `read` takes as the next day's `stock`.
    """
    known = require_day(as_instance(day))
    plan: Any = as_schedule(schedule, known)
    _require_valid(known, plan)
    stock = stock_after(known, plan.moves)
    if path is not None:
        require_distinct([path], [*files_of(day), None if isinstance(schedule, Schedule) else schedule])
        write_stock(known, stock, path)
    return stock


def require_day(scenario: Scenario) -> Day:
    if not isinstance(scenario, Day):
        raise InputError("closing stock: only a day has one, and this is an instance; drop the option")
    return scenario


def require_schedule_output(path: AnyPath) -> None:
    """Raise an `OutputError` unless a schedule can be written there."""
    require_writable(path)
    by_suffix(_SCHEDULE_WRITERS, path)
