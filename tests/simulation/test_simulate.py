"""`railgpu simulate`: its figures, its files, and its options."""

import csv
import json
import re
import signal
from pathlib import Path
from statistics import fmean

import pytest

import railgpu
from railgpu.simulation.results import outlook_of
from railgpu.simulation.runs import RunFigures, TrainOutcome
from tests.support.days import EXAMPLE, example
from tests.support.instances import morning
from tests.support.processes import RAILGPU, started, wait_until
from tests.support.yards import stored, yard_with

CALM = {"truck": 0, "handling": 0, "train_delays": [0], "breakdowns": 0}


def test_the_figures_are_those_of_the_kept_runs_whatever_the_workers(cli):
    cli("generate", "day-template", "-o", "day.csv")
    outputs = ["-o", "s.html", "-o", "s.csv", "-o", "s.xlsx", "-o", "s.json"]
    printed = cli("simulate", "day.csv", "--runs", 3, "--cranes", "2,3", "--keep", "kept", *outputs)
    found = json.loads(Path("s.json").read_text())
    assert printed.status == 0 and "hindsight" in printed.out and "41850" in printed.out
    entries = [(each["method"], each["cranes"]) for each in found["results"]]
    assert entries == [("anneal", 2), ("rule", 2), ("anneal", 3), ("rule", 3)]
    for each in found["results"]:
        stems = [f"kept/{each['cranes']}-cranes/{run}.{each['method']}" for run in (1, 2, 3)]
        assert [cli("check", f"{stem}.day.json", f"{stem}.schedule.json").status for stem in stems] == [0, 0, 0]
        keys = [railgpu.figures(f"{stem}.day.json", f"{stem}.schedule.json") for stem in stems]
        trucks = each["truck_minutes"]
        assert trucks["low"] < trucks["mean"] == pytest.approx(fmean(key.truck_mean for key in keys) / 60)
        assert each["trains"][0]["on_time"] == pytest.approx(fmean(key.trains[0].margin >= 0 for key in keys))
        assert each["left_behind"] == pytest.approx(fmean(len(key.left_behind) for key in keys))
    assert [each["cranes"] for each in found["hindsight"]] == [2, 3]
    rows = list(csv.DictReader(Path("s.csv").read_text().splitlines()))
    assert len(rows) == 6 * 3 and rows[0]["train"] == "41850" and "<svg" not in Path("s.html").read_text()
    alone = railgpu.simulate("day.csv", runs=3, cranes=3, methods="anneal", workers=1)
    assert alone.to_dict()["results"] == found["results"][2:3]


def test_runs_are_summed_up_as_by_hand():
    outcomes = [(600, False, 0), (-60, True, 2), (-120, False, 1), (0, True, 0)]
    runs = [RunFigures([60 * n, 120 * n], [TrainOutcome("T", *train)], n) for n, train in enumerate(outcomes, 1)]
    outlook = outlook_of("rule", 2, runs)
    assert outlook.truck_minutes == railgpu.TruckMinutes(
        3.75, 8, pytest.approx(0.6686, abs=1e-4), pytest.approx(6.8314, abs=1e-4)
    )
    assert outlook.trains == (
        railgpu.TrainChances("T", 0.5, 0.25, 0.25, 0.75, pytest.approx(-1.7), -0.5, pytest.approx(7)),
    )
    assert (outlook.digs, outlook_of("rule", 2, runs[:1]).truck_minutes.low) == (2.5, None)


def test_a_train_that_came_too_late_is_told_apart_from_one_that_the_cranes_held():
    def first_train(day, delay):
        (result,) = railgpu.simulate(day, runs=1, methods="rule", noise=CALM | {"train_delays": [delay]}).results
        return result.trains[0].on_time, result.trains[0].came_too_late, result.trains[0].held

    assert first_train(example(), 1150) == (0, 1, 0)
    assert first_train(example(cranes=[{"x": 20, "ready": 1150}]), 10) == (0, 0, 1)


