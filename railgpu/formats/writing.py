"""Writes instances, choosing the format by the extension. A format is a line in the table here."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib.resources import as_file, files
from itertools import zip_longest
from pathlib import Path
from typing import TypeVar

from railgpu.errors import InputError, OutputError
from railgpu.formats import json_files, load_list, terminal_file
from railgpu.formats.days import day_list
from railgpu.formats.days.conversion import day_of
from railgpu.formats.days.day_list import DayListReader
from railgpu.formats.days.stock import for_the_next_day
from railgpu.formats.dialect import Dialect
from railgpu.formats.reading import AnyInstance, as_instance, files_of, list_reader, read
from railgpu.formats.tables.workbooks import workbook
from railgpu.formats.tables.writing import Rows, csv_file
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Unit
from railgpu.model.record import Record
from railgpu.model.scenario import Scenario
from railgpu.support.faults import refusal, silenced
from railgpu.support.files import AnyPath, read_bytes, read_text, require_distinct, require_writable, write_atomically
from railgpu.support.text import printable, shown

log = logging.getLogger("railgpu")

Entry = TypeVar("Entry")
Content = str | bytes


def _rows(scenario: Scenario, as_text: bool) -> Rows:
    return day_list.to_rows(scenario, as_text) if isinstance(scenario, Day) else load_list.to_rows(scenario, as_text)


_LIST_WRITERS: dict[str, Callable[[Scenario], bytes]] = {
    ".csv": lambda instance: csv_file(_rows(instance, True), ","),
    ".tsv": lambda instance: csv_file(_rows(instance, True), "\t"),
    ".xlsx": lambda instance: workbook({"Load list": _rows(instance, False)}),
}
_INSTANCE_WRITERS: dict[str, Callable[[Scenario], Content]] = {
    ".json": json_files.to_json,
    ".toml": terminal_file.to_toml,
    **_LIST_WRITERS,
}


def write_template(path: AnyPath) -> None:
    """Write a short load list to fill in, and beside it a commented terminal file of the same name."""
    _write_template(path, "list.csv", "yard.toml")


def write_day_template(path: AnyPath) -> None:
    """Write a short day's list to fill in, and beside it a commented terminal file of the same name."""
    _write_template(path, "day.csv", "day.toml")


def _write_template(path: AnyPath, listed: str, settings: str) -> None:
    if Path(path).suffix.lower() not in _LIST_WRITERS:
        raise OutputError(f"{printable(str(path))}: a template is a load list; end the name in .xlsx, .csv or .tsv")
    if Path(path).exists():
        raise OutputError(
            f"{printable(str(path))}: this file exists, and may be filled in already; choose another name"
        )
    with as_file(files("railgpu") / "examples") as folder:
        _write_load_list(read(folder / listed, folder / settings), Path(path), read_text(folder / settings))


def convert(
    source: AnyInstance,
    target: AnyPath,
    terminal: AnyPath | None = None,
    *,
    counted_from: int | None = None,
    encoding: str | None = None,
    to: str | None = None,
    stock: AnyPath | None = None,
) -> Scenario:
    """Write an instance or a day in another format, without loss, and return it.

    With `to="day"` an instance becomes a day, and a warning says what that approximates. `stock` is as for `read`.
    """
    if to not in (None, "day"):
        raise refusal("to", to, "is not known; use 'day', or leave it out")
    require_distinct([target], [*files_of(source, terminal), stock])
    if stock and isinstance(source, Scenario):
        raise refusal("stock", str(stock), "goes with a day's file; give the file, or read both with `read`")
    if not isinstance(source, Scenario):
        source = read(source, terminal, counted_from=counted_from, encoding=encoding, stock=stock)
    if to and not isinstance(source, Day):
        source = day_of(source)
    write_instance(source, target)
    return source


def write_instance(instance: Scenario, path: AnyPath) -> None:
    """A load list's settings go to the .toml file of the same name."""
    path = Path(path)
    if path.suffix.lower() in _LIST_WRITERS:
        _write_load_list(instance, path, terminal_file.to_toml(instance, with_containers=False))
    else:
        write_atomically(path, by_suffix(_INSTANCE_WRITERS, path)(instance))


def require_stock_output(path: AnyPath) -> None:
    """Raise an `OutputError` unless a closing stock can be written there."""
    require_writable(path)
    by_suffix(_LIST_WRITERS, path)


def write_stock(day: Day, stock: Sequence[Unit], path: AnyPath) -> None:
    """Write containers that stay as a list, which `read` takes as the stock of the next day."""
    terminal = day.replace(containers=())
    with reading_back(path):
        listed = terminal.replace(containers=for_the_next_day(day, stock))
        content = by_suffix(_LIST_WRITERS, path)(listed)
        require_same(listed.containers, DayListReader(terminal, Dialect(), has_yard=True).stock_in(content), "id")
    write_atomically(path, content)


def write_set(instances: Iterable[AnyInstance], path: AnyPath) -> None:
    """Write instances as JSON Lines, which `batch` takes."""
    write_atomically(path, by_suffix({".jsonl": json_files.to_json_lines}, path)(map(as_instance, instances)))


def _write_load_list(instance: Scenario, path: Path, settings: str) -> None:
    beside = path.with_suffix(".toml")
    require_writable(path)
    if beside.exists() and not _has_settings_of(beside, instance):
        raise OutputError(
            f"{printable(str(beside))}: the list's settings would go here, but it holds others, or containers too;"
            " choose another name for the list"
        )
    with reading_back(path):
        content = by_suffix(_LIST_WRITERS, path)(instance)
        reader = list_reader(read_bytes(beside) if beside.exists() else settings.encode(), instance.name)
        require_same(instance.containers, reader.instance(content).containers, "id")
    if not beside.exists():
        write_atomically(beside, settings)
    write_atomically(path, content)
    log.info("The terminal's settings are in %s.", beside)


def _has_settings_of(path: Path, instance: Scenario) -> bool:
    with silenced(), suppress(InputError):
        terminal = list_reader(read_bytes(path), instance.name).terminal
        return terminal.replace(name=instance.name) == instance.replace(containers=())
    return False


@contextmanager
def reading_back(path: AnyPath) -> Iterator[None]:
    """A table cannot hold everything, so one is written only if the block can read it as it was meant."""
    try:
        with silenced():
            yield
    except InputError as error:
        cause = error.problems[0].message.rpartition("; ")[0] or error.problems[0].message
        raise OutputError(
            f"{printable(str(path))}: it would not be read back as it is meant ({cause}); write .json instead"
        ) from None


def require_same(meant: Sequence[Record], read_back: Sequence[Record], key: str) -> None:
    """`key` is the field that names a record."""
    for one, other in zip_longest(meant, read_back):
        if one != other:
            name = getattr(one or other, key)
            field = key
            if one and other:
                field = next(field for field, value in vars(one).items() if value != getattr(other, field))
            raise InputError(f"container {shown(name)}, {field}: this format cannot hold it")


def by_suffix(table: Mapping[str, Entry], path: AnyPath) -> Entry:
    """The entry for the file's extension. Raises an `OutputError` that lists them if there is none."""
    suffix = Path(path).suffix.lower()
    if suffix not in table:
        what = f"the extension {printable(suffix)} names no format" if suffix else "the name has no extension"
        raise OutputError(f"{printable(str(path))}: {what}; end it in one of {', '.join(table)}")
    return table[suffix]
