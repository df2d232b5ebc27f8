"""Files, by extension. A format is one module, and a line in a table here."""

from collections.abc import Callable
from importlib.resources import as_file, files
from pathlib import Path
from typing import TypeVar

from railgpu.errors import OutputError
from railgpu.files import AnyPath, naming, require_writable, write_atomically
from railgpu.formats import json_files
from railgpu.model.instance import Instance
from railgpu.model.schedule import Schedule
from railgpu.text import printable

Writer = TypeVar("Writer")

_INSTANCE_WRITERS: dict[str, Callable[[Instance], str | bytes]] = {".json": json_files.to_json}
_SCHEDULE_WRITERS: dict[str, Callable[[Schedule], str | bytes]] = {".json": json_files.to_json}


def read(path: AnyPath) -> Instance:
    """Read and validate an instance."""
    with naming(path):
        return json_files.read_instance(Path(path))


def read_schedule(path: AnyPath) -> Schedule:
    """Read a schedule from any source. `check` says whether it is valid."""
    with naming(path):
        return json_files.read_schedule(Path(path))


def example() -> Instance:
    """The bundled full-size terminal."""
    with as_file(files("railgpu") / "examples" / "terminal.json") as path:
        return read(path)


def write_instance(instance: Instance, path: AnyPath) -> None:
    write_atomically(path, _writer(_INSTANCE_WRITERS, path)(instance))


def write_schedule(schedule: Schedule, path: AnyPath) -> None:
    write_atomically(path, _writer(_SCHEDULE_WRITERS, path)(schedule))


def require_schedule_output(path: AnyPath) -> None:
    """Raise an `OutputError` unless a schedule can be written there."""
    require_writable(path)
    _writer(_SCHEDULE_WRITERS, path)


def _writer(writers: dict[str, Writer], path: AnyPath) -> Writer:
    suffix = Path(path).suffix.lower()
    if suffix not in writers:
        what = f"the extension {printable(suffix)} names no format" if suffix else "the name has no extension"
        raise OutputError(f"{printable(str(path))}: {what}; end it in {', '.join(writers)}")
    return writers[suffix]
