"""The figures of days that go wrong. Give names to run only those; `usual` and `unpunctual` take ten minutes each."""

import sys
import time
from pathlib import Path
from statistics import fmean, median
from typing import Any

import railgpu
from bench.common import SUITES, markdown, read_suite
from railgpu.simulation.draws import drawn
from railgpu.simulation.playing import play
from railgpu.simulation.runs import PlannedRun

RUNS = 10
NOON = 8 * 3600  # A generated day starts at 04:00.


def _suite(noise: railgpu.Noise, keep: Path | None) -> None:
    rows = []
    means = []
    for case in read_suite(SUITES / "yards.jsonl"):
        name = case.instance.name
        found = railgpu.simulate(case.instance, runs=RUNS, noise=noise, keep=keep and keep / name)
        outlooks = (*found.results, *found.hindsight)
        anneal, rule, hindsight = (each.truck_minutes.mean or 0 for each in outlooks)
        on_time = " / ".join(f"{fmean(train.on_time for train in each.trains):.1%}" for each in found.results)
        means.append((anneal, rule, hindsight))
        rows.append((name, found.runs, *(f"{mean:.2f}" for mean in means[-1]), f"{anneal / rule:.0%}", on_time))
        print(rows[-1], *found.failures, file=sys.stderr, flush=True)
    print(markdown(("Day", "Runs", "anneal", "rule", "hindsight", "anneal ÷ rule", "Trains on time"), rows))
    anneal, rule, hindsight = map(fmean, zip(*means, strict=True))
    print(f"Means: {anneal:.2f}, {rule:.2f} and {hindsight:.2f} min; {anneal / rule:.1%} of the rule's.", flush=True)


def usual(keep: Path | None = None) -> None:
    _suite(railgpu.Noise(), keep)


def unpunctual(keep: Path | None = None) -> None:
    _suite(railgpu.Noise(truck=1800), keep)


def _large_day() -> railgpu.Day:
    return railgpu.generate_day(containers=900, stock=200)


def one_run() -> None:
    """All that a worker does for a run, on one core. The annealer's includes its first plan and that with hindsight."""
    day = _large_day()
    railgpu.solve(day, iterations=1)
    for method in ("anneal", "rule"):
        times = []
        for number in (1, 2, 3):
            began = time.perf_counter()
            PlannedRun(number, method, day, railgpu.Noise(), seed=0, keeps=False).play(lambda: None)
            times.append(time.perf_counter() - began)
        print(f"A run by {method}: {median(times):.1f} s, and at most {max(times):.1f} s", flush=True)


def replan() -> None:
    """`iterations=0` leaves the search out, and so shows all the rest."""
    day = _large_day()
    with railgpu.Solver() as solver:
        plan = solver.solve(day, time_limit=3)
        times = []
        for _ in range(9):
            began = time.perf_counter()
            solver.replan(day, plan, NOON, iterations=0)
            times.append(time.perf_counter() - began)
    print(f"Solver.replan with no search: {1000 * median(times):.0f} ms", flush=True)


def dispatcher() -> None:
    """The time of each call of `orders` that plans again, with its search."""
    day = _large_day()
    noise = railgpu.Noise()
    for name, plan in (("anneal", railgpu.solve(day, time_limit=3)), ("rule", None)):
        timed = _TimedDispatcher(day, plan, truck_spread=noise.truck)
        play(timed, noise, drawn(day, noise, 0))
        times = sorted(1000 * each for each in timed.times)
        print(
            f"{name}: {len(times):,} plans, median {median(times):.1f} ms, 99th percentile"
            f" {times[len(times) * 99 // 100]:.0f} ms, longest {times[-1]:.0f} ms",
            flush=True,
        )


class _TimedDispatcher(railgpu.Dispatcher):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.times: list[float] = []

    def _plan_again(self, positions: Any) -> None:
        began = time.perf_counter()
        super()._plan_again(positions)
        self.times.append(time.perf_counter() - began)


if __name__ == "__main__":
    measurements: dict[str, Any] = {each.__name__: each for each in (one_run, replan, dispatcher, usual, unpunctual)}
    for wanted in sys.argv[1:] or measurements:
        measurements[wanted]()
