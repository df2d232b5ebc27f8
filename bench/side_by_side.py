"""This checkout beside another, such as the last release: places priced a second, and the time to a quality.

    git worktree add ../released COMMIT
    python -m bench.side_by_side ../released [speed] [one_chain] [quality]

Each checkout runs in a process of its own, and they take turns, so that a noisy moment hits both alike.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean, median
from typing import Any, NamedTuple

import railgpu
from bench.common import SUITES, markdown_row

HERE = Path(__file__).parents[1]
SPEED_REPEATS = 5
SPEED_SECONDS = 1.4  # Shorter than the runs in which the lower bound takes a core.

# It uses only what every release has.
SERVER = """
import json, sys, railgpu
railgpu.solve(railgpu.example(), time_limit=0.1)
for line in sys.stdin:
    instance, options = json.loads(line)
    schedule = railgpu.solve(railgpu.Instance(**instance), **options)
    run = schedule.run
    print(json.dumps([schedule.lateness, schedule.makespan, run.moves_tried, run.seconds]), flush=True)
"""


class Result(NamedTuple):
    lateness: float
    makespan: float
    moves_tried: int
    seconds: float


class Checkout(NamedTuple):
    process: "subprocess.Popen[str]"

    def solve(self, instance: dict[str, Any], **options: object) -> Result:
        assert self.process.stdin and self.process.stdout
        print(json.dumps([instance, options]), file=self.process.stdin, flush=True)
        return Result(*json.loads(self.process.stdout.readline()))


@contextmanager
def opened(folder: Path) -> Iterator[Checkout]:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(str(folder / part) for part in ("", "kernels", "cli"))}
    command = [sys.executable, "-P", "-c", SERVER]
    with subprocess.Popen(
        command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        yield Checkout(process)


def instances(suite: str) -> list[dict[str, Any]]:
    return [json.loads(line)["instance"] for line in (SUITES / f"{suite}.jsonl").read_text("utf-8").splitlines()]


def speed(this: Checkout, other: Checkout, options: argparse.Namespace) -> None:
    """Compare the places that one worker prices in a second of a whole search, the host's work included."""
    print(markdown_row(["Instance", "Other, M a second", "This", "Ratio: median (range)"]))
    for instance in (instances("paper")[23], *instances("large")[2::2]):
        rates = []
        for _ in range(SPEED_REPEATS):
            pair = [each.solve(instance, workers=1, time_limit=SPEED_SECONDS) for each in (other, this)]
            rates.append([result.moves_tried / result.seconds / 1e6 for result in pair])
        ratios = [new / old for old, new in rates]
        medians = [f"{median(column):.0f}" for column in zip(*rates, strict=True)]
        print(
            markdown_row([instance["name"], *medians, f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})"])
        )


def one_chain(this: Checkout, other: Checkout, options: argparse.Namespace) -> None:
    """Compare runs of a single chain: their time for the same steps, and their result in the same time."""
    print(markdown_row(["Instance", "Steps", "Other, seconds", "This", "Other, makespan in 1 s", "This"]))
    for instance, steps in (
        (instances("paper")[23], 10_000_000),
        (instances("large")[2], 10_000_000),
        (railgpu.generate_quay().to_dict(), 100_000),
    ):
        seconds = [each.solve(instance, chains=1, iterations=steps).seconds for each in (other, this)]
        makespans = [each.solve(instance, chains=1, time_limit=1).makespan for each in (other, this)]
        print(markdown_row([instance["name"], f"{steps:,}", *(f"{each:.2f}" for each in seconds), *makespans]))


def quality(this: Checkout, other: Checkout, options: argparse.Namespace) -> None:
    """Compare this checkout's makespans with those that the other has in twice the time, with default options."""
    print(markdown_row(["Set", "This", "Other", "Runs", "Better", "Equal", "Worse", "Mean gap", "Worst", "Later"]))
    for suite in options.suites:
        for seconds in options.limits:
            pairs = [
                (this.solve(each, time_limit=seconds, seed=seed), other.solve(each, time_limit=2 * seconds, seed=seed))
                for each in instances(suite)[:: options.every]
                for seed in range(options.seeds)
            ]
            gaps = [100 * (new.makespan / old.makespan - 1) for new, old in pairs]
            counts = [sum(gap < 0 for gap in gaps), gaps.count(0), sum(gap > 0 for gap in gaps)]
            later = sum(new.lateness > old.lateness for new, old in pairs)
            limits = [f"{seconds:g} s", f"{2 * seconds:g} s"]
            print(
                markdown_row(
                    [suite, *limits, len(pairs), *counts, f"{fmean(gaps):+.3f}%", f"{max(gaps):+.2f}%", later]
                ),
                flush=True,
            )


def main() -> None:
    comparisons = {each.__name__: each for each in (speed, one_chain, quality)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("comparisons", nargs="*", help=f"of {', '.join(comparisons)}; by default all")
    parser.add_argument("--suites", nargs="+", default=["large", "terminal", "paper"])
    parser.add_argument("--limits", nargs="+", type=float, default=[1, 5], help="of this checkout, in seconds")
    parser.add_argument("--every", type=int, default=1, help="take every Nth instance")
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    if not (options.checkout / "railgpu" / "version.py").exists():
        parser.error(f"{options.checkout} is not a checkout of railgpu")
    with opened(HERE) as this, opened(options.checkout.resolve()) as other:
        for each in (this, other):  # Neither is timed while the other still compiles.
            each.solve(instances("small")[0], iterations=1)
        for name in options.comparisons or comparisons:
            comparisons[name](this, other, options)
            print()


if __name__ == "__main__":
    main()
