"""Instance and schedule files."""

import json
from pathlib import Path

import jsonschema
import pytest

import railgpu
from railgpu.support.files import MAX_FILE_BYTES
from tests.support.instances import MORNING, morning, morning_schedule, random_instance

DOCS = Path(__file__).parents[2] / "docs"
TEXT = json.dumps(MORNING | {"name": "Köln"}, ensure_ascii=False, indent=1)


def test_instances_and_schedules_come_back_whole(tmp_path):
    for seed in range(30):
        instance = random_instance(seed)
        schedule = railgpu.solve(instance, iterations=64)
        instance.write(tmp_path / "i.json")
        schedule.write(tmp_path / "s.json")
        assert (railgpu.read(tmp_path / "i.json"), railgpu.read_schedule(tmp_path / "s.json")) == (instance, schedule)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_any_usual_encoding(encoding, tmp_path):
    (tmp_path / "i.json").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert railgpu.read(tmp_path / "i.json") == morning(name="Köln")


def test_the_name_defaults_to_the_files(tmp_path):
    (tmp_path / "evening.json").write_text(json.dumps(MORNING | {"name": None}))
    assert railgpu.read(tmp_path / "evening.json").name == "evening"


def test_a_schedules_unknown_fields_are_ignored(tmp_path):
    fields = morning_schedule().to_dict()
    fields |= {"author": "x", "run": {"gpu": 1}, "moves": [move | {"note": 1} for move in fields["moves"]]}
    (tmp_path / "s.json").write_text(json.dumps(fields))
    assert railgpu.read_schedule(tmp_path / "s.json").moves == morning_schedule().moves


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        (TEXT[:200], "cut off"),
        ('{"trains": 1,}', "remove the comma"),
        ("{\n'trains': 1}", "line 2, column 1: .* double quotes"),
        ('{"trains": 1 // one\n}', "comment"),
        (TEXT + TEXT, "one object in a file"),
        ("[" * 100_000, "nested too deeply"),
        ("[1]", "holds a list"),
        ('{"trains": ' + "9" * 5000 + "}", "thousands of digits"),
        ('{"trains": 1, "trains": 2}', "'trains' is given twice, as 1 and 2"),
        (TEXT.replace('"wagon_time": 7', '"wagon_time": NaN'), "wagon_time: nan"),
        (TEXT.replace("instance/1", "instance/2"), "upgrade railgpu"),
        (json.dumps(morning_schedule().to_dict()), "this is a schedule"),
        (" " * (MAX_FILE_BYTES + 1), "past the limit"),
        ("PK\3\4\0\0\0", "not a text file"),
    ],
    ids=lambda value: value[:20].encode().hex() if len(value) > 40 or not value.isprintable() else value,
)
def test_a_broken_file_is_explained(text, words, tmp_path):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(railgpu.InputError, match=f"bad.json: .*{words}"):
        railgpu.read(tmp_path / "bad.json")


@pytest.mark.parametrize("kind", ["instance", "schedule"])
def test_the_published_schema_is_current_and_accepts_our_files(kind):
    schema = json.loads((DOCS / "schema" / f"{kind}.schema.json").read_text())
    assert schema == railgpu.json_schema(kind), "run `make schemas`"
    example = railgpu.example()
    for fields in {
        "instance": [MORNING, example.to_dict()],
        "schedule": [railgpu.solve(example, iterations=1).to_dict()],
    }[kind]:
        jsonschema.validate(fields, schema)


@pytest.mark.parametrize(
    "changes", [{"wagon_time": -1}, {"wagon_tiem": 1}, {"cranes": 33}, {"containers": [{"id": "A"}]}]
)
def test_the_schema_refuses_what_the_reader_refuses(changes):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(MORNING | changes, railgpu.json_schema("instance"))


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "s.json").write_text("old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(railgpu.OutputError, match="no space left"):
        morning_schedule().write(tmp_path / "s.json")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("s.json", "old")]
