"""Lists a batch's runs, and finds those that an earlier attempt has finished."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from railgpu.batches import budget
from railgpu.batches.folder import Folder, schedule_path
from railgpu.batches.results import Result
from railgpu.batches.sources import GivenSource, Source
from railgpu.batches.tasks import Task
from railgpu.errors import InputError
from railgpu.methods import algorithm_for
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.solver.options import Options
from railgpu.support.faults import silenced


@dataclass(slots=True)
class PlannedRun:
    """One instance with one set of options."""

    source: Source
    options: Options
    result: Result
    content: str = ""  # the instance's hash
    path: str = ""
    size: int = 0  # containers, and at least 1: the measure by which time is shared out
    expected_seconds: float = 0
    tries: int = 0
    kind: str = "instance"
    budget: float | None = None  # of the batch that solved it before, in seconds for each container
    is_outgrown: bool = False
    running: Scenario | None = None  # The day while it is being solved, for its figures.

    @property
    def is_pending(self) -> bool:
        return self.is_outgrown or not self.result.status

    def task(self, number: int, start_from: Schedule | None, time_limit: float | None) -> Task:
        with silenced():
            instance = self.source.load().instance
        if content_hash(instance) != self.content:
            raise InputError(f"{self.source}: it has changed since the batch began; run the same command again")
        options = self.options if time_limit is None else replace(self.options, time_limit=time_limit)
        if self.kind == "day":
            with silenced():
                self.running = options.applied_to(instance)
        return Task(number, instance, options, start_from)


def content_hash(record: Scenario | Schedule) -> str:
    """Of what a file says, not of how it is laid out. The time zone changes no move, and release 0.1 dropped it."""
    return _hashed({field: value for field, value in record.to_dict().items() if field != "time_zone"})


def _hashed(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def _identity(options: Options, shares_time: bool, start_from: Schedule | None) -> str:
    """Stored runs are found by this hash of all that their results depend on."""
    shared = {"time_limit": "shared"} if shares_time else {}
    return _hashed(options.deciding | shared | ({"start_from": content_hash(start_from)} if start_from else {}))


def plan_runs(
    sources: Iterable[Source],
    variants: Sequence[Options],
    folder: Folder,
    shares_time: bool,
    start_from: Schedule | None,
) -> Iterator[PlannedRun]:
    identities = [_identity(options, shares_time, start_from) for options in variants]
    copies: Counter[str] = Counter()
    for source in sources:
        try:
            instance, best = source.load()
        except InputError as error:
            name = str(source) if isinstance(source, GivenSource) else Path(str(source)).name
            yield from (PlannedRun(source, v, _blank(name, str(source), None, v).failed(str(error))) for v in variants)
            continue
        content = content_hash(instance)
        copies[content] += 1
        label = f"{source} ({content[:6]}/{copies[content]})" if isinstance(source, GivenSource) else str(source)
        by_cranes: dict[int | None, Scenario] = {}
        for options, identity in zip(variants, identities, strict=True):
            result = _blank(instance.name, label, best, options)
            try:
                solved = by_cranes.get(options.cranes) or options.applied_to(instance)
                limit = options.seconds_for(solved.problem)
            except InputError as error:
                yield PlannedRun(source, options, result.failed(str(error)))
                continue
            by_cranes[options.cranes] = solved
            cranes = len(solved.problem.cranes)
            if cranes != len(instance.problem.cranes):  # The best known value is for the instance's own cranes.
                result = result._replace(best=None)
            result = result.with_cranes(cranes)
            path = schedule_path(
                instance.name, options.method, options.seed, _hashed([content, copies[content], identity])
            )
            size = max(1, len(instance.containers))
            run = PlannedRun(source, options, result, content, path, size, limit or size, kind=solved.problem.kind)
            try:
                algorithm_for(options.method, run.kind)
            except InputError as error:
                run.result = result.failed(str(error))
            if stored := folder.stored(path, solved):
                run.result = result.solved(stored.schedule, path, solved)
                run.budget = stored.budget
            yield run


def reopen_outgrown(runs: list[PlannedRun], seconds: float, workers: int) -> float:
    """Make pending again the runs that had much less time than they would get now. Returns this batch's budget."""
    now = seconds / max(1, sum(run.size for run in runs))
    for run in runs:
        run.is_outgrown = budget.is_outgrown(run.result, run.size, run.budget, now, min(workers, len(runs)))
    return now


def _blank(name: str, source: str, best: float | None, options: Options) -> Result:
    parameters: Any = options.parameters
    result = Result(name, options.method, options.seed, "", source=source, best=best, **parameters)
    return result.with_cranes(options.cranes)
