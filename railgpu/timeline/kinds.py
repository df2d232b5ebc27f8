"""The geometry and the timeline for either kind of scenario."""

from railgpu.model.days.day import Day
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.geometry import Geometry
from railgpu.timeline.instance_geometry import InstanceGeometry
from railgpu.timeline.instance_timeline import InstanceTimeline
from railgpu.timeline.timeline import Timeline


def geometry_of(scenario: Scenario) -> Geometry:
    return DayGeometry(scenario) if isinstance(scenario, Day) else InstanceGeometry(scenario)


def timeline_of(scenario: Scenario, schedule: Schedule) -> Timeline:
    return DayTimeline(scenario, schedule) if isinstance(scenario, Day) else InstanceTimeline(scenario, schedule)
