"""Reads instances and schedules, choosing the format by the extension."""

from importlib.resources import as_file, files
from os import PathLike
from pathlib import Path
from typing import Any

from railgpu.errors import InputError
from railgpu.formats import json_files, quay_text
from railgpu.formats.days.day_list import DayListReader
from railgpu.formats.days.stock import with_stock
from railgpu.formats.dialect import Dialect
from railgpu.formats.load_list import ListReader
from railgpu.formats.tables.opening import SUFFIXES
from railgpu.formats.terminal_file import read_terminal
from railgpu.formats.work_lists import days as day_work_list
from railgpu.formats.work_lists import instances as work_list
from railgpu.model.days.day import YARD_FORMAT, Day
from railgpu.model.days.parts import Unit
from railgpu.model.instance import Instance
from railgpu.model.record import field_name
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.support.faults import naming, refusal
from railgpu.support.files import AnyPath, read_bytes, read_text
from railgpu.support.text import shown

AnyInstance = Scenario | AnyPath
AnySchedule = Schedule | AnyPath


def read(
    path: AnyPath,
    terminal: AnyPath | None = None,
    *,
    counted_from: int | None = None,
    encoding: str | None = None,
    stock: AnyPath | None = None,
) -> Scenario:
    """Read and validate an instance or a day: JSON, TOML, a quay crane benchmark, or a load list.

    A load list needs a `terminal` file, by default the .toml file of the same name. `counted_from` says whether a
    quay crane file counts its tasks from 0 or 1, where that is not clear from the file. `encoding` is that of text
    which is not Unicode, such as "cp1250". `stock` is a list of containers that stay, such as yesterday's closing
    stock. It is added to a day, whose own containers from storage take their places from it.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if _is_load_list(path, terminal):
        return _read_load_list(path, terminal, encoding, stock)
    with naming(path):
        if terminal:
            raise InputError("this is a whole instance, and a terminal file goes only with a load list; drop it")
        if suffix in (".xlsb", ".numbers"):
            raise InputError(f"{suffix} files cannot be read; save it as .xlsx or .csv")
        if suffix == ".toml":
            fields = read_terminal(read_bytes(path), encoding).fields
        else:
            text = read_text(path, encoding)
            if suffix != ".json" and "[" in text and "{" not in text:
                _require_no_stock(stock)
                return quay_text.instance_from_text(text, path.stem, counted_from)
            fields = json_files.parse_object(text)
    return _scenario_from(fields, path, encoding, stock)


def _scenario_from(fields: dict[str, Any], path: Path, encoding: str | None, stock: AnyPath | None) -> Scenario:
    key = next((key for key in fields if field_name(key) == "containers"), "containers")
    units = None
    if stock and isinstance(fields.get(key), list):
        with naming(path):
            terminal = json_files.instance_from(fields | {key: ()}, path.stem)
        units = read_stock(stock, terminal, Dialect(encoding=encoding))
    with naming(path):
        return json_files.instance_from(fields | {key: with_stock(fields[key], units)} if units else fields, path.stem)


def read_stock(path: AnyPath, terminal: Scenario, dialect: Dialect) -> tuple[Unit, ...]:
    """Read a list of containers that stay in that terminal."""
    if not isinstance(terminal, Day):
        _require_no_stock(path)
        return ()
    with naming(path):
        return DayListReader(terminal, dialect, has_yard=True).stock_in(read_bytes(Path(path)))


def _require_no_stock(stock: AnyPath | None) -> None:
    if stock:
        raise refusal("stock", str(stock), "is for a day, and this is an instance; drop it")


def files_of(instance: AnyInstance | None, terminal: AnyPath | None = None) -> list[Path]:
    """The files that `read` opens for it."""
    if not isinstance(instance, str | PathLike):
        return []
    path = Path(instance)
    return [path, Path(terminal or path.with_suffix(".toml"))] if _is_load_list(path, terminal) else [path]


def _is_load_list(path: Path, terminal: AnyPath | None) -> bool:
    return path.suffix.lower() in SUFFIXES or bool(terminal and path.suffix.lower() not in (".json", ".toml"))


def _read_load_list(path: Path, terminal: AnyPath | None, encoding: str | None, stock: AnyPath | None) -> Scenario:
    _, settings = files_of(path, terminal)
    with naming(path):
        content = read_bytes(path)  # a missing list is the first thing to say
        if not terminal and not settings.exists():
            raise InputError("a load list needs the terminal's settings; name their file with --terminal")
    with naming(settings):
        reader = list_reader(read_bytes(settings), path.stem, encoding)
    units = read_stock(stock, reader.terminal, reader.dialect) if stock else ()
    with naming(path):
        return reader.instance(content, units) if isinstance(reader, DayListReader) else reader.instance(content)


def list_reader(settings: bytes, default_name: str, encoding: str | None = None) -> ListReader | DayListReader:
    """From the content of a terminal file."""
    fields, dialect, is_own = read_terminal(settings, encoding)
    if fields.get("containers"):
        raise InputError("containers: a terminal file has none, since the load list gives them; remove them")
    terminal = json_files.instance_from(fields | {"containers": ()}, default_name)
    if isinstance(terminal, Day):
        return DayListReader(terminal, dialect, is_own, has_yard=fields.get("format") == YARD_FORMAT)
    return ListReader(terminal, dialect, is_own)


def read_schedule(path: AnyPath, instance: AnyInstance | None = None, *, encoding: str | None = None) -> Schedule:
    """Read a schedule from any source; `check` says whether it is valid. A work list needs its `instance`."""
    path = Path(path)
    known = None if instance is None else as_instance(instance)
    with naming(path):
        if path.suffix.lower() not in SUFFIXES:
            schedule = json_files.schedule_from(
                json_files.parse_object(read_text(path, encoding)), known if isinstance(known, Day) else None
            )
        elif known is None:
            raise InputError("a work list can be read only together with its instance; pass that too")
        else:
            schedule = read_work_list(read_bytes(path), known, encoding)
    return as_schedule(schedule, known).of(known) if known else schedule


def read_work_list(content: bytes, scenario: Scenario, encoding: str | None = None) -> Schedule:
    if isinstance(scenario, Day):
        return day_work_list.read_schedule(content, scenario, encoding)
    return work_list.read_schedule(content, scenario, encoding)


def only_instance(scenario: AnyInstance, purpose: str) -> Instance:
    """`as_instance`, for what cannot be done with a day."""
    if isinstance(known := as_instance(scenario), Day):
        raise InputError(f"{purpose} works on instances, and {shown(known.name)} is a day; use `solve` for it")
    return known


def only_day(scenario: AnyInstance, purpose: str) -> Day:
    """`as_instance`, for what can be done only with a day."""
    if not isinstance(known := as_instance(scenario), Day):
        cure = "turn it into one with `railgpu convert --to day`"
        raise InputError(f"{purpose} works on days, and {shown(known.name)} is an instance; {cure}")
    return known


def as_instance(instance: AnyInstance) -> Scenario:
    """Itself, or what its file holds."""
    if isinstance(instance, str | PathLike):
        return read(instance)
    if not isinstance(instance, Scenario):
        kind = type(instance).__name__
        raise InputError(f"instance: a {kind} is not an Instance; give a file's name, or use railgpu.Instance")
    return instance


def as_schedule(schedule: AnySchedule, instance: Scenario | None, argument: str = "schedule") -> Schedule:
    """Itself, or what its file holds; with its ids spelt as the instance spells them."""
    if isinstance(schedule, str | PathLike):
        return read_schedule(schedule, instance)
    if not isinstance(schedule, Schedule):
        raise InputError(f"{argument}: a {type(schedule).__name__} is not a Schedule; give one, or a file's name")
    if instance is None or all(move.container in instance.ids.exact for move in schedule.moves):
        return schedule
    return schedule.replace(
        moves=[move.replace(container=instance.ids.find(move.container)) for move in schedule.moves]
    )


def example() -> Instance:
    """The bundled full-size terminal."""
    with as_file(files("railgpu") / "examples" / "terminal.json") as path:
        return only_instance(path, "the example")
