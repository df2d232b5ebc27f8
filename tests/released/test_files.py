"""What a release has stored opens, whole."""

import json

import railgpu
from tests.released import describing
from tests.support.batches import rows_in, stamps_in

SUFFIXES = ("json", "csv", "tsv", "xlsx")


def stored(path):
    return json.loads(path.read_text("utf-8"))


def plans_in(files):
    """The stem of each stored plan and replan, with its instance or day."""
    paths = sorted(files.glob("*plan.json"))
    assert len(paths) >= 3
    return [(path.stem, railgpu.read(f"{path.name.split('.')[0]}.json")) for path in paths]


def test_an_instance_or_a_day_in_every_format(files):
    for stem, instance in plans_in(files):
        name = stem.split(".")[0]
        assert instance.to_dict() == stored(files / f"{name}.json")
        for suffix in ("csv", "tsv", "xlsx", "whole.toml"):
            assert railgpu.read(f"{name}.{suffix}") == instance, (name, suffix)


def test_the_templates(files):
    assert railgpu.read("template.csv").replace(name="day") == railgpu.read("day.json")
    if (files / "shift.json").exists():
        assert railgpu.read("shift-template.csv").replace(name="shift") == railgpu.read("shift.json")


def test_a_schedule_and_its_work_lists(files):
    for stem, instance in plans_in(files):
        schedule = railgpu.read_schedule(f"{stem}.json")
        now, then = schedule.to_dict(), stored(files / f"{stem}.json")
        assert then.pop("run").items() <= now["run"].items() and then.items() <= now.items()
        for suffix in SUFFIXES:
            read = railgpu.read_schedule(f"{stem}.{suffix}", instance)
            assert (set(read.moves), read.state) == (set(schedule.moves), schedule.state), (stem, suffix)
            assert railgpu.Objective.of(read) == railgpu.Objective.of(schedule), (stem, suffix)
            assert railgpu.check(instance, read) == [], (stem, suffix)


def test_a_stored_plan_can_be_replanned(files):
    for stem, instance in plans_in(files):
        schedule = railgpu.read_schedule(f"{stem}.xlsx", instance)
        later = railgpu.replan(instance, schedule, schedule.moves[-2].start, iterations=10)
        assert railgpu.Objective.of(later) <= railgpu.Objective.of(schedule), stem


def test_a_batch_resumes_without_solving_again(files, recorded, cli):
    for folder, arguments in recorded("batches").items():
        rows, stamps = rows_in(files / folder), stamps_in(files / folder)
        printed = cli("batch", "-o", folder, *arguments)
        assert (printed.status, f"{len(rows)} finished before, 0 to do" in printed.err) == (0, True), folder
        assert stamps_in(files / folder) == stamps
        assert all(old.items() <= new.items() for old, new in zip(rows, rows_in(files / folder), strict=True))


def test_the_generators_make_the_same_instances(recorded):
    assert recorded("generated").items() <= describing.generated().items()
