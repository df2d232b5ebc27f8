"""A batch's result for one run: a row of results.csv."""

from typing import Any, NamedTuple

from railgpu.checking.days.figures import day_figures
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule


class Result(NamedTuple):
    """A row of results.csv. `schedule` is a path inside the folder. `source` tells instances of one name apart."""

    instance: str
    method: str
    seed: int
    status: str  # 'ok' or 'failed'
    makespan: float | None = None
    lateness: float | None = None
    lower_bound: float | None = None
    seconds: float | None = None
    schedule: str = ""
    error: str = ""
    source: str = ""
    best: float | None = None
    chains: int | None = None
    iterations: int | None = None
    stopped_by: str = ""
    alpha: float | None = None
    temperature: float | None = None
    cooling: float | None = None

    # The figures below are no items of the tuple, since programs may unpack that.

    @property
    def cost(self) -> float | None:
        """A day's cost, or an instance's makespan."""
        return getattr(self, "day_cost", self.makespan)

    @property
    def is_day(self) -> bool:
        """Whether it is a day that has been solved."""
        return hasattr(self, "day_cost")

    @property
    def cranes(self) -> int | None:
        """The number of cranes, unless the instance could not be read."""
        return getattr(self, "crane_count", None)

    @property
    def truck_mean(self) -> float | None:
        """A day's mean truck time, in seconds."""
        return getattr(self, "day_truck_mean", None)

    @property
    def least_margin(self) -> float | None:
        """The least time that one of a day's trains has to spare, in seconds."""
        return getattr(self, "day_least_margin", None)

    @property
    def row(self) -> tuple[object, ...]:
        """As in `COLUMNS`."""
        return tuple(self.to_dict().values())

    def to_dict(self) -> dict[str, Any]:
        """All of its columns in results.csv, as for a data frame."""
        return {column: getattr(self, column) for column in COLUMNS}

    def with_cranes(self, count: int | None) -> "Result":
        """The same for a run with so many cranes."""
        return _FullResult.of(self, crane_count=count)

    def solved(self, schedule: Schedule, path: str, instance: Scenario | None = None) -> "Result":
        """The result of that schedule. A day's figures need the day."""
        run = schedule.run
        assert run is not None
        result = self._replace(
            status="ok",
            makespan=schedule.makespan,
            lateness=schedule.lateness,
            lower_bound=schedule.lower_bound,
            seconds=run.seconds,
            schedule=path,
            chains=run.chains,
            iterations=run.iterations,
            stopped_by=run.stopped_by,
        )
        more: dict[str, float | None] = {"crane_count": self.cranes}
        if isinstance(schedule, DaySchedule):
            more["day_cost"] = schedule.cost
        if isinstance(schedule, DaySchedule) and isinstance(instance, Day):
            figures = day_figures(instance, schedule)
            more["day_truck_mean"] = figures.truck_mean and round(figures.truck_mean, 3)
            more["day_least_margin"] = figures.least_margin
        return _FullResult.of(result, **more)

    def failed(self, error: str) -> "Result":
        return self._replace(status="failed", error=" ".join(error.split())).with_cranes(self.cranes)


class _FullResult(Result):
    """Unlike a plain tuple, it can hold more than its items."""

    @classmethod
    def of(cls, result: Result, **more: float | None) -> Result:
        full = cls(*result)
        vars(full).update(more)
        return full


COLUMNS = (*Result._fields, "cost", "cranes", "truck_mean", "least_margin")
