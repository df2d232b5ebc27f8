"""railgpu schedules the gantry cranes of a rail container terminal.

    instance = railgpu.read("morning.json")
    schedule = railgpu.solve(instance, time_limit=5)
    schedule.write("plan.json")

The library prints nothing: notices go to the logger "railgpu".
"""

import logging
from importlib import import_module
from typing import TYPE_CHECKING, Any

from railgpu.errors import BackendError, InputError, MissingExtraError, OutputError, RailgpuError, SolverError
from railgpu.version import __version__

logging.getLogger("railgpu").addHandler(logging.NullHandler())

# Imported on first use, so that `railgpu --help` does not wait for numba.
_HOMES = {
    "formats": ["example", "read", "read_schedule"],
    "formats.json_files": ["json_schema"],
    "generators": ["generate_paper", "generate_quay", "generate_terminal"],
    "model.figures": ["Figures", "figures"],
    "model.instance": ["Container", "Crane", "Instance", "TrainTimes"],
    "model.rules": ["Violation", "check"],
    "model.schedule": ["Move", "Run", "Schedule"],
    "solving.pricing": ["Prices", "price"],
    "solving.progress": ["Progress"],
    "solving.selection": ["DeviceInfo", "devices"],
    "solving.solver": ["solve"],
}

if TYPE_CHECKING:
    from railgpu.formats import example, read, read_schedule
    from railgpu.formats.json_files import json_schema
    from railgpu.generators import generate_paper, generate_quay, generate_terminal
    from railgpu.model.figures import Figures, figures
    from railgpu.model.instance import Container, Crane, Instance, TrainTimes
    from railgpu.model.rules import Violation, check
    from railgpu.model.schedule import Move, Run, Schedule
    from railgpu.solving.pricing import Prices, price
    from railgpu.solving.progress import Progress
    from railgpu.solving.selection import DeviceInfo, devices
    from railgpu.solving.solver import solve
else:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"railgpu.{module}"), name)
        raise AttributeError(f"module 'railgpu' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = ["BackendError", "InputError", "MissingExtraError", "OutputError", "RailgpuError", "SolverError", "__version__"]
__all__ += [name for names in _HOMES.values() for name in names]
