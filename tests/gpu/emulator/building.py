"""Compiles C with the system's compiler, once for each source."""

import hashlib
import os
import subprocess

from railgpu_kernels.targets.cache import cache_folder


def shared_library(source, name, options=()):
    folder = cache_folder() / f"c-{hashlib.sha256(repr((source, options)).encode()).hexdigest()[:16]}"
    if not (library := folder / name).exists():
        folder.mkdir(exist_ok=True)
        partial = folder / str(os.getpid())
        command = ["cc", "-O1", "-fwrapv", "-fno-strict-aliasing", "-shared", "-fPIC", "-x", "c", "-", *options]
        subprocess.run([*command, "-o", partial], input=source, text=True, check=True)
        partial.replace(library)
    return library
