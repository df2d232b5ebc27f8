"""What a batch solves, stores and reports."""

import json
from datetime import datetime

import pytest

import railgpu
from railgpu.batches import budget
from railgpu.batches.folder import Folder
from railgpu.batches.results import Result
from railgpu.batches.statistics import summarise
from tests.support.batches import moves_in, rows_in, stamps_in
from tests.support.instances import MORNING, morning


def test_each_schedule_is_what_solve_gives(tmp_path):
    instances = [railgpu.generate_terminal(wagons=8, trucks=0.3, seed=seed) for seed in range(2)]
    done = railgpu.batch(instances, tmp_path, seeds=[1, 2], methods=["anneal", "sa"], iterations=500, alpha=0.5)
    assert len(rows_in(tmp_path)) == len(done.results) == 8
    for number, result in enumerate(done.results):
        options = {"method": result.method, "seed": result.seed, "alpha": result.alpha, "iterations": 500}
        assert (
            railgpu.read_schedule(tmp_path / result.schedule).moves
            == railgpu.solve(instances[number // 4], **options).moves
        )


def test_files_folders_and_sets_with_bad_ones_among_them(cli, tmp_path):
    (tmp_path / "in" / "deep").mkdir(parents=True)
    morning(name="../<b>x").write(tmp_path / "in" / "a.json")
    morning(name="../<b>x", handling=41).write(tmp_path / "in" / "deep" / "b.csv")
    (tmp_path / "in" / "notes.txt").write_text("[draft] Monday")
    (tmp_path / "in" / "bad.json").write_text("{")
    lines = [json.dumps({"instance": MORNING | {"name": "=1+1"}, "best": 230}), "", "[]", json.dumps(MORNING)]
    (tmp_path / "set.jsonl").write_text("\r\n".join(lines), "utf-8-sig")
    for _ in range(2):  # the second time, the results inside the folder are no instances
        printed = cli("batch", "in", "set.jsonl", "--output", "in/out", "--iterations", 2000)
        rows = rows_in(tmp_path / "in" / "out")
        assert printed.status == 1
        assert [row["status"] for row in rows] == ["ok", "failed", "ok", "ok", "failed", "ok"]
    assert "set.jsonl, line 3" in rows[4]["error"]
    assert rows[3]["instance"] == "'=1+1"
    assert len(stamps_in(tmp_path / "in" / "out")) == 4
    page = (tmp_path / "in" / "out" / "report.html").read_text()
    assert ("<b>x" in page, "&lt;b&gt;x" in page, "10.00" in page, "broken JSON" in page) == (False, True, True, True)


def test_only_what_is_edited_truncated_or_set_otherwise_is_solved_again(night, tmp_path):
    out = tmp_path / "out"
    first = railgpu.batch(night, out, iterations=100).results
    moves, stamps = moves_in(out), stamps_in(out)
    night.write_text(night.read_text().replace('"wagon_time": 7', '"wagon_time": 8', 1))
    (out / first[1].schedule).write_text((out / first[1].schedule).read_text()[:-40])
    (out / "results.csv").write_text("instance,meth")
    redone = []
    railgpu.batch(
        night, out, iterations=100, workers=1, on_progress=lambda now: now.result and redone.append(now.result)
    )
    assert sorted(result.instance for result in redone) == ["i0", "i1"]
    assert sum(stamps_in(out)[name] == stamp for name, stamp in stamps.items()) == 11
    assert [key for key, value in moves_in(out).items() if value != moves[key]] == [("i0", "0")]
    assert {result.iterations for result in railgpu.batch(night, out, iterations=101).results} == {101}


def test_a_stored_run_keeps_its_name_from_release_to_release(tmp_path):
    (result,) = railgpu.batch(morning(), tmp_path, iterations=100).results
    assert result.schedule == "schedules/morning-anneal-0-5492d6fe96bd8c6a.json"


def test_folders_that_are_not_ours_to_use(tmp_path):
    with Folder(tmp_path / "busy").locked(), pytest.raises(railgpu.OutputError, match="another batch is running"):
        railgpu.batch(morning(), tmp_path / "busy")
    (tmp_path / "busy" / "batch.json").write_text('{"format": "railgpu-batch/2"}')
    with pytest.raises(railgpu.InputError, match="upgrade railgpu"):
        railgpu.batch(morning(), tmp_path / "busy")
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(railgpu.OutputError, match="would be lost"):
        railgpu.batch(morning(), tmp_path)
    with pytest.raises(railgpu.InputError, match="no such file or folder"):
        railgpu.batch(tmp_path / "typo", tmp_path / "out")


@pytest.mark.parametrize(
    ("total", "until", "seconds"),
    [("8h", None, 28_800), ("1h 30min", None, 5400), ("1,5 hours", None, 5400), ("90", None, 90),
     (None, "6:00", 43_200),     (None, "18:30", 1800), (None, "2026-01-07 18:00", 172_800)],
)  # fmt: skip
def test_the_time_for_the_night(total, until, seconds):
    assert budget.total_seconds(total, until, datetime(2026, 1, 5, 18)) == seconds


@pytest.mark.parametrize(
    ("total", "until"), [("8:00", None), ("0", None), (None, "6"), (None, "2020-01-01 06:00"), (1, "6:00")]
)
def test_a_bad_time_for_the_night(total, until):
    with pytest.raises(railgpu.InputError):
        budget.total_seconds(total, until, datetime(2026, 1, 5, 18))


def test_time_is_shared_by_size_and_what_is_left_over_goes_on(monkeypatch):
    monkeypatch.setattr(budget, "RUN_OVERHEAD", 0)
    left = 100 + budget.CLOSING_SECONDS
    assert budget.share(left, workers=2, committed=0, size=10, pending_size=100, pending_runs=5) == 20
    assert budget.share(left, workers=2, committed=20, size=10, pending_size=90, pending_runs=4) == 20
    assert budget.share(left, workers=2, committed=0, size=10, pending_size=80, pending_runs=3) == 25
    assert budget.share(left, workers=2, committed=0, size=80, pending_size=80, pending_runs=1) == 100
    assert budget.share(-5, workers=2, committed=0, size=1, pending_size=1, pending_runs=1) == 0


def test_a_shared_night_solves_everything_and_resumes(night, tmp_path):
    assert not railgpu.batch(night, tmp_path / "out", total_time="4s").failures
    stamps = stamps_in(tmp_path / "out")
    railgpu.batch(night, tmp_path / "out", total_time="4s")
    assert (len(stamps), stamps_in(tmp_path / "out")) == (12, stamps)


def test_statistics():
    runs = [("sa", 110, 90), ("sa", 130, 80), ("anneal", 100, 80)]
    results = [Result("a", method, 0, "ok", makespan, 0, bound, 1, best=96) for method, makespan, bound in runs]
    line = summarise(results).lines[0]
    assert line[3:] == pytest.approx((2, 120, 110, 200**0.5, 0, 20, 25, 100 / 3))
