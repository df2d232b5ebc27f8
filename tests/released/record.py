"""Records a release, for the tests here to hold later ones to. Run it once, with that release installed:

    python -m tests.released.record tests/released/VERSION

`--moves` instead rewrites moves.json, after a change to the search that is meant.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import railgpu
from tests.released import describing
from tests.support.instances import morning
from tools.random_days import random_day

MOVES = Path(__file__).with_name("moves.json")

# Between them, the batches' commands use every option that a stored run is found by.
BATCHES = {
    "by-iterations": ["morning.json", "day.xlsx", "set.jsonl", "--iterations", "300", "--seeds", "2"],
    "by-time": [
        "morning.json",
        "--time-limit",
        "0.05",
        "--methods",
        "anneal,sa,psa",
        "--alpha",
        "0.4",
        "--cranes",
        "1",
    ],
    "shared-time": ["morning.json", "--total-time", "1s", "--chains", "3", "--start-from", "morning.plan.json"],
}
DAY_BATCHES = {
    "days": ["shift.json", "shift.xlsx", "--iterations", "100", "--methods", "anneal,rule", "--seeds", "2"],
    "days-reweighted": ["shift.json", "--iterations", "100", "--objective", "truck_time=5,backlog=1", "--cranes", "3"],
    "days-warm": ["shift.json", "--time-limit", "0.05", "--start-from", "shift.plan.json"],
}
SUFFIXES = ("json", "csv", "tsv", "xlsx")


def dump(value, path):
    """A line for each entry, so that a change shows well."""
    lines = (f" {json.dumps(key)}: {json.dumps(entry)}" for key, entry in value.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def write_files():
    """Each instance and its schedule in every format, and batch folders, in the current folder."""
    railgpu.write_template("template.csv")
    awkward = ["=1+1", "007", "Łódź, 1", "a b"]  # ids that a spreadsheet must not change
    renamed = dict(zip("ABCD", awkward, strict=True))
    containers = [c.replace(id=renamed[c.id], after=[renamed[name] for name in c.after]) for c in morning().containers]
    instances = {
        "morning": morning(),
        "day": railgpu.read("template.csv").replace(name="day"),
        "awkward": morning(name="awkward", containers=containers, wagon_time=4.66, start="2026-03-02 23:58"),
    }
    for name, instance in instances.items():
        schedule = railgpu.solve(instance, iterations=2000)
        for suffix in SUFFIXES:
            instance.write(f"{name}.{suffix}")
            schedule.write(f"{name}.plan.{suffix}")
        instance.write(f"{name}.whole.toml")
    railgpu.write_set([railgpu.generate_paper(wagons=4), railgpu.generate_quay(containers=6)], "set.jsonl")
    write_days()
    for folder, arguments in (BATCHES | DAY_BATCHES).items():
        subprocess.run([sys.executable, "-m", "railgpu_cli", "batch", "-o", folder, *arguments], check=True)
        for derived in ("report.html", ".lock"):
            Path(folder, derived).unlink(missing_ok=True)


def write_days():
    """Days with their plans and replans, and an instance's replan, in every format."""
    subprocess.run(
        [sys.executable, "-m", "railgpu_cli", "generate", "day-template", "-o", "shift-template.csv"], check=True
    )
    days = {
        "shift": railgpu.read("shift-template.csv").replace(name="shift"),
        "night": railgpu.generate_day(trains=3, containers=30, outage=1).replace(
            name="night", start="2026-10-24 23:30", time_zone="Europe/Berlin"
        ),
        "ranges": random_day(1, 12, 3).replace(name="ranges"),
    }
    for name, day in days.items():
        schedule = railgpu.solve(day, iterations=500)
        replanned = railgpu.replan(day, schedule, schedule.moves[5].start + 20, iterations=500)
        for suffix in SUFFIXES:
            day.write(f"{name}.{suffix}")
            schedule.write(f"{name}.plan.{suffix}")
            replanned.write(f"{name}.replan.{suffix}")
        day.write(f"{name}.whole.toml")
    replanned = railgpu.replan("day.json", "day.plan.json", 200, iterations=500)
    for suffix in SUFFIXES:
        replanned.write(f"day.replan.{suffix}")


def record(folder):
    (folder / "files").mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        dump(describing.types_inside(describing.results(scratch)), folder / "types.json")
    dump(describing.names(), folder / "names.json")
    dump(describing.commands(), folder / "commands.json")
    dump(describing.generated(), folder / "generated.json")
    dump(BATCHES | DAY_BATCHES, folder / "batches.json")
    os.chdir(folder / "files")
    write_files()


if __name__ == "__main__":
    if sys.argv[1] == "--moves":
        dump(describing.moves(), MOVES)
    else:
        record(Path(sys.argv[1]).resolve())
