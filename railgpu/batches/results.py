"""A batch's result for one run: a row of results.csv."""

from typing import NamedTuple

from railgpu.model.day_schedule import DaySchedule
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

    @property
    def cost(self) -> float | None:
        """A day's cost, or an instance's makespan. It is no item, since programs may unpack those."""
        return getattr(self, "day_cost", self.makespan)

    @property
    def row(self) -> tuple[object, ...]:
        """As in `COLUMNS`."""
        return *self, self.cost

    def solved(self, schedule: Schedule, path: str) -> "Result":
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
        if isinstance(schedule, DaySchedule):
            result = _DayResult(*result)
            result.day_cost = schedule.cost
        return result

    def failed(self, error: str) -> "Result":
        return self._replace(status="failed", error=" ".join(error.split()))


class _DayResult(Result):
    day_cost: float


COLUMNS = (*Result._fields, "cost")
