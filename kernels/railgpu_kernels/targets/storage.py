"""Changes how numba and numba-cuda keep compiled kernels. This is the only file that uses their private members.

Their public interface is not enough for three things. A cache file holds machine code, which numba runs whatever it is,
so only a checksum keeps a damaged file from crashing every later run. A full disk has to be a notice, and not an error.
And loading a kernel should not first import the whole compiler.
"""

import hashlib
import logging
import pickle
import secrets
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache

log = logging.getLogger("railgpu")

CHECKSUM_BYTES = 32

misses: list[str] = []  # The kernels that this process has not found in the cache, and so compiles.


@cache
def warn_once(message: str) -> None:
    log.warning("%s", message)


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads without first importing all of numba's compiler, which takes longer than the rest of start-up.

    That is safe for these kernels, which call nothing of numba's at run time. On a miss the compiler imports itself.
    """

    def load_overload(self, signature: object, target_context: object) -> object:
        return self._load_overload(signature, target_context)


def cache_on_cpu(dispatcher: Any) -> None:
    dispatcher._cache = _QuickCache(dispatcher.py_func)
    _make_safe(dispatcher._cache)


def cache_on_gpu(dispatcher: Any) -> None:
    dispatcher.enable_caching()
    _make_safe(dispatcher._cache)


def _make_safe(cache: Any) -> None:
    """Change the cache so that a damaged file is a miss, and a full disk a notice."""
    files = cache._cache_file
    load = cache.load_overload
    save = cache.save_overload
    index = Path(files._index_path)
    stamp = (files._version, files._source_stamp)

    def load_index() -> dict[object, str]:
        """Another numba's is not unpickled, as that may fail."""
        stored = _load(index)
        return pickle.loads(stored[1]) if stored and stored[0] == stamp else {}

    def load_overload(signature: object, target_context: object) -> object:
        if (loaded := load(signature, target_context)) is None:
            misses.append(index.name)
        return loaded

    def save_overload(signature: object, result: object) -> None:
        try:
            save(signature, result)
        except OSError as error:
            warn_once(
                f"The compiled kernels cannot be kept ({error.strerror}), so the next run compiles them again."
                " Free some space, or set RAILGPU_CACHE to another folder."
            )

    files._load_index = load_index
    files._save_index = lambda overloads: _save(index, pickle.dumps((stamp, files._dump(overloads))))
    files._load_data = lambda name: _load(Path(files._data_path(name)))
    files._save_data = lambda name, data: _save(Path(files._data_path(name)), files._dump(data))
    cache.load_overload = load_overload
    cache.save_overload = save_overload


def _load(path: Path) -> Any:
    """Return what the file holds, or None if it is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(content := stored[CHECKSUM_BYTES:]).digest() == stored[:CHECKSUM_BYTES]:
        return pickle.loads(content)
    warn_once("A file in the kernel cache is damaged, so that kernel is compiled again.")
    return None


def _save(path: Path, content: bytes) -> None:
    temporary = path.with_name(f"{secrets.token_hex(6)}.tmp")
    try:
        temporary.write_bytes(hashlib.sha256(content).digest() + content)
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()
