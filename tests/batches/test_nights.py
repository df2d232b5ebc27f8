"""A night after a trial, and a results.csv that is open in Excel."""

import json

import pytest

import railgpu
from tests.support.batches import rows_in, stamps_in
from tests.support.instances import morning

HARD = railgpu.generate_terminal(wagons=12, trucks=0.3)


@pytest.mark.parametrize("is_from_0_1", [False, True])
def test_a_much_larger_budget_solves_again_and_resuming_repeats_nothing(is_from_0_1, tmp_path, monkeypatch):
    monkeypatch.setattr("railgpu.batches.runner.share", lambda *arguments: 0.05)

    def night(total_time):
        before = stamps_in(tmp_path)
        done = railgpu.batch([HARD, morning(containers=[])], tmp_path, total_time=total_time, workers=1)
        assert len(rows_in(tmp_path)) == len(stamps_in(tmp_path)) == 2
        return len(stamps_in(tmp_path).items() - before.items()), done.results[0].makespan

    _, first = night("2s")
    for path in tmp_path.glob("schedules/*") if is_from_0_1 else ():
        fields = json.loads(path.read_text())
        del fields["batch_seconds_per_container"]
        path.write_text(json.dumps(fields))
    assert night("2s") == (0, first)
    repeated, makespan = night("8h")
    assert (repeated, makespan <= first) == (1, True)  # the empty one is optimal
    assert [night(total)[0] for total in ("9h", "2s")] == [0, 0]


def test_a_locked_results_file_does_not_stop_the_night(tmp_path, caplog):
    def lock(progress):
        if progress.done == 1 and (tmp_path / "results.csv").is_file():
            (tmp_path / "results.csv").unlink()
            (tmp_path / "results.csv").mkdir()  # what not even root can write to

    options = {"seeds": range(4), "iterations": 1, "workers": 1}
    assert not railgpu.batch(morning(), tmp_path, on_progress=lock, **options).failures
    assert len((tmp_path / "results-new.csv").read_text().splitlines()) == 5
    assert caplog.text.count("The batch goes on") == 1
    (tmp_path / "results.csv").rmdir()
    railgpu.batch(morning(), tmp_path, **options)
    assert (len(rows_in(tmp_path)), (tmp_path / "results-new.csv").exists()) == (4, False)
