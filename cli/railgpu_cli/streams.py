"""Standard output and error that may be closed, full or hung up on, without that costing anything else."""

import errno
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TextIO

_READER_HAS_LEFT = (errno.EPIPE, errno.EBADF, errno.EIO, errno.EINVAL, errno.ECONNRESET)  # EINVAL is Windows' EPIPE


class Forgiving:
    """A text stream that falls silent at its first error."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _attempt(self, action: Callable[[], object]) -> None:
        if self.error is None:
            try:
                action()
            except OSError as error:
                self.error = error
                with suppress(OSError):  # what is left in the buffer is flushed again at exit
                    _point_at_nothing(self._stream.fileno())


def _point_at_nothing(descriptor: int) -> None:
    if (nowhere := os.open(os.devnull, os.O_RDWR)) != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
    os.set_inheritable(descriptor, True)


def protect() -> None:
    """Make both streams `Forgiving`, unless a program that calls `main` has put others in their place."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:  # closed: the next file to be opened would take its place, and be printed into
            _point_at_nothing(descriptor)
    if sys.stdout is sys.__stdout__:
        sys.stdout = _forgiving(_reserved_output())
    if sys.stderr is sys.__stderr__:
        sys.stderr = _forgiving(sys.stderr or os.fdopen(2, "w", closefd=False))


def _reserved_output() -> TextIO:
    """Keep it for Python's own writes, so that nothing that native code prints can spoil `--json`.

    Not on Windows, where that would close the console handle that rich draws with.
    """
    if sys.stdout and sys.platform == "win32":
        return sys.stdout
    stream = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding if sys.stdout else None)
    _point_at_nothing(1)
    return stream


def _forgiving(stream: Any) -> Any:
    stream.reconfigure(errors="backslashreplace")
    return Forgiving(stream)


def lost_output() -> OSError | None:
    """Why results have not reached a reader that wanted them."""
    sys.stdout.flush()
    error = sys.stdout.error if isinstance(sys.stdout, Forgiving) else None  # type: ignore[unreachable, unused-ignore]
    return error if error and error.errno not in _READER_HAS_LEFT else None
