"""Quality on a set with best-known values. Run it before and after any change to the search."""

import argparse
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import railgpu
from bench.common import Case, read_suite, run_of, solve_until


def score(cases: list[Case], seeds: int, stop_at_best: bool, options: dict[str, Any]) -> None:
    runs: list[tuple[Case, railgpu.Schedule]] = []
    spreads = []
    for case in cases:
        solve = partial(solve_until, target=case.target) if stop_at_best else railgpu.solve
        schedules = [solve(case.instance, seed=seed, **options) for seed in range(seeds)]
        runs += [(case, schedule) for schedule in schedules]
        costs = [railgpu.Objective.of(schedule).cost for schedule in schedules]
        first = schedules[0]
        spreads.append(100 * (max(costs) / min(costs) - 1))
        stop = f"{run_of(first).stopped_by} after {run_of(first).seconds:.2f} s"
        print(f"{case.instance.name:16} best {case.best} found {costs} bound {first.lower_bound} {stop}", flush=True)
    gaps = [100 * (railgpu.Objective.of(schedule).cost / case.best - 1) for case, schedule in runs]
    reached = sum(railgpu.Objective.of(schedule) <= case.target for case, schedule in runs)
    certified = fmean(100 * (s.makespan / s.lower_bound - 1) if s.lower_bound else 0 for _, s in runs)
    print(
        f"reached {reached}/{len(runs)}, mean gap {fmean(gaps):+.3f}%, worst {max(gaps):+.2f}%,"
        f" later on {sum(schedule.lateness > case.lateness for case, schedule in runs)},"
        f" certified gap {certified:.2f}%, proved {sum(run_of(s).stopped_by == 'optimal' for _, s in runs)},"
        f" longest {max(run_of(s).seconds for _, s in runs):.2f} s, widest spread of seeds {max(spreads):.2f}%"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", type=Path)
    parser.add_argument("--match", default="", help="take the instances whose name holds this")
    parser.add_argument("--every", type=int, default=1, help="of those, take every Nth")
    parser.add_argument("--most-containers", type=int, default=20_000)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--stop-at-best", action="store_true", help="saves time, but cannot beat a best-known value")
    parser.add_argument("--method", default="anneal")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--chains", type=int)
    options = vars(parser.parse_args())
    cases = read_suite(*map(options.pop, ("suite", "match", "every")))
    most = options.pop("most_containers")
    small_enough = [case for case in cases if len(case.instance.containers) <= most]
    score(small_enough, options.pop("seeds"), options.pop("stop_at_best"), options)


if __name__ == "__main__":
    main()
