"""A simulation's noise: from a file of its own, or from the `[noise]` table of a terminal file."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from railgpu.errors import InputError
from railgpu.formats.reading import AnyInstance, files_of
from railgpu.formats.terminal_file import parse_settings
from railgpu.model.days.noise import Noise
from railgpu.model.record import field_name
from railgpu.support.faults import naming, refusal
from railgpu.support.files import AnyPath, read_bytes

AnyNoise = Noise | Mapping[str, Any] | AnyPath


def as_noise(
    noise: AnyNoise | None, day: AnyInstance, terminal: AnyPath | None = None, encoding: str | None = None
) -> Noise:
    """With none given, it is that of the day's terminal file, or else the usual one."""
    if isinstance(noise, Noise):
        return noise
    if isinstance(noise, Mapping):
        return _noise_of(noise)
    if noise is None:
        files = files_of(day, terminal)
        has_settings = len(files) == 2 or any(file.suffix.lower() == ".toml" for file in files)
        return _read(files[-1], encoding, is_own_file=False) if has_settings else Noise()
    if not isinstance(noise, str | PathLike):
        raise InputError(f"noise: a {type(noise).__name__} is not a Noise; give one, its fields, or a file's name")
    return _read(Path(noise), encoding, is_own_file=True)


def _read(path: Path, encoding: str | None, is_own_file: bool) -> Noise:
    """A file of its own may have the fields at its top, or under `[noise]`."""
    with naming(path):
        fields = parse_settings(read_bytes(path), encoding)
        if not fields:
            raise InputError("the file is empty; give at least one field, such as truck = 900")
        tables = [value for key, value in fields.items() if field_name(key) == "noise"]
        strays = [key for key in fields if field_name(key) in Noise.model_fields.keys() - {"handling"}]
        if tables and strays:
            raise InputError(f"{strays[0]} stands outside the [noise] table; move it there")
        return _noise_of(tables[0] if tables else fields if is_own_file else {})


def _noise_of(fields: object) -> Noise:
    if not isinstance(fields, Mapping):
        raise refusal("noise", fields, "is not a table; write [noise], and under it fields such as truck = 900")
    return Noise(**{str(key): value for key, value in fields.items()})
