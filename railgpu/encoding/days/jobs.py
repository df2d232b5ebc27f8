"""Turns a day's transfers and trains into the kernels' jobs, and finds which events wait for which.

A transfer's job has the transfer's own number. Those of the trains follow.
"""

from functools import cache
from typing import NamedTuple

from railgpu.model.days.problem import ROAD_ROW, DayProblem, End, Transfer
from railgpu_kernels.days.layout import delivery_of, makes_delivery, makes_pickup, pickup_of


class JobRows(NamedTuple):
    """The rows that a job's legs touch, wherever they are not on a spot."""

    origin: int
    storage: int  # Where the container is put down, if it does not go direct.
    target: int

    def of_mode(self, mode: int) -> tuple[int, int]:
        """Return the rows in which a leg of that mode picks up and sets down."""
        return self.origin if makes_pickup(mode) else self.storage, self.target if makes_delivery(
            mode
        ) else self.storage


class Wait(NamedTuple):
    """What an event waits for: the end of another's leg, and then the lag."""

    event: int
    lag: int = 0


def leaving_trains(problem: DayProblem) -> list[int]:
    """Return the trains that have to make way for another."""
    return sorted({train.earlier for train in problem.trains if train.earlier is not None})


def rows_of_jobs(problem: DayProblem) -> list[JobRows]:
    rows = problem.rows
    storage_rows = [number for number, row in enumerate(rows) if row.is_storage]
    unlimited = [number for number in storage_rows if rows[number].name not in problem.yard.rows]

    @cache
    def storage_row(near: int, onward: int) -> int:
        """Return the one with the shortest way from one row to the other, and of those the nearest to the first."""

        def distances(number: int) -> tuple[int, int]:
            to_storage = abs(rows[near].y - rows[number].y)
            return to_storage + abs(rows[number].y - rows[onward].y), to_storage

        return min(unlimited or storage_rows, key=distances)

    def rows_for(transfer: Transfer) -> JobRows:
        first = transfer.origin.row or ROAD_ROW
        last = storage_row(first, first) if transfer.target.row is None else transfer.target.row
        # The leg that a truck waits for should be the short one.
        storage = storage_row(last, first) if transfer.target.has_truck else storage_row(first, last)
        if storage == first and all(_cannot_travel(problem, k) for k in problem.cranes_reaching(transfer.origin.x)):
            # The container could only be put back where it was, so any other row is better.
            storage = next((number for number in unlimited if number != first), first)
        return JobRows(first, storage, last)

    return list(map(rows_for, problem.transfers))


def _cannot_travel(problem: DayProblem, crane: int) -> bool:
    return problem.cranes[crane].lowest == problem.cranes[crane].highest


def predecessors_of(problem: DayProblem, leaving: list[int]) -> list[list[Wait]]:
    """Return, for each event, what it waits for."""
    predecessors: list[list[Wait]] = [[] for _ in range(pickup_of(problem.containers + len(leaving)))]
    leaving_job = {train: number for number, train in enumerate(leaving, problem.containers)}

    def wait_for_track(event: int, train: int | None) -> None:
        if train is not None and (earlier := problem.trains[train].earlier) is not None:
            predecessors[event].append(Wait(delivery_of(leaving_job[earlier])))

    def touch(event: int, end: End) -> None:
        wait_for_track(event, end.train)
        if end.train in leaving_job:
            predecessors[pickup_of(leaving_job[end.train])].append(Wait(event))
        if errand := end.previous_errand:
            event_of = delivery_of if errand.fetches else pickup_of
            predecessors[event].append(Wait(event_of(errand.container), problem.driving))

    for train, number in leaving_job.items():
        wait_for_track(pickup_of(number), train)
    for job, transfer in enumerate(problem.transfers):
        predecessors[pickup_of(job)] += [Wait(pickup_of(other)) for other in transfer.origin.after]
        predecessors[delivery_of(job)] += [Wait(pickup_of(other)) for other in transfer.blockers]
        predecessors[delivery_of(job)] += [Wait(delivery_of(other)) for other in transfer.target.after]
        touch(pickup_of(job), transfer.origin)
        touch(delivery_of(job), transfer.target)
    return predecessors
