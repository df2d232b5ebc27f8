"""Writes instances, choosing the format by the extension. A format is a line in the table here."""

import logging
from collections.abc import Callable, Iterable, Mapping
from importlib.resources import as_file, files
from pathlib import Path
from typing import TypeVar

from railgpu.errors import InputError, OutputError
from railgpu.formats import json_files, load_list, sheets, spreadsheets, terminal_file
from railgpu.formats.reading import read
from railgpu.model.instance import Instance
from railgpu.support.files import AnyPath, read_text, require_writable, write_atomically
from railgpu.support.text import printable

log = logging.getLogger("railgpu")

Entry = TypeVar("Entry")
Content = str | bytes


_INSTANCE_WRITERS: dict[str, Callable[[Instance], Content]] = {
    ".json": json_files.to_json,
    ".toml": terminal_file.to_toml,
    ".csv": lambda instance: spreadsheets.csv_file(load_list.to_rows(instance, True), ","),
    ".tsv": lambda instance: spreadsheets.csv_file(load_list.to_rows(instance, True), "\t"),
    ".xlsx": lambda instance: spreadsheets.workbook({"Load list": load_list.to_rows(instance, False)}),
}


def write_template(path: AnyPath) -> None:
    """Write a short load list to fill in, and beside it a commented terminal file of the same name."""
    if Path(path).suffix.lower() not in (".csv", ".tsv", ".xlsx"):
        raise OutputError(f"{printable(str(path))}: a template is a load list; end the name in .xlsx, .csv or .tsv")
    if Path(path).exists():
        raise OutputError(
            f"{printable(str(path))}: this file exists, and may be filled in already; choose another name"
        )
    with as_file(files("railgpu") / "examples") as folder:
        _write_load_list(read(folder / "list.csv", folder / "yard.toml"), Path(path), read_text(folder / "yard.toml"))


def convert(
    source: AnyPath, target: AnyPath, terminal: AnyPath | None = None, *, counted_from: int | None = None
) -> Instance:
    """Write an instance in another format, without loss, and return it."""
    instance = read(source, terminal, counted_from=counted_from)
    write_instance(instance, target)
    return instance


def write_instance(instance: Instance, path: AnyPath) -> None:
    """A load list's settings go to the .toml file of the same name."""
    path = Path(path)
    if path.suffix.lower() in sheets.SUFFIXES:
        _write_load_list(instance, path, terminal_file.to_toml(instance, with_containers=False))
    else:
        write_atomically(path, by_suffix(_INSTANCE_WRITERS, path)(instance))


def write_set(instances: Iterable[Instance], path: AnyPath) -> None:
    """Write instances as JSON Lines, which `batch` takes."""
    write_atomically(path, by_suffix({".jsonl": json_files.to_json_lines}, path)(instances))


def _write_load_list(instance: Instance, path: Path, settings: str) -> None:
    beside, content = path.with_suffix(".toml"), by_suffix(_INSTANCE_WRITERS, path)(instance)
    require_writable(path)
    if not beside.exists():
        write_atomically(beside, settings)
    elif not _has_settings_of(beside, instance):
        raise OutputError(
            f"{printable(str(beside))}: the list's settings would go here, but it holds others;"
            " delete it, or choose another name for the list"
        )
    write_atomically(path, content)
    log.info("The terminal's settings are in %s.", beside)


def _has_settings_of(path: Path, instance: Instance) -> bool:
    try:
        fields = terminal_file.read_fields(path) | {"name": instance.name, "containers": instance.containers}
        return json_files.instance_from(fields, instance.name) == instance
    except InputError:
        return False


def by_suffix(table: Mapping[str, Entry], path: AnyPath) -> Entry:
    """The entry for the file's extension. Raises an `OutputError` that lists them if there is none."""
    suffix = Path(path).suffix.lower()
    if suffix not in table:
        what = f"the extension {printable(suffix)} names no format" if suffix else "the name has no extension"
        raise OutputError(f"{printable(str(path))}: {what}; end it in one of {', '.join(table)}")
    return table[suffix]
