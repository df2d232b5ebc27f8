"""Sums a batch up, for each instance, number of cranes and method, and for each method. Gaps are percent."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import sqrt
from statistics import fmean
from typing import NamedTuple

from railgpu.batches.results import Result
from railgpu.model.objective import Objective, relative_deviations


class Line(NamedTuple):
    """One instance with one number of cranes under one method, over the seeds."""

    instance: str
    source: str
    method: str
    runs: int
    mean: float
    least: float  # the makespan of the best run, or its cost on a day
    deviation: float
    lateness: float
    rpd: float  # the mean, above the best run on this instance; see `relative_deviations`
    gap_to_best: float | None
    gap_to_bound: float | None  # the highest bound of any run on this instance; it says nothing of late runs

    # The figures below are no items of the tuple, since programs may unpack that.

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% confidence interval of `mean`, by Student's t. It needs two runs."""
        return interval_of_mean(self.mean, self.deviation, self.runs) if self.runs > 1 else None

    @property
    def results(self) -> Sequence[Result]:
        """Its runs."""
        return getattr(self, "own_results", ())

    @property
    def cranes(self) -> int | None:
        """The number of cranes."""
        return self.results[0].cranes if self.results else None

    @property
    def truck_mean(self) -> float | None:
        """The mean of a day's mean truck times, in seconds."""
        return _mean(result.truck_mean for result in self.results)

    @property
    def least_margin(self) -> float | None:
        """The mean of a day's least train margins, in seconds."""
        return _mean(result.least_margin for result in self.results)


class _FullLine(Line):
    """Unlike a plain tuple, it can hold more than its items."""

    own_results: Sequence[Result]


class MethodLine(NamedTuple):
    """One method: the means over the instances."""

    method: str
    runs: int
    failed: int
    optimal: int
    late: int
    rpd: float | None
    gap_to_best: float | None
    gap_to_bound: float | None
    seconds: float | None


class Summary(NamedTuple):
    """A batch's two tables."""

    lines: list[Line]
    methods: list[MethodLine]


def interval_of_mean(mean: float, deviation: float, count: int) -> tuple[float, float]:
    """Return the 95% confidence interval of the mean of two or more values, by Student's t."""
    from scipy.special import stdtrit

    half = float(stdtrit(count - 1, 0.975)) * deviation / sqrt(count)
    return mean - half, mean + half


def percent_above(value: float, reference: float | None) -> float | None:
    return 100 * (value / reference - 1) if reference else None


def solved_by_instance(results: Iterable[Result]) -> list[list[Result]]:
    solved: dict[tuple[str, int | None], list[Result]] = defaultdict(list)
    for result in results:
        if result.status == "ok":
            solved[result.source, result.cranes].append(result)
    return list(solved.values())


def summarise(results: Sequence[Result]) -> Summary:
    lines = [line for group in solved_by_instance(results) for line in _lines(group)]
    methods = dict.fromkeys(result.method for result in results)
    return Summary(lines, [_method_line(method, results, lines) for method in methods])


def _lines(results: list[Result]) -> Iterable[Line]:
    rpds = relative_deviations([Objective.of(result) for result in results])
    bound = max(result.lower_bound or 0 for result in results)
    for method in dict.fromkeys(result.method for result in results):
        own = [result for result in results if result.method == method]
        costs = [result.cost or 0 for result in own]
        first = own[0]
        mean = fmean(costs)
        line = _FullLine(
            instance=first.instance,
            source=first.source,
            method=method,
            runs=len(own),
            mean=mean,
            least=min(map(Objective.of, own)).cost,
            deviation=sqrt(sum((cost - mean) ** 2 for cost in costs) / max(1, len(own) - 1)),
            lateness=fmean(result.lateness or 0 for result in own),
            rpd=fmean(rpd for rpd, result in zip(rpds, results, strict=True) if result.method == method),
            gap_to_best=percent_above(mean, first.best),
            gap_to_bound=None if any(result.lateness for result in own) else percent_above(mean, bound),
        )
        line.own_results = own
        yield line


def _method_line(method: str, results: Sequence[Result], lines: list[Line]) -> MethodLine:
    runs = [r for r in results if r.method == method]
    own = [line for line in lines if line.method == method]
    return MethodLine(
        method=method,
        runs=len(runs),
        failed=sum(run.status == "failed" for run in runs),
        optimal=sum(run.stopped_by == "optimal" for run in runs),
        late=sum(bool(run.lateness) for run in runs),
        rpd=_mean(line.rpd for line in own),
        gap_to_best=_mean(line.gap_to_best for line in own),
        gap_to_bound=_mean(line.gap_to_bound for line in own),
        seconds=_mean(run.seconds for run in runs),
    )


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
