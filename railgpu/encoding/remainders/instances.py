"""What is left of an instance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from railgpu.checking.instances.totals import totalled
from railgpu.encoding.remainders.remainder import Remainder
from railgpu.model.fields import milliseconds
from railgpu.model.instance import Instance
from railgpu.model.instance_problem import InstanceProblem, Job
from railgpu.model.lowering import fetch_of
from railgpu.model.problem import Gantry, GridPlace
from railgpu.model.schedule import Move, Schedule
from railgpu.timeline.instance_geometry import InstanceGeometry
from railgpu.timeline.stops import Coordinates, journeys_of


@dataclass(frozen=True)
class InstanceRemainder(Remainder):
    scenario: Instance

    @cached_property
    def _geometry(self) -> InstanceGeometry:
        return InstanceGeometry(self.scenario)

    def after(self, moves: Sequence[Move], cranes: tuple[Gantry, ...]) -> InstanceProblem:
        jobs = self.scenario.problem.jobs
        journeys = journeys_of(self._marked(moves))
        first_free = min(crane.ready for crane in cranes)
        left = {index: job for index in range(len(jobs)) if (job := _left_of(self.scenario, index, journeys))}
        new_index = {index: place for place, index in enumerate(left)}

        def remaining(job: Job) -> Job:
            """Waiting for a move that has begun becomes a release."""
            partners_moves = [] if job.partner is None else journeys.get(jobs[job.partner].id, [])
            begun = [journeys[jobs[index].id][0] for index in job.after if jobs[index].id in journeys]
            ends = [milliseconds(move.end) for move in (*partners_moves, *begun)]
            return job._replace(
                release=max([job.release, *(end for end in ends if end > first_free)]),
                partner=None if job.partner is None or partners_moves else new_index[job.partner],
                after=tuple(new_index[index] for index in job.after if jobs[index].id not in journeys),
            )

        return replace(self.scenario.problem, cranes=cranes, jobs=tuple(map(remaining, left.values())))

    def whole(self, future: Sequence[Move]) -> Schedule:
        return totalled(self.scenario, self._marked(future), self.state)

    def drop_of(self, move: Move) -> GridPlace:
        problem = self.problem
        assert isinstance(problem, InstanceProblem)
        return problem.jobs[problem.index_of[move.container]].course(move.rehandled).drop

    def _marked(self, future: Sequence[Move]) -> list[Move]:
        """Return the facts and these moves. A load that has been moved stays as it went, whatever the order."""
        is_parked = {move.container: move.rehandled for move in future}
        is_parked |= {name: own[0].rehandled for name, own in journeys_of(self.facts).items()}
        marked = self._geometry.with_rehandling([*self.facts, *future], is_parked)
        return [*self.facts, *marked[len(self.facts) :]]

    def _cranes(self) -> tuple[Gantry, ...]:
        now = milliseconds(self.state.at)
        stops = (stop for stop in self._geometry.stops_of(self.facts) if stop.end > now)
        # Facts may overlap. Of a crane's, the one that ends last counts.
        under_way = {stop.crane: stop for stop in sorted(stops, key=lambda s: (s.end, s.start, s.container))}
        cranes = []
        for number, (crane, at) in enumerate(zip(self.scenario.problem.cranes, self.state.cranes, strict=True)):
            if stop := under_way.get(number):
                place = GridPlace(round(stop.target.x), round(stop.target.y))
                cranes.append(crane._replace(start=place, ready=max(crane.ready, stop.end), is_working=True))
            else:
                cranes.append(self._at_whole_place(number, Coordinates(at.x, at.y), max(crane.ready, now)))
        return tuple(cranes)


def _left_of(instance: Instance, index: int, journeys: dict[str, list[Move]]) -> Job | None:
    """Return what is left to do for one container, if anything."""
    jobs = instance.problem.jobs
    job = jobs[index]
    own = journeys.get(job.id, [])
    partners_moves = [] if job.partner is None else journeys.get(jobs[job.partner].id, [])
    if not own:
        if not partners_moves:
            return job
        # Once its partner has begun, it is settled how a container goes.
        fetches_partner = not job.inbound and partners_moves[0].rehandled and len(partners_moves) == 1
        return job._replace(plain=job.course(fetches_partner), rehandled=job.course(fetches_partner))
    is_parked = job.inbound and own[0].rehandled and len(own) == 1
    is_left_to_unload = job.partner is not None and (not partners_moves or partners_moves[0].rehandled)
    if is_parked and not is_left_to_unload:
        return fetch_of(instance, index)._replace(partner=job.partner)
    return None
