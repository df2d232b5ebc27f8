"""What a GPU's budget buys, computed slowly on the CPU: 1, 64 and 4096 chains at equal iterations per chain."""

import argparse
from pathlib import Path
from statistics import fmean

import railgpu
from bench.common import markdown, read_suite

CHAINS = (1, 64, 4096)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", type=Path)
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--iterations", type=int, default=20_000)
    arguments = parser.parse_args()
    cases, rows = read_suite(arguments.suite, every=arguments.every), []
    for chains in CHAINS:
        found = [railgpu.solve(case.instance, chains=chains, iterations=arguments.iterations) for case in cases]
        gap = fmean(100 * (schedule.makespan / case.best - 1) for case, schedule in zip(cases, found, strict=True))
        rows.append((chains, f"{gap:+.2f}%", f"{fmean(schedule.lateness for schedule in found):.0f} s"))
    print(f"{len(cases)} instances\n" + markdown(("Chains", "Mean gap", "Mean lateness"), rows))


if __name__ == "__main__":
    main()
