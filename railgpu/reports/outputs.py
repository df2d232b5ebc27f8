"""Writes a schedule, choosing the format by the extension. A format is a line in the table here."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from railgpu.checking.rules import check
from railgpu.errors import InputError, OutputError
from railgpu.formats import json_files, work_list
from railgpu.formats.writing import Content, by_suffix
from railgpu.model.instance import Instance
from railgpu.model.schedule import Schedule
from railgpu.support.files import AnyPath, require_writable, write_atomically
from railgpu.support.text import printable


# These two import their drawing libraries only when they are used.
def _page(instance: Instance, schedule: Schedule) -> Content:
    from railgpu.reports.page import page

    return page(instance, schedule)


def _picture(instance: Instance, schedule: Schedule, kind: str) -> Content:
    from railgpu.reports.pictures import picture

    return picture(instance, schedule, kind)


_SCHEDULE_WRITERS: dict[str, Callable[[Instance, Schedule], Content]] = {
    ".json": lambda instance, schedule: json_files.to_json(schedule),
    ".csv": lambda instance, schedule: work_list.to_text(instance, schedule, ","),
    ".tsv": lambda instance, schedule: work_list.to_text(instance, schedule, "\t"),
    ".xlsx": work_list.to_workbook,
    ".html": _page,
    **{f".{kind}": partial(_picture, kind=kind) for kind in ("png", "svg", "pdf")},
}


def write_schedule(schedule: Schedule, path: AnyPath, instance: Instance | None) -> None:
    writer = by_suffix(_SCHEDULE_WRITERS, path)
    if Path(path).suffix.lower() == ".json":
        write_atomically(path, json_files.to_json(schedule))
    elif instance is None:
        raise OutputError(f"{printable(str(path))}: this format needs the instance; use schedule.of(instance).write")
    elif violations := check(instance, schedule):
        raise InputError(f"the schedule is not valid for this instance ({violations[0]}); see `railgpu check`")
    else:
        write_atomically(path, writer(instance, schedule))


def report(instance: Instance, schedule: Schedule, path: AnyPath) -> None:
    """Write a valid schedule as a page (.html), a picture (.png, .svg, .pdf) or work lists (.xlsx, .csv, .tsv)."""
    write_schedule(schedule, path, instance)


def require_schedule_output(path: AnyPath) -> None:
    """Raise an `OutputError` unless a schedule can be written there."""
    require_writable(path)
    by_suffix(_SCHEDULE_WRITERS, path)
