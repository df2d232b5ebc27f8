"""The problem of an instance, in which each container has one move at its wagon."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from railgpu.model.problem import Arrivals, GridPlace, Problem


class Course(NamedTuple):
    """One way to do a job: where the crane picks up, where it drops, and how long that lasts."""

    pick: GridPlace
    drop: GridPlace
    duration: int


class Job(NamedTuple):
    """A container to move. `partner` and `after` are indexes into `InstanceProblem.jobs`."""

    id: str
    inbound: bool
    train: int
    handling: int  # The part of its duration in which nothing travels.
    plain: Course
    rehandled: Course  # The same as `plain` for a job with no partner.
    release: int
    due: int | None
    partner: int | None  # The other job of its slot. If the inbound one goes first, both are re-handled.
    after: tuple[int, ...]

    @property
    def wagon(self) -> int:
        return self.plain.pick.x

    def course(self, is_rehandled: bool) -> Course:
        return self.rehandled if is_rehandled else self.plain


@dataclass(frozen=True)
class InstanceProblem(Problem):
    kind = "instance"

    jobs: tuple[Job, ...]

    @cached_property
    def ids(self) -> Sequence[str]:
        return [job.id for job in self.jobs]

    def arrivals(self, container: int) -> Arrivals:
        release = self.jobs[container].release
        return Arrivals(release, release)

    def awaited(self, container: int) -> Sequence[int]:
        job = self.jobs[container]
        return job.after if job.partner is None else (*job.after, job.partner)
