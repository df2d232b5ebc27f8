"""Where compiled kernels are kept.

numba notices a change only in the file of the cached function, not in its helpers. So the folder is named after a
hash of all the kernel sources. It is in the user's cache, since the installation may be read-only.
"""

import hashlib
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numba
import platformdirs

from railgpu_kernels.targets.storage import warn_once

_NOWHERE = (
    "No folder can keep the compiled kernels, so each run compiles them. Set RAILGPU_CACHE to one with some room."
)


def source_hash(folder: Path = Path(__file__).parents[1]) -> str:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.py")):
        digest.update(path.name.encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def cache_folder() -> Path | None:
    """Return the first of these that can be written: $RAILGPU_CACHE or the user's cache, then a temporary folder."""
    for make_root in (_chosen_root, _temporary_root):
        with suppress(OSError, RuntimeError):  # the latter for a user with no home
            folder = make_root() / source_hash()
            folder.mkdir(exist_ok=True)
            # Not by `tempfile`, which on Windows takes a refusal for a name that is in use, and tries on and on.
            probe = folder / f"{secrets.token_hex(6)}.tmp"
            probe.touch(exist_ok=False)
            probe.unlink()
            return folder
    return None


def _chosen_root() -> Path:
    # With no home to be found, platformdirs leaves "~" in the path, and `expanduser` raises.
    root = Path(os.environ.get("RAILGPU_CACHE") or platformdirs.user_cache_dir("railgpu")).expanduser()
    root.mkdir(mode=0o700, parents=True, exist_ok=True)
    return root


def _temporary_root() -> Path:
    user = os.getuid() if hasattr(os, "getuid") else 0
    root = Path(tempfile.gettempdir(), f"railgpu-{user}")
    root.mkdir(mode=0o700, exist_ok=True)
    if root.lstat().st_uid != user:
        raise PermissionError("cached code is executed, so it must not come from another user")
    return root


@contextmanager
def own_cache(subfolder: str = "") -> Iterator[bool]:
    """Functions decorated inside are cached in our folder, if there is one; nobody else's numba cache moves."""
    folder = cache_folder()
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder / subfolder) if folder else usual
    try:
        if folder is None:
            warn_once(_NOWHERE)
        yield folder is not None
    except RuntimeError:  # numba has found no folder that it can write
        warn_once(_NOWHERE)
    finally:
        numba.config.CACHE_DIR = usual
