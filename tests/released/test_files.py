"""What a release has stored opens, whole."""

import json

import pytest

import railgpu
from tests.released import describing
from tests.support.batches import rows_in, stamps_in

NAMES = ("morning", "day", "awkward")


def stored(path):
    return json.loads(path.read_text("utf-8"))


@pytest.mark.parametrize("name", NAMES)
def test_an_instance_in_every_format(files, name):
    instance = railgpu.read(f"{name}.json")
    assert instance.to_dict() == stored(files / f"{name}.json")
    assert all(railgpu.read(f"{name}.{suffix}") == instance for suffix in ("csv", "tsv", "xlsx", "whole.toml"))


def test_the_template(files):
    assert railgpu.read("template.csv").replace(name="day") == railgpu.read("day.json")


@pytest.mark.parametrize("name", NAMES)
def test_a_schedule_and_its_work_lists(files, name):
    instance, schedule = railgpu.read(f"{name}.json"), railgpu.read_schedule(f"{name}.plan.json")
    now, then = schedule.to_dict(), stored(files / f"{name}.plan.json")
    assert then.pop("run").items() <= now["run"].items() and then.items() <= now.items()
    for suffix in ("json", "csv", "tsv", "xlsx"):
        read = railgpu.read_schedule(f"{name}.plan.{suffix}", instance)
        assert (set(read.moves), read.makespan, read.lateness) == (
            set(schedule.moves),
            schedule.makespan,
            schedule.lateness,
        )
        assert railgpu.check(instance, read) == []


def test_a_batch_resumes_without_solving_again(files, recorded, cli):
    for folder, arguments in recorded("batches").items():
        rows, stamps = rows_in(files / folder), stamps_in(files / folder)
        printed = cli("batch", "-o", folder, *arguments)
        assert (printed.status, f"{len(rows)} finished before, 0 to do" in printed.err) == (0, True), folder
        assert stamps_in(files / folder) == stamps
        assert all(old.items() <= new.items() for old, new in zip(rows, rows_in(files / folder), strict=True))


def test_the_generators_make_the_same_instances(recorded):
    assert describing.generated() == recorded("generated")
