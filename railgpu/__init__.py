"""railgpu schedules the gantry cranes of a rail container terminal.

    instance = railgpu.read("morning.json")
    schedule = railgpu.solve(instance, time_limit=5)
    schedule.write("plan.json")

The library prints nothing: notices go to the logger "railgpu".
"""

import logging

import lazy_loader

from railgpu.model import hooks

logging.getLogger("railgpu").addHandler(logging.NullHandler())

hooks.read_instance.connect("railgpu.formats.reading:read")
hooks.read_units.connect("railgpu.formats.days.day_list:units_of")
hooks.write_instance.connect("railgpu.formats.writing:write_instance")
hooks.write_schedule.connect("railgpu.reports.outputs:write_schedule")
hooks.draw_schedule.connect("railgpu.reports.pictures:picture")

# The names in `__init__.pyi` are imported on first use, so that `railgpu --help` does not wait for numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
