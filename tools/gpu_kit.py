"""railgpu on a GPU host that has no network, with the host's own NumPy, numba, numba-cuda and CuPy.

    python3 -m tools.gpu_kit gather 3.12 x86_64            where there is a network: fills the folder gpu-kit
    python3 -m tools.gpu_kit railgpu solve --chains 4096   on the host: any command, with nothing installed

The kit holds the wheels of railgpu's small dependencies. This file needs only the standard library and `packaging`,
which numba-cuda brings.
"""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
KIT = ROOT / "gpu-kit"
LABEL = "made-for.json"
MOST_BYTES = 40 * 2**20
FROM_HOST = ("numpy", "numba", "scipy", "matplotlib")  # too large for the kit, and on every such host
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
PLATFORMS = ("manylinux2014", *(f"manylinux_2_{glibc}" for glibc in range(17, 29)))


class KitError(Exception):
    """Its text has the cure."""


def small_requirements() -> list[str]:
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    return [line for line in listed if re.split(r"[^\w-]", line)[0] not in FROM_HOST]


def gather(python: str, machine: str, kit: Path = KIT) -> None:
    """Replace the kit, but only once the new one is whole."""
    if python not in PYTHONS:
        raise KitError(f"name the host's Python, one of {', '.join(PYTHONS)}, as in `make gpu-kit HOST_PYTHON=3.12`")
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:", "--dest", folder]
        command += ["--python-version", python, *(f"--platform={each}_{machine}" for each in PLATFORMS)]
        if subprocess.call([*command, *small_requirements()]):
            raise KitError(f"pip got no wheels for Python {python} on {machine}; check the network and both names")
        for name in FROM_HOST:  # another wheel may need one of them
            for wheel in Path(folder).glob(f"{name}-*"):
                wheel.unlink()
        wheels = list(Path(folder).iterdir())
        if (size := sum(wheel.stat().st_size for wheel in wheels)) > MOST_BYTES:
            raise KitError(f"the wheels take {size >> 20} MiB, and the limit is {MOST_BYTES >> 20}; extend FROM_HOST")
        Path(folder, LABEL).write_text(json.dumps([python, machine]))
        shutil.rmtree(kit, ignore_errors=True)
        shutil.copytree(folder, kit)
        kit.chmod(0o755)
    print(f"{kit.name}: {len(wheels)} wheels, {size / 2**20:.1f} MiB, for Python {python} on {machine}.")
    print("Take this checkout to the host, and there run: python3 -m bench.gpu_report")


@contextmanager
def environment(kit: Path = KIT) -> Iterator[dict[str, str]]:
    """For processes that are to run this checkout. If anything is lacking, all of the kit comes before the host's own.

    Its wheels were chosen to suit each other, which a mixture would not.
    """
    with tempfile.TemporaryDirectory(prefix="railgpu-kit-") as folder:
        if lacking := [line for line in small_requirements() if not _is_installed(line)]:
            _require_suitable(kit, lacking)
            for wheel in kit.glob("*.whl"):
                _unpack(wheel, folder)
        paths = [ROOT, ROOT / "kernels", ROOT / "cli", folder, os.environ.get("PYTHONPATH")]
        yield os.environ | {"PYTHONPATH": os.pathsep.join(str(path) for path in paths if path)}


def _is_installed(line: str) -> bool:
    with suppress(ModuleNotFoundError, PackageNotFoundError):
        from packaging.requirements import Requirement

        requirement = Requirement(line)
        return requirement.specifier.contains(version(requirement.name), prereleases=True)
    return False


def _require_suitable(kit: Path, lacking: list[str]) -> None:
    python = "{}.{}".format(*sys.version_info)
    machine = platform.machine()
    cure = f"run `make gpu-kit HOST_PYTHON={python} HOST_MACHINE={machine}` where there is a network, and bring {kit}"
    try:
        made_for = json.loads((kit / LABEL).read_bytes())
    except (OSError, ValueError):
        raise KitError(f"this Python lacks {', '.join(lacking)}, and there is no kit; {cure}") from None
    if made_for != [python, machine]:
        raise KitError(f"the kit is for Python {' on '.join(made_for)}, and this is {python} on {machine}; {cure}")


def _unpack(wheel: Path, folder: str) -> None:
    try:
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(folder)
    except (zipfile.BadZipFile, OSError) as error:
        raise KitError(
            f"{wheel} cannot be unpacked ({error}); copy it again, or set TMPDIR to a disk with room"
        ) from None


def main() -> int | str | None:
    try:
        match sys.argv[1:]:
            case ["gather", python, machine]:
                gather(python, machine)
                return 0
            case ["railgpu", *arguments]:
                with environment() as variables:
                    return _wait_for(subprocess.Popen([sys.executable, "-m", "railgpu_cli", *arguments], env=variables))
    except KitError as error:
        return f"Error: {error}"
    return __doc__


def _wait_for(process: "subprocess.Popen[bytes]") -> int:
    """Ctrl-C reaches it too, and it then has a schedule to write."""
    while True:
        with suppress(KeyboardInterrupt):
            return process.wait()


if __name__ == "__main__":
    sys.exit(main())
