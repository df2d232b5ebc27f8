"""Prints truck time and train delay under noise, for replanning and for the rule. A day takes a quarter of an hour."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

import railgpu
from bench.noise.playing import play

METHODS = ("anneal", "rule")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=4, help="each with a seed of its own, for the day and the noise")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--trains", type=int, default=12)
    parser.add_argument("--iterations", type=int, default=10_000, help="of a replan")
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.days)
    days = {seed: railgpu.generate_day(trains=given.trains, seed=seed) for seed in seeds}
    print("| Day | Method | Replans | Truck time, mean | 95th percentile | Train delay | Least margin |")
    print("|---|---|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        runs = {(n, m): pool.submit(play, day, n, m, given.iterations) for n, day in days.items() for m in METHODS}
        for (seed, method), run in runs.items():
            found = run.result()
            minutes = " | ".join(f"{time / 60:.2f} min" for time in found[:4])
            print(f"| {days[seed].name}, seed {seed} | {method} | {found.replans:,} | {minutes} |", flush=True)
    ours, theirs = (fmean(runs[seed, method].result().truck_mean for seed in seeds) for method in METHODS)
    print(f"\nMean truck time: {ours / 60:.2f} min against {theirs / 60:.2f} by the rule, {ours / theirs - 1:+.0%}.")


if __name__ == "__main__":
    main()
