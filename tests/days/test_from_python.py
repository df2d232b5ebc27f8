"""Days as a researcher uses them: data frames, plans of one's own, and batches."""

from math import inf
from pathlib import Path

import pandas as pd
import pytest

import railgpu
from tests.support.batches import rows_in
from tests.support.days import MOVES, example, schedule_of

LIST = Path(__file__).with_name("cases") / "logged-twice" / "day.csv"


@pytest.mark.parametrize("options", [{}, {"dtype": str}, {"dtype_backend": "numpy_nullable"}])
def test_a_data_frame_reads_like_its_file(options):
    day, frame = railgpu.read(LIST), pd.read_csv(LIST, **options)
    assert day.replace(containers=frame) == day
    assert railgpu.Day(
        **day.to_dict() | {"containers": frame.rename(columns=str.upper).to_dict("records")}
    ).problem == (day.problem)


def test_a_frames_own_types_and_faults():
    day, frame = railgpu.read(LIST), pd.read_csv(LIST)
    frame["truck_arrival"] = pd.to_datetime("2026-03-02 " + frame["truck_arrival"])
    frame["handling"] = pd.to_timedelta(frame["handling"], unit="s")
    frame["from_after"] = [[name] if isinstance(name, str) else None for name in frame["from_after"]]
    assert day.replace(containers=frame) == day
    frame.loc[2, "to"] = "truk"
    with pytest.raises(railgpu.InputError, match=r"row 3, column to: 'truk' is not a place; did you mean 'truck'\?"):
        day.replace(containers=frame)


def as_rows():
    names = {"road": "truck", "1": "41850", "2": "50112"}
    rows = [{"container": name, "crane": crane, "start": start} for name, crane, start, *_ in MOVES]
    for row, (name, _, _, _, origin, target) in zip(rows, MOVES, strict=True):
        row |= {
            "from_x": origin[1],
            "to": "41852" if name == "D" else names.get(target[0], target[0]),
            "to_x": target[1],
        }
    return rows


@pytest.mark.parametrize(
    "plan", [schedule_of().replace(cost=0), schedule_of().moves, schedule_of().to_dict()["moves"], as_rows()]
)
def test_a_plan_is_priced_however_it_is_given(plan):
    day = example(start="2026-03-02 06:00")
    for given in (plan, pd.DataFrame(plan)) if isinstance(plan, list) else (plan,):
        priced = railgpu.price(day, given)
        assert (priced.cost, priced.lateness, priced.makespan, priced.violations) == (52474.5, 0, 2066, [])
        assert (priced.figures.truck_mean, railgpu.check(day, priced.schedule)) == (66, [])


def test_a_plan_that_breaks_rules_is_priced_and_one_that_leaves_a_container_is_not():
    *others, last = schedule_of().moves
    hasty = railgpu.price(example(), [*others, last.replace(start=1990, end=2056)])
    assert (hasty.cost, [violation.rule for violation in hasty.violations]) == (52474.5 - 110 * 10, ["arrival"])
    assert railgpu.price(example(), others[:2])[::3] == (inf, None)
    with pytest.raises(railgpu.InputError, match="give its moves"):
        railgpu.price(example(), [[0, 1, 2, 3]], [[1, 1, 1, 1]])


def test_a_batch_of_days_over_seeds_and_cranes(cli, tmp_path):
    day = railgpu.generate_day(trains=1)
    done = railgpu.batch(day, "night", seeds=2, seed=5, cranes=[2, 3], iterations=200)
    assert [(result.cranes, result.seed) for result in done.results] == [(2, 5), (2, 6), (3, 5), (3, 6)]
    for result, row in zip(done.results, rows_in(tmp_path / "night"), strict=True):
        plan = railgpu.solve(day, cranes=result.cranes, seed=result.seed, iterations=200)
        figures = railgpu.figures(day.with_cranes(result.cranes), plan)
        expected = pytest.approx([plan.cost, result.cranes, figures.truck_mean, figures.least_margin], abs=0.001)
        columns = ("cost", "cranes", "truck_mean", "least_margin")
        assert [float(row[name]) for name in columns] == expected == [result.to_dict()[name] for name in columns]
    line, (one, other) = done.summary.lines[0], (result.cost for result in done.results[:2])
    half = 12.7062 * abs(one - other) / 2  # Student's t for two runs, from a table.
    assert (line.cranes, line.interval) == (2, pytest.approx((line.mean - half, line.mean + half), rel=1e-4))
    page = (tmp_path / "night" / "report.html").read_text()
    assert [words in page for words in ("Costs", "± 95%", "Makespans", "bound", "<img")] == [True] * 2 + [False] * 3

    day.write("day.json")
    printed = cli("batch", "day.json", "-o", "night", "--seeds", 2, "--seed", 5, "--cranes", "2,3", "--iterations", 200)
    assert "4 finished before, 0 to do" in printed.err
    assert rows_in(tmp_path / "night")[3]["truck_mean"] == str(done.results[3].truck_mean)


def test_ids_that_differ_only_in_letter_case_get_a_warning(caplog):
    first, *others = example().containers
    example(containers=[first.replace(id="b"), *others])
    assert "the ids 'b' and 'B' differ only in letter case" in caplog.text


def test_a_speed_is_not_asked_for_in_seconds():
    with pytest.raises(railgpu.InputError, match=r"gantry_speed: 'n/a' is not a number; write one such as 4\.5"):
        example(gantry_speed="n/a")
