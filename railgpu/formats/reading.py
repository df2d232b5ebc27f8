"""Reads instances and schedules, choosing the format by the extension."""

from importlib.resources import as_file, files
from pathlib import Path

from railgpu.errors import InputError
from railgpu.formats import json_files, load_list, quay_text, sheets, terminal_file, work_list
from railgpu.model.instance import Instance
from railgpu.model.schedule import Schedule
from railgpu.support.files import AnyPath, naming, read_bytes, read_text


def read(path: AnyPath, terminal: AnyPath | None = None, *, counted_from: int | None = None) -> Instance:
    """Read and validate an instance: JSON, TOML, a quay crane benchmark, or a load list.

    A load list needs a `terminal` file, by default the .toml file of the same name. `counted_from` says whether a
    quay crane file counts its tasks from 0 or 1, where that is not clear from the file.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix in sheets.SUFFIXES or (terminal and suffix not in (".json", ".toml")):
        return _read_load_list(path, Path(terminal) if terminal else None)
    with naming(path):
        if terminal:
            raise InputError("this is a whole instance, and a terminal file goes only with a load list; drop it")
        if suffix in (".xls", ".ods", ".numbers"):
            raise InputError(f"{suffix} files cannot be read; save it as .xlsx or .csv")
        if suffix == ".toml":
            return json_files.instance_from(terminal_file.read_fields(path), path.stem)
        text = read_text(path)
        if suffix != ".json" and "[" in text and "{" not in text:
            return quay_text.instance_from_text(text, path.stem, counted_from)
        return json_files.instance_from(json_files.parse_object(text), path.stem)


def _read_load_list(path: Path, terminal: Path | None) -> Instance:
    if terminal is None:
        terminal = path.with_suffix(".toml")
        if path.exists() and not terminal.exists():
            with naming(path):
                raise InputError("a load list needs the terminal's settings; name their file with --terminal")
    with naming(path):
        read_bytes(path)  # a missing list is the first thing to say
    with naming(terminal):
        fields = terminal_file.read_fields(terminal)
        if fields.get("containers"):
            raise InputError("containers: a terminal file has none, since the load list gives them; remove them")
        bare = json_files.instance_from(fields | {"containers": ()}, path.stem)
    with naming(path):
        return bare.replace(containers=load_list.read_containers(path, bare))


def read_schedule(path: AnyPath, instance: Instance | None = None) -> Schedule:
    """Read a schedule from any source; `check` says whether it is valid. A work list needs its `instance`."""
    path = Path(path)
    with naming(path):
        if path.suffix.lower() not in sheets.SUFFIXES:
            schedule = json_files.read_schedule(path)
        elif instance is None:
            raise InputError("a work list can be read only together with its instance; pass that too")
        else:
            schedule = work_list.read_schedule(path, instance)
    return schedule.of(instance) if instance else schedule


def example() -> Instance:
    """The bundled full-size terminal."""
    with as_file(files("railgpu") / "examples" / "terminal.json") as path:
        return read(path)
