"""The work lists for either kind of scenario."""

from railgpu.formats.work_lists.base import WorkList
from railgpu.formats.work_lists.days import DayWorkList
from railgpu.formats.work_lists.instances import InstanceWorkList
from railgpu.model.days.day import Day
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule


def work_list_of(scenario: Scenario, schedule: Schedule) -> WorkList:
    if isinstance(scenario, Day):
        return DayWorkList(scenario, schedule)
    return InstanceWorkList(scenario, schedule)
