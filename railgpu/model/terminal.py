"""`Instance.terminal`: a released view of an instance's problem. It is kept for programs; railgpu does not use it."""

from dataclasses import dataclass
from typing import NamedTuple

from railgpu.model.instance_problem import InstanceProblem


class TerminalJob(NamedTuple):
    id: str
    inbound: bool
    train: int
    wagon: int
    handling: int
    release: int
    due: int | None
    partner: int | None
    after: tuple[int, ...]
    parked: int | None = None


class TerminalCrane(NamedTuple):
    wagon: int
    row: int
    ready: int
    lowest: float
    highest: float
    is_working: bool = False


class Rows(NamedTuple):
    pick: int
    drop: int
    duration: int


@dataclass(frozen=True)
class Terminal:
    """An instance in milliseconds, with every default filled in."""

    truck_row: int
    wagon_time: int
    track_time: int
    physical: bool
    spacing: int
    cranes: tuple[TerminalCrane, ...]
    jobs: tuple[TerminalJob, ...]

    def travel(self, wagons: int, rows: int) -> int:
        """Gantry and trolley move at once."""
        return max(abs(wagons) * self.wagon_time, abs(rows) * self.track_time)

    def shape(self, job: TerminalJob, rehandled: bool = False) -> Rows:
        """The rows at which the job's move starts and ends, and how long it lasts."""
        carry = (self.truck_row - job.train) * self.track_time
        if job.inbound and rehandled:
            return Rows(self.truck_row, self.truck_row - 1, self.track_time + job.handling)
        if job.inbound:
            return Rows(self.truck_row, job.train, carry + job.handling)
        fetched = self.jobs[job.partner].handling if rehandled and job.partner is not None else job.parked
        if fetched is not None:
            return Rows(job.train, job.train, 2 * carry + job.handling + fetched)
        return Rows(job.train, self.truck_row, carry + job.handling)


def terminal_of(problem: InstanceProblem, truck_row: int) -> Terminal:
    cranes = tuple(TerminalCrane(*crane.start, crane.ready, crane.lowest, crane.highest) for crane in problem.cranes)
    jobs = tuple(TerminalJob(*(getattr(job, name) for name in TerminalJob._fields[:-1])) for job in problem.jobs)
    return Terminal(
        truck_row, problem.gantry_time, problem.trolley_time, problem.physical, problem.spacing, cranes, jobs
    )
