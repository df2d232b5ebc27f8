"""Finds a batch's instances: in files, in folders, and in the lines of JSON Lines sets.

A source only says where an instance is, so that a batch of any size takes little memory.
"""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from railgpu.batches.folder import is_batch_folder
from railgpu.errors import InputError
from railgpu.formats import json_files
from railgpu.formats.reading import read
from railgpu.formats.tables.opening import SUFFIXES
from railgpu.model.limits import MAX_SECONDS
from railgpu.model.scenario import Scenario
from railgpu.support.arguments import require_between
from railgpu.support.faults import naming
from railgpu.support.files import MAX_FILE_BYTES, AnyPath, decoded, read_bytes
from railgpu.support.text import printable

SET_SUFFIXES = (".jsonl", ".ndjson")
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class Entry(NamedTuple):
    instance: Scenario
    best: float | None  # the best known makespan: for the report only, never for the solver


@dataclass(frozen=True, slots=True)
class FileSource:
    path: Path
    terminal: Path | None

    def __str__(self) -> str:
        return str(self.path)

    def load(self) -> Entry:
        return Entry(read(self.path, self.terminal if self.path.suffix.lower() in SUFFIXES else None), None)


@dataclass(frozen=True, slots=True)
class LineSource:
    path: Path
    number: int
    offset: int
    text: str | None = None  # only where the file's encoding does not let a line be read by itself

    def __str__(self) -> str:
        return f"{self.path}, line {self.number}"

    def load(self) -> Entry:
        with naming(self.path, self.number):
            fields: Any = json_files.parse_object(self.text or decoded(read_bytes(self.path, self.offset)))
            best = fields.get("best") if "instance" in fields else None
            if best is not None:
                require_between("best", best, 0, MAX_SECONDS * 10**6)
            if not isinstance(fields := fields.get("instance", fields), dict):
                raise InputError("instance: this is not an object; give the instance itself, in { }")
            return Entry(json_files.instance_from(fields, f"{self.path.stem}-{self.number}"), best)


@dataclass(frozen=True, slots=True)
class GivenSource:
    instance: Scenario

    def __str__(self) -> str:
        return self.instance.name

    def load(self) -> Entry:
        return Entry(self.instance, None)


Source = FileSource | LineSource | GivenSource


def find_sources(inputs: Iterable[AnyPath | Scenario], terminal: Path | None, output: Path) -> Iterator[Source]:
    """A path that does not exist is refused at once: it is a typing error, and not one bad instance among many."""
    seen = {path.resolve() for path in (terminal,) if path}
    for given in inputs:
        if isinstance(given, Scenario):
            yield GivenSource(given)
            continue
        if not Path(given).exists():
            raise InputError(f"{printable(str(given))}: there is no such file or folder; check the name")
        for path in _files_in(Path(given), output.resolve()) if Path(given).is_dir() else [Path(given)]:
            if path.resolve() not in seen:
                seen.add(path.resolve())
                yield from _lines_of(path) if path.suffix.lower() in SET_SUFFIXES else [FileSource(path, terminal)]


def _files_in(folder: Path, output: Path) -> Iterator[Path]:
    """At any depth, but not the results of a batch, hidden files, spreadsheets' lock files or terminal files."""
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(
            f"{printable(str(folder))}: cannot be listed ({error.strerror}); check its permissions"
        ) from None
    for path in paths:
        if path.is_dir() and not (path.is_symlink() or path.resolve() == output or is_batch_folder(path)):
            yield from _files_in(path, output)
        elif path.is_file() and _may_hold_instances(path):
            yield path


def _may_hold_instances(path: Path) -> bool:
    """Other text is a quay crane benchmark only if it starts like one; notes and the like are left alone."""
    if path.suffix.lower() in (".json", *SET_SUFFIXES, *SUFFIXES):
        return True
    with suppress(OSError), path.open("rb") as file:
        return re.match(rb"(\xef\xbb\xbf)?\s*\[\s*\d+[\s,]", file.read(100)) is not None
    return False


def _lines_of(path: Path) -> Iterator[Source]:
    try:
        with path.open("rb") as file:
            if file.peek(2)[:2] in _UTF16_MARKS:
                lines = enumerate(decoded(read_bytes(path)).split("\n"), 1)
                yield from (LineSource(path, number, 0, line) for number, line in lines if line.strip())
                return
            number = offset = 0
            while line := file.readline(MAX_FILE_BYTES + 1):
                number += 1
                if line.removeprefix(codecs.BOM_UTF8).strip():
                    yield LineSource(path, number, offset)
                offset += len(line)
    except (OSError, InputError):
        yield LineSource(path, 1, 0)  # loading it will say what is wrong
