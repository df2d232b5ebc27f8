"""A batch's result for one run: a row of results.csv."""

from typing import NamedTuple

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

    def solved(self, schedule: Schedule, path: str) -> "Result":
        run = schedule.run
        assert run is not None
        return self._replace(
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

    def failed(self, error: str) -> "Result":
        return self._replace(status="failed", error=" ".join(error.split()))
