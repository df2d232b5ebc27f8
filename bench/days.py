"""The figures of days with no yard: beside the rule, and replanning at noon. Give names to run only those."""

import sys
import time
from statistics import median
from typing import Any

import railgpu
from bench.common import SUITES, markdown, read_suite

HOUR = 3600
NOON = 8 * HOUR  # a generated day starts at 04:00


def beside_the_rule() -> None:
    rows = []
    for case in read_suite(SUITES / "days.jsonl"):
        plans: list[Any] = [railgpu.solve(case.instance, time_limit=10), railgpu.solve(case.instance, method="rule")]
        keys = [railgpu.figures(case.instance, plan) for plan in plans]
        pairs = ([getattr(key, field) for key in keys] for field in ("truck_mean", "least_margin"))
        cells = (" / ".join(f"{time / 60:.1f}" for time in pair) if None not in pair else "-" for pair in pairs)
        rows.append((case.instance.name, f"{plans[0].cost / plans[1].cost - 1:+.0%}", *cells))
    print(markdown(("Day", "Cost against the rule's", "Mean truck time (min)", "Least train margin (min)"), rows))


def checking() -> None:
    day = railgpu.generate_day(cranes=6, tracks=9, trains=278, containers=20_000)
    plan = railgpu.solve(day, method="rule")
    began = time.perf_counter()
    assert not railgpu.check(day, plan)
    print(f"check of {day.size_in_words}, {len(plan.moves):,} moves: {time.perf_counter() - began:.1f} s")


def _disturbed(day: railgpu.Day) -> dict[str, railgpu.Day]:
    def late(unit: railgpu.Unit) -> railgpu.Unit:
        arrival = unit.target.arrival or 0
        return unit.replace(target=unit.target.replace(arrival=arrival + 900)) if NOON < arrival < NOON + HOUR else unit

    cranes = list(day.cranes)
    others = [pause for pause in cranes[1].breaks if not NOON - HOUR < pause.start < NOON + 2 * HOUR]
    cranes[1] = cranes[1].replace(breaks=[*others, {"start": NOON, "end": NOON + HOUR}])
    return {
        "nothing": day,
        "an hour's trucks are 15 minutes late": day.replace(containers=list(map(late, day.containers))),
        "the middle crane is out for an hour": day.replace(cranes=cranes),
    }


def noon() -> None:
    gaps = dict[str, list[float]]()
    beyond = {0: list[float](), 3: list[float]()}
    with railgpu.Solver() as solver:
        for seed in range(3):
            plan = solver.solve(day := railgpu.generate_day(containers=900, seed=seed), time_limit=10)
            for change, changed in _disturbed(day).items():
                costs = {}
                for limit, freeze in ((1, 0), (1, 3), (20, 0)):
                    began = time.perf_counter()
                    new: Any = solver.replan(changed, plan, NOON, time_limit=limit, freeze=freeze)
                    beyond[freeze].append(time.perf_counter() - began - limit)
                    costs[limit, freeze] = new.cost
                gaps.setdefault(change, []).append(100 * (costs[1, 0] / costs[20, 0] - 1))
    for change, found in gaps.items():
        print(f"{change}: a replan of 1 s costs more than one of 20 s by {', '.join(f'{gap:.2f}%' for gap in found)}")
    for freeze, times in beyond.items():
        print(f"beyond the limit with freeze={freeze}: {median(times):.3f} s, at most {max(times):.3f} s")


if __name__ == "__main__":
    measurements = {each.__name__: each for each in (beside_the_rule, noon, checking)}
    for name in sys.argv[1:] or measurements:
        measurements[name]()
