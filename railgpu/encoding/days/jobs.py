"""Turns a day's transfers and trains into the kernels' jobs, and finds which events wait for which."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from railgpu.model.days.problem import ROAD_ROW, DayProblem, End
from railgpu_kernels.days.layout import FROM_STORAGE, TO_STORAGE, delivery_of, pickup_of


class JobRows(NamedTuple):
    origin: int
    storage: int  # Where the container is put down, if it does not go direct.
    target: int


class DayJob(NamedTuple):
    """A container's journey. If that takes more than two cranes, a job is one stage of it."""

    transfer: int
    origin: End
    target: End
    rows: JobRows

    def rows_of(self, mode: int) -> tuple[int, int]:
        """Return the rows in which its move of that mode picks up and sets down."""
        if mode == TO_STORAGE:
            return self.rows.origin, self.rows.storage
        if mode == FROM_STORAGE:
            return self.rows.storage, self.rows.target
        return self.rows.origin, self.rows.target


def jobs_of(problem: DayProblem) -> list[DayJob]:
    return [job for index in range(len(problem.transfers)) for job in _stages(problem, index)]


def leaving_trains(problem: DayProblem) -> list[int]:
    """Return the trains that have to make way for another. Their jobs follow those of the containers."""
    return sorted({train.earlier for train in problem.trains if train.earlier is not None})


def _stages(problem: DayProblem, index: int) -> list[DayJob]:
    """Two cranes pass a container on at a place that the search chooses. More do so halfway through what they share."""
    origin = problem.transfers[index].origin
    target = problem.transfers[index].target
    cranes = [problem.cranes[k] for k in problem.relay(origin.x, target.x)]
    first_row = origin.row or ROAD_ROW
    last_row = _storage_row(problem, first_row, first_row) if target.row is None else target.row
    if target.has_truck:  # The leg that a truck waits for should be the short one.
        storage_row = _storage_row(problem, last_row, first_row)
    else:
        storage_row = _storage_row(problem, first_row, last_row)
    if len(cranes) <= 2:
        if storage_row == first_row and cranes[0].lowest == cranes[0].highest:
            # The container could only be put back where it was, so any other row is better.
            others = (number for number, row in enumerate(problem.rows) if row.is_storage and number != first_row)
            storage_row = next(others, first_row)
        return [DayJob(index, origin, target, JobRows(first_row, storage_row, last_row))]
    ends = [origin]
    for giver, taker in pairwise(cranes):
        middle = int(max(giver.lowest, taker.lowest) + min(giver.highest, taker.highest)) // 2
        ends.append(End(storage_row, middle, release=0, due=None, after=()))
    ends.append(target._replace(row=last_row))
    return [
        DayJob(index, one, other, JobRows(one.row or ROAD_ROW, storage_row, other.row or ROAD_ROW))
        for one, other in pairwise(ends)
    ]


def _storage_row(problem: DayProblem, near: int, onward: int) -> int:
    """Return the one with the shortest way from one row to the other, and of those the nearest to the first."""
    rows = problem.rows

    def distances(number: int) -> tuple[int, int]:
        to_storage = abs(rows[near].y - rows[number].y)
        return to_storage + abs(rows[number].y - rows[onward].y), to_storage

    return min((number for number, row in enumerate(rows) if row.is_storage), key=distances)


def predecessors_of(problem: DayProblem, jobs: list[DayJob], leaving: list[int]) -> list[list[int]]:
    """Return, for each event, the events that it waits for."""
    predecessors: list[list[int]] = [[] for _ in range(pickup_of(len(jobs) + len(leaving)))]
    stages = defaultdict[int, list[int]](list)
    for number, job in enumerate(jobs):
        stages[job.transfer].append(number)
    pickups = {transfer: pickup_of(own[0]) for transfer, own in stages.items()}
    deliveries = {transfer: delivery_of(own[-1]) for transfer, own in stages.items()}
    leaving_job = {train: number for number, train in enumerate(leaving, len(jobs))}

    def wait_for_track(event: int, train: int | None) -> None:
        if train is not None and (earlier := problem.trains[train].earlier) is not None:
            predecessors[event].append(delivery_of(leaving_job[earlier]))

    def touch(event: int, train: int | None) -> None:
        wait_for_track(event, train)
        if train in leaving_job:
            predecessors[pickup_of(leaving_job[train])].append(event)

    for train, number in leaving_job.items():
        wait_for_track(pickup_of(number), train)
    for index, transfer in enumerate(problem.transfers):
        predecessors[pickups[index]] += [pickups[other] for other in transfer.origin.after]
        predecessors[deliveries[index]] += [pickups[other] for other in transfer.blockers]
        predecessors[deliveries[index]] += [deliveries[other] for other in transfer.target.after]
        for earlier_stage, later_stage in pairwise(stages[index]):
            predecessors[pickup_of(later_stage)].append(delivery_of(earlier_stage))
        touch(pickups[index], transfer.origin.train)
        touch(deliveries[index], transfer.target.train)
    return predecessors
