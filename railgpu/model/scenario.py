"""Either description of a terminal's work."""

from railgpu.model.days.day import Day
from railgpu.model.instance import Instance

Scenario = Instance | Day
