"""Speed, start-up, scale and batch overhead, measured through the real command. Give names to run only those."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import railgpu

LARGEST_ROW = railgpu.table_set()[23]  # 3-3-97-97
BIG = {"cranes": 8, "trains": 6, "wagons": 240, "containers": 2000}
HUGE = {"cranes": 32, "trains": 10, "wagons": 1400, "containers": 20_000}
HUGE_WITH_TRUCKS: Any = {"cranes": 32, "trains": 6, "wagons": 2380, "trucks": 0.33}


class Finished(NamedTuple):
    output: str
    seconds: float
    megabytes: float  # the peak of the largest process


def command(*arguments: object, **environment: str) -> Finished:
    began = time.perf_counter()
    line = [sys.executable, "-m", "railgpu_cli", *map(str, arguments)]
    options: Any = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "env": os.environ | environment}
    with subprocess.Popen(line, text=True, **options) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, line
    return Finished(output, time.perf_counter() - began, usage.ru_maxrss / 1024)


def solved(instance: railgpu.Instance, *options: object) -> tuple[dict[str, Any], Finished]:
    instance.write("instance.json")
    finished = command("solve", "instance.json", "--json", *options)
    return json.loads(finished.output), finished


def throughput() -> None:
    cases = {"194 containers, 1 worker": (LARGEST_ROW, 1, "threads")}
    cases |= {f"194 containers, 2 {backend}": (LARGEST_ROW, 2, backend) for backend in ("threads", "processes")}
    cases["2,000 containers, 1 worker"] = railgpu.generate_terminal(**BIG), 1, "threads"
    rates: dict[str, list[float]] = {label: [] for label in cases}
    for _ in range(7):  # in turns, so that a noisy moment hits all alike
        for label, (instance, workers, backend) in cases.items():
            run = solved(instance, "--time-limit", 1.4, "--workers", workers, "--backend", backend)[0]["run"]
            rates[label].append(run["moves_tried"] / run["seconds"] / 1e6)
    for label, values in rates.items():
        print(f"{label}: {median(values):.1f} M neighbours/s ({min(values):.1f} to {max(values):.1f})")


def start_up() -> None:
    print(f"--help: {median(command('--help').seconds for _ in range(5)):.2f} s")
    for options in ([], ["--chains", 4096], ["--backend", "processes"]):
        runs = [solved(railgpu.example(), "--time-limit", 1, *options) for _ in range(3)]
        overrun = max(s["run"]["seconds"] for s, _ in runs) - 1
        wall = median(f.seconds for _, f in runs) - 1
        print(f"--time-limit 1 {options}: solving {overrun:+.3f} s, the whole command {wall:+.2f} s")
    print(f"first solve, with compiling: {command('solve', '--iterations', 1, RAILGPU_CACHE='cache').seconds:.1f} s")


def cancelling() -> None:
    cases = {"194 containers": LARGEST_ROW, "45 containers": railgpu.table_set()[2]}
    cases |= {
        "2,000 containers": railgpu.generate_terminal(**BIG),
        "20,000 containers": railgpu.generate_terminal(**HUGE),
    }
    for backend in ("threads", "processes"):
        with railgpu.Solver(backend=backend, time_limit=100) as solver:
            for label, instance in cases.items():
                delays = [_cancel_delay(solver, instance, after) for after in (0.2, 0.5, 0.9, 1.4)]
                beyond = _seconds_of(partial(solver.solve, instance, time_limit=0.5)) - 0.5
                print(f"{backend}, {label}: cancelled in {max(delays):.3f} s at most; {beyond:+.3f} s beyond a limit")


def _cancel_delay(solver: railgpu.Solver, instance: railgpu.Instance, after: float) -> float:
    """Below 0 if the search has ended by itself before."""
    timer = threading.Timer(after, solver.cancel)
    timer.start()
    seconds = _seconds_of(partial(solver.solve, instance))
    timer.cancel()
    return seconds - after


def _seconds_of(call: Callable[[], object]) -> float:
    return timeit.timeit(call, number=1)


def scale() -> None:
    sizes: Any
    for sizes, limit in ((BIG, 20), (HUGE_WITH_TRUCKS, 60)):
        instance = railgpu.generate_terminal(**sizes)
        loaded = sum(job.plain.duration for job in instance.problem.jobs) / 1000 / sizes["cranes"]
        schedule, finished = solved(instance, "--time-limit", limit)
        start = schedule["run"]["history"][0][1]
        makespan = schedule["makespan"]
        print(
            f"{instance.size_in_words}: {start} s at the start, {makespan} s after {schedule['run']['seconds']:.2f} s,"
            f" {100 * (makespan / loaded - 1):.2f}% above the loaded work, {schedule['lateness']} s late,"
            f" {finished.megabytes:.0f} MB"
        )
    finished = solved(railgpu.generate_terminal(containers=200), "--chains", 65_536, "--iterations", 128)[1]
    print(f"65,536 chains on 200 containers: {finished.megabytes:.0f} MB")


def reading() -> None:
    instance = railgpu.generate_terminal(**HUGE_WITH_TRUCKS).replace(start="2026-03-02 06:00")
    for suffix in ("json", "csv", "xlsx"):
        instance.write(f"huge.{suffix}")
        print(f"check of {instance.size_in_words} as {suffix}: {command('check', f'huge.{suffix}').seconds:.1f} s")
    railgpu.write_template("short.xlsx")
    cells = "".join(f'<c r="{column}{{0}}" s="1"/>' for column in "ABCDEFGHI")
    rows = "".join(f'<row r="{{0}}">{cells}</row>'.format(number) for number in range(100, 2**20 + 1)).encode()
    with ZipFile("short.xlsx") as short, ZipFile("formatted.xlsx", "w", ZIP_DEFLATED) as formatted:
        for name in short.namelist():
            formatted.writestr(name, short.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    seconds = command("check", "formatted.xlsx", "--terminal", "short.toml").seconds
    print(f"check of a list whose nine columns are formatted down to row 1,048,576: {seconds:.1f} s")


def batches() -> None:
    tiny = [railgpu.generate_terminal(wagons=4, containers=6, seed=seed) for seed in range(10_000)]
    for count in (1, 1000, 10_000):
        railgpu.write_set(tiny[:count], "tiny.jsonl")
        line = ["batch", "tiny.jsonl", "--output", f"tiny-{count}", "--iterations", 1, "--chains", 1]
        first = command(*line)
        again = command(*line)
        print(f"{count:,} tiny runs: {first.seconds:.1f} s, {first.megabytes:.0f} MB; resumed in {again.seconds:.1f} s")
    railgpu.write_set([railgpu.generate_terminal(trucks=0.3, seed=seed) for seed in range(100)], "work.jsonl")
    line = ["batch", "work.jsonl", "--iterations", 10_000_000, "--chains", 1]
    one, two = (command(*line, "--output", f"work-{n}", "--workers", n).seconds for n in (1, 2))
    print(f"100 runs of fixed work: {one:.1f} s on one core, {two:.1f} s on two, {one / two:.2f} times as fast")


if __name__ == "__main__":
    # A command's peak memory is at least this process's, which the last two raise.
    measurements = {each.__name__: each for each in (throughput, start_up, scale, batches, cancelling, reading)}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        command("solve", "--iterations", 1)
        for name in sys.argv[1:] or measurements:
            measurements[name]()
        os.chdir(Path(folder).parent)
