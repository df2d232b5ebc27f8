"""The planned moves that were not made, and which other moves needed them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from railgpu.model.day_schedule import DayMove
from railgpu.model.days.problem import DayProblem, End
from railgpu.model.instance_problem import InstanceProblem
from railgpu.model.schedule import Move, Schedule
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.stops import journeys_of


class Losses(ABC):
    @abstractmethod
    def add(self, container: str, made: int, last_reported: Move | None) -> None:
        """Note that the container has made only so many moves. If they were reported, it gets the last of them."""

    @abstractmethod
    def needed_by(self, move: Move, made: int) -> str | None:
        """Return a container without whose lost move this one was impossible. Its own has made so many before it."""


class InstanceLosses(Losses):
    def __init__(self, problem: InstanceProblem, old: Schedule) -> None:
        self._problem = problem
        self._planned = journeys_of(old.moves)
        self._unmoved = set[str]()

    def add(self, container: str, made: int, last_reported: Move | None) -> None:
        if not made:
            self._unmoved.add(container)

    def needed_by(self, move: Move, made: int) -> str | None:
        """A load needs its slot to be free, unless it was to be parked."""
        job = self._problem.jobs[self._problem.index_of[move.container]]
        needed = [self._problem.ids[index] for index in job.after]
        if job.inbound and job.partner is not None:
            partner = self._problem.ids[job.partner]
            needed += [partner for unload in self._planned.get(partner, ())[:1] if unload.start <= move.start]
        return next((name for name in needed if name in self._unmoved), None)


class DayLosses(Losses):
    def __init__(self, geometry: DayGeometry) -> None:
        self._geometry = geometry
        self._problem: DayProblem = geometry.day.problem
        self._unlifted = set[int]()
        self._undelivered = set[int]()
        self._held_trains: dict[int | None, int] = {}  # Each with a container that holds it.

    def add(self, container: str, made: int, last_reported: Move | None) -> None:
        index = self._problem.index_of.get(container)
        if index is None:
            return
        transfer = self._problem.transfers[index]
        if not made:
            self._unlifted.add(index)
            self._held_trains[transfer.origin.train] = index
        if not (isinstance(last_reported, DayMove) and self._geometry.delivers(last_reported)):
            self._undelivered.add(index)
            self._held_trains[transfer.target.train] = index

    def needed_by(self, move: Move, made: int) -> str | None:
        transfer = self._problem.transfers[self._problem.index_of[move.container]]
        lost = []
        if not made:
            lost += [*self._unlifted.intersection(transfer.origin.after), *self._needed_at(transfer.origin)]
        if isinstance(move, DayMove) and self._geometry.delivers(move):
            lost += self._unlifted.intersection(transfer.blockers)
            lost += [*self._undelivered.intersection(transfer.target.after), *self._needed_at(transfer.target)]
        return self._problem.ids[min(lost)] if lost else None

    def _needed_at(self, end: End) -> Iterator[int]:
        """Yield those that hold up that place's truck at an earlier errand, or an earlier train on its track."""
        errand = end.previous_errand
        if errand and errand.container in (self._undelivered if errand.fetches else self._unlifted):
            yield errand.container
        train = end.train
        while train is not None and (train := self._problem.trains[train].earlier) is not None:
            if train in self._held_trains:
                yield self._held_trains[train]
