"""The past of an instance. All that is open about a move is whether it parked its load."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from railgpu.encoding.remainders.instances import InstanceRemainder
from railgpu.encoding.remainders.remainder import Remainder
from railgpu.formats.done import Report
from railgpu.model.fields import seconds
from railgpu.model.instance import Instance
from railgpu.model.schedule import Move, Schedule
from railgpu.model.state import State
from railgpu.solver.replanning.losses import InstanceLosses, Losses
from railgpu.solver.replanning.past import MOVED_AGAIN, Complaint, Past, Rails, timing_of
from railgpu.solver.replanning.plausibility import note_early
from railgpu.timeline.instance_geometry import InstanceGeometry
from railgpu.timeline.stops import Coordinates, Stop, journeys_of


class InstancePast(Past):
    scenario: Instance
    geometry: InstanceGeometry
    moves_travel = False
    has_many_ties = True

    def __init__(self, instance: Instance) -> None:
        self.scenario = instance
        self.geometry = InstanceGeometry(instance)

    @property
    def rails(self) -> Rails:
        """Cranes may be pushed beyond the ends of the train."""
        room = self.geometry.crane_count * max(1, self.geometry.spacing)
        return Rails(-room, self.scenario.wagons + room, "wagons")

    def reported_moves(self, old: Schedule, reports: Sequence[Report], assumed: Sequence[Move]) -> list[Move]:
        planned = journeys_of(old.moves)
        reported = defaultdict[str, list[Report]](list)
        for report in reports:
            reported[report.container].append(report)
        for name, own in reported.items():
            may_be_fetched = self.geometry.is_load(name) and own[0].to is not False
            for report in own[2 if may_be_fetched else 1 :]:
                report.row.note("container", ValueError(MOVED_AGAIN))
        starts = {name: own[0].start for name, own in journeys_of(assumed).items()}
        starts |= {name: own[0].start for name, own in reported.items()}
        is_parked = {name: self._was_parked(own, starts, planned) for name, own in reported.items()}
        return self.geometry.with_rehandling([Move(**timing_of(report)) for report in reports], is_parked)

    def _was_parked(self, own: list[Report], starts: dict[str, float], planned: dict[str, list[Move]]) -> bool:
        """Go by what its rows say, or else by whether its slot was free, or else by the old plan.

        `starts` has that of each container's first move.
        """
        name = own[0].container
        if own[0].to is not None or len(own) > 1:
            return own[0].to is not False
        partner = self.geometry.partners.get(name, "")
        if partner in planned and len(planned.get(name, ())) < 2:
            return partner not in starts or own[0].start < starts[partner]
        return name in planned and planned[name][0].rehandled

    def note_unlikely(self, reports: Sequence[Report], moves: Sequence[Move], assumed: Sequence[Move]) -> None:
        for report, stop in zip(reports, self.geometry.stops_of(moves), strict=True):
            note_early(self.scenario, report, "its truck or train", seconds(self.geometry.earliest_start(stop)))

    def misfits(self, move: Move, number: int) -> Iterator[Complaint]:
        if self.geometry.knows(move) and number > (2 if self.geometry.is_load(move.container) else 1):
            yield Complaint("container", "has been moved already; remove one of its moves")

    def as_made(self, old: Schedule, moves: list[Move]) -> list[Move]:
        """Re-handling follows the order of the old plan, which may have been edited. A fact or a lone load stays."""
        journeys = journeys_of(old.moves)
        is_parked = {}
        for name, (first, *fetches) in journeys.items():
            unloads = journeys.get(self.geometry.partners.get(name, ""))
            if fetches:
                is_parked[name] = True
            elif unloads and not (old.state and old.state.is_fact(first)):
                is_parked[name] = first.start < unloads[0].start
            else:
                is_parked[name] = first.rehandled
        return self.geometry.with_rehandling(moves, is_parked)

    def joined(self, facts: list[Move]) -> list[Move]:
        is_parked = {name: first.rehandled for name, (first, *_) in journeys_of(facts).items()}
        return self.geometry.with_rehandling(facts, is_parked)

    def arrival_for(self, move: Move, is_first: bool) -> int:
        is_fetch = not is_first and self.geometry.is_load(move.container)
        return self.geometry.earliest_start(self.geometry.stop_of(move, move.rehandled, is_fetch, is_fact=True))

    def losses(self, old: Schedule) -> Losses:
        return InstanceLosses(self.scenario.problem, old)

    def remainder(self, facts: Sequence[Move], state: State, headings: Sequence[Coordinates | None]) -> Remainder:
        return InstanceRemainder(self.scenario, facts, state, headings)

    def expected_breaks(self, old: Schedule, known: State | None) -> list[Stop]:
        return []
