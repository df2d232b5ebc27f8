"""A schedule that was given to start from is a result, even if Ctrl-C comes before the search has begun."""

from collections.abc import Callable

from railgpu.checking.judging import check, require_valid
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Run, Schedule
from railgpu.solver.options import Options
from railgpu.support import interrupts
from railgpu.version import __version__


def or_else_the_start(
    search: Callable[[], Schedule], instance: Scenario, start: Schedule | None, options: Options
) -> Schedule:
    with interrupts.deferred():
        try:
            return search()
        except KeyboardInterrupt:
            if start is None or check(instance, start):
                raise
            run = Run(method=options.method, seed=options.seed, stopped_by="interrupt", version=__version__)
            return require_valid(instance, start.replace(run=run, lower_bound=None))