def test_a_run_that_cannot_be_played_is_named_and_left_out_for_all_methods(cli):
    """The yard has no room for the trailer, and so all depends on whether it makes the cut-off."""
    stock = {f"S{bay}": {"kind": "40ft", "from": stored(bay), "to": {"at": "stay"}} for bay in (1, 3, 5, 7)}
    stock |= {f"T{bay}": {"kind": "40ft", "from": stored(bay, 2), "to": {"at": "stay"}} for bay in (1, 3, 5, 7)}
    yard_with(P=None, Q=None, R=None, S={"from": {"at": "truck", "arrival": 2600}}, **stock).write("day.json")
    printed = cli("simulate", "day.json", "--runs", 6, "--json", "--workers", 1)
    found = json.loads(printed.out)
    assert (printed.status, found["runs"] + len(found["failures"]), found["was_interrupted"]) == (1, 6, False)
    assert re.search(r"Left out: run \d, anneal with 1 crane: .*too full", printed.err)


def test_a_users_text_stays_text(tmp_path):
    name = "=<b>$x$"
    day = example(name=name, containers=[], trains=[EXAMPLE["trains"][0] | {"name": name}])
    result = railgpu.simulate(day, runs=1, methods=["rule"], noise=CALM)
    for suffix in ("html", "csv"):
        result.write(tmp_path / f"s.{suffix}")
    assert name not in (tmp_path / "s.html").read_text() and f"'{name}" in (tmp_path / "s.csv").read_text()
    assert result.results[0].truck_minutes.mean is None


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("noise.toml", 'truck = "2 min"\nTrain-Delays = [0, "0:05:00"]'),
        ("noise.toml", "\ufeff[noise]\r\ntruck = 120\r\ntrain_delays = [0, 300]\r\n"),
        ("noise.json", '{"truck": 120, "train_delays": [0, 300]}'),
        ("day.toml", "\n[noise]\ntruck = 120\ntrain_delays = [0, 300]"),
    ],
)
def test_noise_comes_from_its_own_file_or_from_the_terminals(cli, monkeypatch, name, text):
    given = []
    monkeypatch.setattr(railgpu, "simulate", lambda day, noise, **_: given.append(noise) or 1 / 0)
    cli("generate", "day-template", "-o", "day.csv")
    with Path(name).open("a", encoding="utf-8") as file:
        file.write(text)
    with pytest.raises(ZeroDivisionError):
        cli("simulate", "day.csv", *(["--noise", name] if name != "day.toml" else []))
    assert given == [railgpu.Noise(truck=120, train_delays=[0, 300])]
    assert cli("check", "day.csv").status == 0


@pytest.mark.parametrize(
    ("arguments", "noise", "words"),
    [
        (["day.json", "--runs", 0], "", "runs: 0 is out of range"),
        (["day.json", "--methods", "aneal"], "", "did you mean 'anneal'"),
        (["day.json", "--cranes", "40"], "", "cranes: 40"),
        (["day.json", "-o", "s.pdf"], "", "end it in one of .html"),
        (["day.json", "-o", "day.json"], "", "would overwrite the input"),
        (["day.json", "--keep", "day.json"], "", "day.json"),
        (["morning.json"], "", "a simulation works on days"),
        (["day.json"], "trucks = 5", "noise.toml: unknown field 'trucks'; did you mean 'truck'"),
        (["day.json"], "\n", "noise.toml: the file is empty"),
        (["day.json"], "handling = 25", "noise.toml: handling: 25"),
        (["day.json"], "train_delays = []", "noise.toml: train_delays"),
        (["day.json"], "train_delays = [-60]", "noise.toml: train_delays"),
        (["day.json"], "truck = 5\n[noise]\nrepair = 5", "truck stands outside the [noise] table"),
    ],
)
def test_bad_input_is_refused_before_any_run(cli, arguments, noise, words):
    example().write("day.json")
    morning().write("morning.json")
    Path("noise.toml").write_text(noise or "truck = 1")
    printed = cli("simulate", *arguments, "--noise", "noise.toml")
    assert (printed.status, printed.out) == (2, "") and words in printed.err


def test_ctrl_c_reports_the_runs_that_are_finished(tmp_path):
    example().write(tmp_path / "day.json")
    command = [*RAILGPU, "simulate", "day.json", "--runs", 10_000, "--keep", "kept", "--json", "--workers", 1]
    with started(command, cwd=tmp_path) as process:
        wait_until((tmp_path / "kept" / "3.anneal.schedule.json").exists)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=120)
    found = json.loads(out)
    assert (process.returncode, found["was_interrupted"]) == (130, True) and 2 <= found["runs"] < 10_000
    assert f"figures of {found['runs']} finished runs" in err
