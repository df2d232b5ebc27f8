"""Reading files as people save them, and writing them whole or not at all."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from railgpu.errors import InputError, OutputError
from railgpu.support.text import printable

AnyPath = str | PathLike[str]

MAX_FILE_BYTES = 32 * 2**20
TEMPORARY_FILES = ".railgpu-*.tmp"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{printable(str(place))}: {error}") from None


def read_bytes(path: Path, line_at: int | None = None) -> bytes:
    """The whole file, or the line that starts at that offset."""
    try:
        with path.open("rb") as file:
            if line_at is not None:
                file.seek(line_at)
            content = (file.read if line_at is None else file.readline)(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("there is no such file; check the name and the folder") from None
    except IsADirectoryError:
        raise InputError("this is a folder; name a file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({_cause(error)}); check the name and the permissions") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"the file is past the limit of {MAX_FILE_BYTES >> 20} MB; split it")
    return content


def read_text(path: Path) -> str:
    return decoded(read_bytes(path))


def decoded(content: bytes) -> str:
    """Unicode with or without a byte order mark, or else Windows-1252. Lines end in a line feed."""
    for encoding in _likely_encodings(content):
        with suppress(UnicodeError):
            text = content.decode(encoding)
            if "\0" not in text:
                return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")
    raise InputError("this is not a text file, or it is damaged; save it as UTF-8 text")


def _likely_encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return [encoding]
    if 0 in content[:2]:
        return ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    return ["utf-8", "cp1252"]


def require_writable(path: AnyPath) -> None:
    """Raise an `OutputError` now, rather than after a long search."""
    with _replacing(Path(path)) as (_, temporary):
        temporary.touch()


def write_atomically(path: AnyPath, content: str | bytes) -> None:
    """Whatever happens, the file holds either its old content or all of the new."""
    with _replacing(Path(path)) as (target, temporary):
        with temporary.open("xb") as file:
            file.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)


@contextmanager
def _replacing(path: Path) -> Iterator[tuple[Path, Path]]:
    """The file behind any link, and a temporary name beside it."""
    name = printable(str(path))
    try:
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise OutputError(f"{name}: there is no folder {printable(str(path.parent))}; make it, or choose another")
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OutputError(f"{name}: this is a folder, a device or a read-only file; choose another name")
        temporary = target.with_name(TEMPORARY_FILES.replace("*", secrets.token_hex(6)))
        try:
            yield target, temporary
        finally:
            with suppress(OSError):
                temporary.unlink()
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: Exception) -> OutputError:
    cure = "close it in other programs, free some space, or choose another place"
    return OutputError(f"{printable(str(path))}: cannot be written ({_cause(error)}); {cure}")


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
