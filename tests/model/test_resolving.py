"""What NumPy and pandas hand over, clock times in code, and files in place of objects."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import railgpu
from tests.support.instances import MORNING, morning, morning_schedule

A, B, C, D = MORNING["containers"]
START = datetime(2026, 3, 2, 6)


def rows(frame):
    return {
        "frame": frame,
        "records": frame.to_dict("records"),
        "series": [row for _, row in frame.iterrows()],
        "tuples": list(frame.itertuples(index=False)),
        "containers": [railgpu.Container(**row) for _, row in frame.iterrows()],
    }


@pytest.mark.parametrize("kind", ["frame", "records", "series", "tuples", "containers"])
def test_a_data_frame_with_gaps_timedeltas_and_timestamps(kind):
    frame = pd.DataFrame(MORNING["containers"])
    frame["handling"] = pd.to_timedelta(frame["handling"], unit="s")
    frame["due"] = pd.Timestamp(START) + pd.to_timedelta(frame["due"], unit="s")
    frame["slot"] = frame["slot"].astype("Int64")
    given = morning(containers=rows(frame)[kind], start=np.datetime64(START, "ns"), wagon_time=np.timedelta64(7, "s"))
    assert given == morning(start=START)


def test_a_load_list_read_by_pandas(tmp_path):
    instance = morning(start=START, train_names=["North", "South"])
    instance.write(tmp_path / "list.csv")
    assert instance.replace(containers=pd.read_csv(tmp_path / "list.csv")) == instance


def test_numpys_scalars_and_ids_that_have_become_floats():
    first, second = A | {"id": np.int64(101), "wagon": np.uint8(2)}, B | {"id": 102.0, "after": np.array([101.0])}
    instance = morning(containers=[first, second, C | {"after": np.float64(102)}], wagons=np.int32(10))
    assert [(c.id, c.after) for c in instance.containers] == [("101", ()), ("102", ("101",)), ("C", ("102",))]
    assert railgpu.Options(chains=np.int64(2), time_limit=timedelta(seconds=3)) == railgpu.Options(
        chains=2, time_limit=3
    )
    assert railgpu.generate_terminal(wagons=np.int64(5), seed=np.int64(3)) == railgpu.generate_terminal(
        wagons=5, seed=3
    )


def test_a_start_in_a_time_zone():
    start = START.replace(tzinfo=ZoneInfo("Europe/Berlin"))
    instance = morning(
        start=start, containers=[A | {"release": time(6, 1), "due": datetime(2026, 3, 2, 6, tzinfo=UTC)}]
    )
    assert (instance.start, instance.time_zone) == (START, "Europe/Berlin")
    assert (instance.containers[0].release, instance.containers[0].due) == (60, 3600)
    assert morning(start="2026-03-02T05:00Z", time_zone="Europe/Berlin").start == START


def test_unicode_forms_of_a_name_are_equal(caplog):
    one, other = "Köln", "Ko\u0308ln"
    instance = morning(
        trains=[other, "x"], timetable=[], containers=[A | {"id": one, "train": one}, B | {"after": [other]}]
    )
    assert (instance.containers[0].train, instance.containers[1].after) == (1, (one,))
    plan = railgpu.solve(instance, iterations=1)
    moves = [move.replace(container=move.container.replace(one, other)) for move in plan.moves]
    assert railgpu.check(instance, plan.replace(moves=moves)) == []
    morning(containers=[A | {"id": one}, B | {"id": other}])
    assert "two Unicode forms" in caplog.text


def test_the_problems_are_data():
    with pytest.raises(railgpu.InputError) as caught:
        morning(handling=-1, containers=[A, B | {"slot": 0}, C | {"relase": 5}])
    found = [(problem.row, problem.field, problem.value) for problem in caught.value.problems]
    assert found == [(None, "handling", -1), (2, "slot", 0), (3, "relase", 5)]
    assert caught.value.problems[2].cure == "did you mean 'release'?"


def test_a_path_is_taken_wherever_an_instance_or_a_schedule_is(morning_file, tmp_path):
    railgpu.report(morning_file, morning_schedule(), plan := tmp_path / "plan.csv")
    morning_schedule().write(stored := tmp_path / "plan.json")
    assert (railgpu.check(str(morning_file), plan), railgpu.figures(morning_file, plan).rehandles) == ([], 1)
    assert railgpu.solve(morning_file, start_from=plan, iterations=0).makespan == 253
    assert railgpu.replan(morning_file, plan, timedelta(seconds=90), iterations=0).makespan == 253
    assert list(railgpu.compare_cranes(morning_file, np.array([1, 2]), iterations=0)) == [1, 2]
    assert railgpu.price(morning_file, [[0, 2, 1, 3]], [[1, 1, 2, 1]]).makespan == [253]
    assert railgpu.changes(stored, stored).other_crane == {}
    assert railgpu.read_schedule(plan, morning_file).moves == morning_schedule().moves
    morning_schedule().of(morning_file).write(tmp_path / "plan.xlsx")
