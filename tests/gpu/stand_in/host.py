"""A stand-in host, seen from outside: the environment for its processes, and which of them opened which GPU."""

import fcntl
import json
import os
from contextlib import contextmanager
from pathlib import Path

from tests.gpu.emulator.building import shared_library

HERE = Path(__file__).parent
ROOT = HERE.parents[2]


class StandInHost:
    def __init__(self, folder):
        self.folder = Path(folder)

    def environment(self, **settings):
        """`settings` are attributes of `machine.Machine`."""
        # As NVIDIA's own, the driver calls its own functions, whatever else has been loaded.
        options = ["-Wl,-soname,libcuda.so.1,-Bsymbolic", "-ldl", "-pthread"]
        driver = shared_library((HERE / "driver.c").read_text(), "libcuda.so.1", options)
        return os.environ | {
            "LD_LIBRARY_PATH": _before("LD_LIBRARY_PATH", driver.parent),
            "PYTHONPATH": _before("PYTHONPATH", HERE / "site", ROOT),
            "NUMBA_CUDA_DRIVER": str(driver),
            "STAND_IN_FOLDER": str(self.folder),
            "STAND_IN_SETTINGS": json.dumps(settings),
        }

    def openers(self):
        """For each GPU that has been opened, the ids of the processes that did."""
        listed = {int(path.name[4:]): path.read_text().split() for path in self.folder.glob("gpu-*")}
        return {gpu: list(map(int, ids)) for gpu, ids in listed.items() if ids}

    def most_streams(self):
        """That have had memory on one GPU during a launch."""
        return max(map(int, (self.folder / "streams").read_text().split()))

    @contextmanager
    def taken(self, gpu):
        """While the block runs, another program is using that GPU."""
        with (self.folder / f"gpu-{gpu}").open("a") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            yield


def _before(variable, *folders):
    return os.pathsep.join(filter(None, [*map(str, folders), os.environ.get(variable)]))
