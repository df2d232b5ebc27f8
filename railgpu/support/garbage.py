"""Keeps Python's cycle collector out of a call that has to be quick."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

THRESHOLD = 100_000  # new objects: importing numba, reading and checking make many, and hardly any cycles

_raising = threading.Lock()


@contextmanager
def rarely_collected() -> Iterator[None]:
    """A full collection walks all of numba's objects, for a tenth of a second or more. The first caller restores it."""
    if not _raising.acquire(blocking=False):
        yield
        return
    before = gc.get_threshold()
    try:
        gc.set_threshold(before[0] and max(before[0], THRESHOLD))
        yield
    finally:
        gc.set_threshold(*before)
        _raising.release()
