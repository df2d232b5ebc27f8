"""Times that cannot be met, and times in the checker's messages."""

import railgpu
from tests.support.instances import morning, morning_schedule, random_instance


def test_no_schedule_meets_a_time_that_is_said_to_be_missed():
    warned = 0
    for seed in range(60):
        instance = random_instance(seed)
        instance = instance.replace(
            containers=[container.replace(due=0) for container in instance.containers],
            timetable=[{"train": train + 1, "departure": 0} for train in range(instance.trains)],
        )
        schedule = railgpu.solve(instance, iterations=64)
        ends = {move.container: move.end for move in schedule.moves} | railgpu.figures(instance, schedule).train_finish
        for time in railgpu.missed_times(instance):
            assert time.due < time.earliest <= ends[time.container or time.train], (seed, time)
            warned += 1
    assert warned > 200


def test_more_work_than_the_cranes_can_do():
    containers = [{"id": wagon, "direction": "load", "train": 2, "wagon": wagon} for wagon in range(1, 11)]
    (time,) = railgpu.missed_times(morning(containers=containers, timetable=[{"train": 2, "departure": 200}]))
    assert str(time) == "train 2 departs at 200 s, but 2 cranes cannot do its 10 moves before 230 s"
    assert railgpu.missed_times(morning()) == []


def test_broken_rules_are_told_in_clock_times():
    later = morning(start="2026-03-02 06:00", timetable=[{"train": 2, "arrival": "06:02"}])
    assert str(railgpu.check(later, morning_schedule())[0]).endswith("at 06:01:00, before its release at 06:02:00")
