"""The commands, in this process."""

import json
import shlex

import pytest

import railgpu
from tests.support import plain
from tests.support.instances import MORNING, morning, morning_schedule


def test_version(cli):
    assert cli("--version") == (0, f"railgpu {railgpu.__version__}\n", "")


def test_with_no_instance_it_says_so_and_solves_a_full_size_terminal(cli):
    printed, example = cli("solve", "--iterations", 100, "--json"), railgpu.example()
    assert "bundled example" in printed.err
    assert railgpu.check(example, railgpu.Schedule(**json.loads(printed.out))) == []
    assert (len(example.containers) >= 150, example.interference) == (True, "physical")


@pytest.mark.parametrize("more", [[], ["--method", "sa", "--alpha", "0.9"], ["--cranes", "3"]])
def test_the_summarys_replay_line_replays(cli, more, tmp_path):
    railgpu.generate_terminal(cranes=2, wagons=12, trucks=0.3).write(tmp_path / "my yard.json")
    summary = cli("solve", "my yard.json", "--time-limit", 0.1, "--seed", 3, "-o", "first.json", *more).out
    replay = shlex.split(summary.partition("Replay")[2])
    assert cli(*replay[1:], "-o", "second.json").status == 0
    assert railgpu.read_schedule(tmp_path / "first.json").moves == railgpu.read_schedule(tmp_path / "second.json").moves


def test_the_summary_names_each_late_container_as_text(cli, tmp_path):
    late = MORNING["containers"][0] | {"id": "[red]\x1b[2J", "due": 50}
    morning(containers=[late]).write(tmp_path / "late.json")
    printed = cli("solve", "late.json", "--iterations", 100)
    assert (printed.status, "[red]\\x1b[2J is 6 s late" in printed.out, "\x1b" in printed.out) == (0, True, False)


def test_check(cli, morning_file, tmp_path):
    morning_schedule().write(tmp_path / "good.json")
    morning_schedule().replace(makespan=1).write(tmp_path / "bad.json")
    assert [cli("check", morning_file, *schedule).status for schedule in ([], ["good.json"], ["bad.json"])] == [0, 0, 1]
    assert "makespan: stated as 1 s, but the moves give 253 s" in cli("check", morning_file, "bad.json").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve nothing.json", "nothing.json: there is no such file"),
        ("solve .", "this is a folder"),
        ("solve morning.json -o no/plan.json --time-limit 1000", "there is no folder no"),
        ("solve morning.json -o plan.doc --time-limit 1000", "the extension .doc names no format"),
        ("solve morning.json -o morning.json", "would overwrite the input"),
        ("solve morning.json --chains -1", "chains: -1 is out of range"),
        ("solve morning.json --time-limit -1", "time limit: -1.0 is out of range"),
        ("solve morning.json --cranes 2,x", "'x' is not a number"),
        ("solve morning.json --cranes 2,3 -o plan.json", "one schedule"),
        ("solve morning.json --start-from morning.json", "this is an instance"),
        ("solve morning.json --terminal morning.json", "only with a load list"),
        ("generate paper --containers 5", "does not apply"),
        ("generate --containers 20001", "containers: 20001 is out of range"),
        ("batch morning.json -o out --seeds 0", "not a count"),
        ("batch morning.json -o out --until 06:00 --time-limit 5", "one or the other"),
        ("bench --compare morning.json", "morning.json"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, morning_file, arguments, words):
    printed = cli(*arguments.split())
    assert (printed.status, printed.out, printed.err.count("\n")) == (2, "", 1)
    assert words in printed.err
    assert [path.name for path in morning_file.parent.iterdir()] == ["morning.json"]


def test_a_table_of_crane_counts(cli, morning_file):
    lines = cli("solve", morning_file, "--cranes", "1-2", "--iterations", 20_000).out.splitlines()
    (_, alone), _ = plain.optimum(morning(cranes=1))
    assert [line.split()[:2] for line in lines[1:]] == [["1", str(alone)], ["2", "253"]]


@pytest.mark.parametrize("kind", ["terminal", "paper", "quay"])
def test_generate_is_repeatable(cli, kind):
    outputs = [cli("generate", kind, "--cranes", 2, "--seed", seed).out for seed in (1, 1, 2)]
    assert outputs[0] == outputs[1] != outputs[2]
    assert len(railgpu.Instance(**json.loads(outputs[0])).problem.cranes) == 2


def test_devices(cli):
    assert [line.split()[0] for line in cli("devices").out.splitlines()][:3] == ["threads", "processes", "cuda"]
