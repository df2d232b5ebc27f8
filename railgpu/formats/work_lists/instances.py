"""An instance's work lists."""

from collections.abc import Iterator
from math import ceil

from railgpu.checking.instances.figures import Figures, figures
from railgpu.checking.instances.totals import totalled
from railgpu.formats.lists import ID_SPELLINGS, read_moves
from railgpu.formats.load_list import WORDS
from railgpu.formats.state_rows import STATUS
from railgpu.formats.tables.columns import Columns
from railgpu.formats.tables.table import read_tables
from railgpu.formats.work_lists.base import Cells, Step, WorkList, joined
from railgpu.model.fields import seconds
from railgpu.model.instance import Instance
from railgpu.model.schedule import Move, Schedule
from railgpu.support.faults import Faults
from railgpu.timeline.instance_geometry import InstanceGeometry
from railgpu.timeline.instance_timeline import InstanceTimeline
from railgpu.timeline.stops import Stop
from railgpu.times.clock import SECONDS

COLUMNS = Columns(
    ID_SPELLINGS | {name: name for name in ("crane", "start", "end", "to", STATUS)},
    required=("container", "crane", "start"),
    times=("start", "end"),
)
MOST_NAMED = 20  # Of the containers for which a train is held.


class InstanceWorkList(WorkList):
    header = ("crane", "step", "container", "direction", "wagon", "from", "to", "start", "end", "re-handling", "note")
    position_words = "at wagon {x}, row {y}"
    timeline: InstanceTimeline

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        super().__init__(instance, schedule, InstanceTimeline(instance, schedule))
        self._instance = instance
        self._containers = self.timeline.geometry.containers
        by_end = sorted(self.timeline.moves, key=lambda stop: (stop.end, stop.start, stop.crane))
        self._last_of_train = {self.timeline.train_of(stop): stop for stop in by_end}

    def step_of(self, stop: Stop, number: int | None, status: str) -> Step:
        def with_wagon(place: str) -> str:
            if place in ("truck", "storage"):
                return f"{place} at wagon {stop.origin.x}"
            return f"wagon {stop.origin.x} of {place}"

        origin, target = map(with_wagon, self._places(stop))
        rehandling = self._rehandling(stop)
        category = "re-handled" if rehandling else WORDS[self._containers[stop.container].direction]
        return Step(stop, number, category, origin, target, joined([rehandling, *self._notes(stop)]), status)

    def cells_of(self, stop: Stop) -> dict[str, object]:
        container = self._containers[stop.container]
        origin, target = self._places(stop)
        return {
            "container": container.id,
            "direction": WORDS[container.direction],
            "wagon": container.wagon,
            "from": origin,
            "to": target,
            "re-handling": self._rehandling(stop),
            "note": joined(self._notes(stop)),
        }

    def _places(self, stop: Stop) -> tuple[str, str]:
        container = self._containers[stop.container]
        slot = f"train {self._instance.train_name(container.train)}, slot {container.slot}"
        if container.direction != "inbound":
            return slot, "truck"
        return "storage" if stop.is_fetch else "truck", "storage" if self.timeline.parks(stop) else slot

    def _rehandling(self, stop: Stop) -> str:
        partner = self.timeline.geometry.partners.get(stop.container)
        if not stop.move.rehandled:
            return "fetch it from storage" if stop.is_fetch else ""
        if self.timeline.parks(stop):
            return "park it in storage" + (f": {partner} is still in the slot" if partner else "")
        return f"then load {partner} from storage"

    def _notes(self, stop: Stop) -> Iterator[str]:
        container = self._containers[stop.container]
        clock = self._instance.clock
        if (container.release or container.due is not None) and not stop.is_fetch:
            yield f"truck served at {clock.rounded(seconds(stop.end))}"
        if lateness := self.timeline.lateness_of(stop):
            yield f"{SECONDS.rounded(ceil(lateness / 1000))} late"
        if self._last_of_train[container.train] is stop:
            yield f"train {self._instance.train_name(container.train)} done at {clock.rounded(seconds(stop.end))}"

    def further_sheets(self) -> dict[str, list[Cells]]:
        key = figures(self._instance, self.schedule)
        return {"Trains": list(self._train_rows(key)), "Trucks": list(self._truck_rows(key))}

    def _train_rows(self, key: Figures) -> Iterator[Cells]:
        instance = self._instance
        cell = instance.clock.cell
        departures = {times.train: cell(times.departure) for times in instance.timetable if times.departure is not None}
        holds = {hold.train: (hold.delay, joined(hold.containers[:MOST_NAMED])) for hold in key.held}
        yield "train", "done", "departure", "held (s)", "held for"
        for train, done in key.train_finish.items():
            yield instance.train_name(train), cell(done), departures.get(train), *holds.get(train, ("", ""))

    def _truck_rows(self, key: Figures) -> Iterator[Cells]:
        cell = self._instance.clock.cell
        yield "container", "direction", "wagon", "arrives", "served", "due", "late (s)"
        for stop in self.timeline.moves:
            if stop.is_fetch:
                continue
            own = self._containers[stop.container]
            arrives = cell(own.release) if own.release else None
            due = None if own.due is None else cell(own.due)
            yield own.id, WORDS[own.direction], own.wagon, arrives, cell(seconds(stop.end)), due, key.late.get(own.id)


def read_schedule(content: bytes, instance: Instance, encoding: str | None = None) -> Schedule:
    """An empty end is worked out. Re-handling follows from the times; or else, for a fact or a lone load, from `to`."""
    geometry = InstanceGeometry(instance)
    listed, state = read_moves(read_tables(content, COLUMNS, encoding), instance, Faults())
    moves = [
        Move(**fields | {"end": fields["start"] if fields["end"] is None else fields["end"]}) for fields, _ in listed
    ]
    names = {move.container for move in moves}
    is_parked: dict[str, bool] = {}
    for (_, row), move in zip(listed, moves, strict=True):
        is_alone = geometry.partners.get(move.container) not in names
        if "to" in row.cells and (is_alone or (state and state.is_fact(move))):
            is_parked.setdefault(move.container, row.cells["to"] == "storage")
    moves = geometry.with_rehandling(moves, is_parked)
    known = [index for index, move in enumerate(moves) if geometry.knows(move)]
    for index, stop in zip(known, geometry.stops_of([moves[index] for index in known]), strict=True):
        fields, _ = listed[index]
        if fields["end"] is None:
            moves[index] = stop.move.replace(end=seconds(stop.start + stop.duration))
    return totalled(instance, moves, state)
