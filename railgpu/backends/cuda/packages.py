"""Which of NVIDIA's Python packages are installed, and for which CUDA."""

import re
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distributions, version

EXTRAS = {12: "gpu", 13: "gpu13"}  # by CUDA's major version
OLDEST_CAPABILITIES = {12: (7, 0), 13: (7, 5)}
_CUPY = re.compile(r"cupy(?:[-_]cuda(\d\d)\w+)?")


def installed_cupys() -> dict[str, int | None]:
    """CuPy's distributions, each with its CUDA; None for a build from source or by conda, whose name does not tell."""
    matches = (_CUPY.fullmatch(found.name or "") for found in distributions())
    return {match[0]: int(match[1]) if match[1] else None for match in matches if match}


def versions() -> str:
    """Of the packages that have to suit each other."""
    found = []
    for name in ("numpy", "numba", "numba-cuda", "cuda-core", "cuda-bindings", *installed_cupys()):
        with suppress(PackageNotFoundError):
            found.append(f"{name} {version(name)}")
    return ", ".join(found)
