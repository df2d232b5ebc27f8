"""Reading files as people save them, and writing them whole or not at all."""

import codecs
import errno
import logging
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import product
from os import PathLike
from pathlib import Path

from railgpu.errors import InputError, OutputError
from railgpu.support.faults import notice, refusal
from railgpu.support.text import printable, shown

AnyPath = str | PathLike[str]

MAX_FILE_BYTES = 32 * 2**20
TEMPORARY_FILES = ".railgpu-*.tmp"
USUAL_ENCODING = "cp1252"
_ENCODING_CURE = 'save it as UTF-8, or name its encoding: --encoding cp1250, or encoding = "cp1250" in a terminal file'

logging.getLogger("bs4.dammit").addHandler(logging.NullHandler())  # We give our own message for damaged text.


class DiskFullError(OutputError):
    """Other files would fail too."""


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


def read_text(path: Path, encoding: str | None = None) -> str:
    return decoded(read_bytes(path), encoding)


def decoded(content: bytes, encoding: str | None = None) -> str:
    """Return the text of a file in Unicode, or else in `encoding`, by default Windows-1252. Its lines end in \\n."""
    from bs4.dammit import UnicodeDammit

    encodings = ["utf-8", encoding_named(encoding) if encoding else USUAL_ENCODING]
    if 0 in content[:2]:  # UTF-16 without a byte order mark, which would pass for UTF-8.
        encodings = ["utf-16be" if content[0] == 0 else "utf-16le"]
    reading = UnicodeDammit(content, user_encodings=encodings)
    if not reading.markup:
        return ""
    text = reading.unicode_markup or ""
    marked = reading.detector.sniffed_encoding
    is_guess = reading.original_encoding not in ([marked] if marked else encodings)
    if is_guess or reading.contains_replacement_characters or "\0" in text:
        raise InputError(f"this is not a text file, or it is damaged; {_ENCODING_CURE}")
    if reading.original_encoding == USUAL_ENCODING and not encoding:
        _note_guess(text)
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")


def encoding_named(name: object) -> str:
    with suppress(LookupError, ValueError, TypeError):
        "".encode(name)  # type: ignore[arg-type]
        return codecs.lookup(str(name)).name
    raise refusal("encoding", name, "is not known; name one such as cp1250, cp1252 or utf-8")


def _note_guess(text: str) -> None:
    """No program can tell one code page from another, but a person who sees a word can."""
    sample = re.search(r"\w{0,20}[^\x00-\x7f][^\s,;|\"]{0,20}", text)
    notice(f"read as Windows-1252, as in {shown(sample and sample[0])}; if that looks wrong, {_ENCODING_CURE}")


def require_writable(path: AnyPath) -> None:
    """Raise an `OutputError` now, rather than after a long search."""
    with _replacing(Path(path)) as (_, temporary):
        temporary.touch()


def require_distinct(outputs: Iterable[AnyPath], inputs: Iterable[AnyPath | None]) -> None:
    """Raise an `OutputError` if writing would destroy a file that is read, under any of its names."""
    for output, source in product(outputs, filter(None, inputs)):
        with suppress(OSError, ValueError):  # one of them is not there
            if Path(output).samefile(source):
                raise OutputError(
                    f"{printable(str(output))}: writing here would overwrite the input {printable(str(source))};"
                    " choose another name"
                )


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
    kind = DiskFullError if getattr(error, "errno", 0) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) else OutputError
    return kind(f"{printable(str(path))}: cannot be written ({_cause(error)}); {cure}")


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
