"""railgpu schedules the gantry cranes of a rail container terminal.

    instance = railgpu.read("morning.json")
    schedule = railgpu.solve(instance, time_limit=5)
    schedule.write("plan.json")

The library prints nothing: notices go to the logger "railgpu".
"""

import logging

import lazy_loader

logging.getLogger("railgpu").addHandler(logging.NullHandler())

# The names in `__init__.pyi` are imported on first use, so that `railgpu --help` does not wait for numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
