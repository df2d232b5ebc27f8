"""What the work lists of an instance and of a day have in common."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import ClassVar, NamedTuple

from railgpu.formats.state_rows import STATUS, position_in_words
from railgpu.formats.tables import workbooks, writing
from railgpu.model.fields import seconds
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.model.state import status_of
from railgpu.timeline.stops import Stop
from railgpu.timeline.timeline import Timeline

Cells = tuple[object, ...]
Moment = Callable[[float], object]  # From seconds to a cell.


class Step(NamedTuple):
    """A stop in a crane's list, with the words in which people are told of it."""

    stop: Stop
    number: int | None  # Among its crane's moves. A break has none.
    category: str  # It decides the colour in a chart.
    origin: str
    target: str
    notes: str
    status: str  # After a replan, whether it is done or under way.

    @property
    def remarks(self) -> str:
        return joined([self.status, self.notes])


def joined(notes: Iterable[str]) -> str:
    return "; ".join(filter(None, notes))


class WorkList(ABC):
    """The lists of a valid schedule."""

    header: tuple[str, ...]
    position_words: ClassVar[str]  # Where a replan found a crane, with places for its x and its y.

    def __init__(self, scenario: Scenario, schedule: Schedule, timeline: Timeline) -> None:
        self.scenario = scenario
        self.schedule = schedule
        self.timeline = timeline

    @abstractmethod
    def step_of(self, stop: Stop, number: int | None, status: str) -> Step: ...

    @abstractmethod
    def cells_of(self, stop: Stop) -> dict[str, object]:
        """Return the cells of its row by heading, beside its crane, step, start and end."""

    @abstractmethod
    def further_sheets(self) -> dict[str, list[Cells]]:
        """Return those that follow the cranes' sheets in a workbook."""

    def sheet_heading(self, column: str) -> str:
        return column

    def _numbered(self, route: list[Stop]) -> Iterator[tuple[Stop, int | None, str]]:
        """Yield the route's moves and breaks, each with its number and its status."""
        numbers = itertools.count(1)
        for stop in route[1:]:
            times = _Times(stop.crane + 1, seconds(stop.start), seconds(stop.end))
            yield stop, next(numbers) if stop.move else None, status_of(times, self.schedule.state)

    def steps(self) -> list[list[Step]]:
        """Return each crane's steps, in order."""
        return [[self.step_of(*each) for each in self._numbered(route)] for route in self.timeline.routes]

    def to_text(self, separator: str) -> bytes:
        """Return one table, crane by crane."""
        rows = chain.from_iterable(self._rows_by_crane(self.scenario.clock.write))
        return writing.csv_file([self._columns, *rows], separator)

    def to_workbook(self) -> bytes:
        header = tuple(map(self.sheet_heading, self._columns))
        by_crane = self._rows_by_crane(self.scenario.clock.cell)
        sheets = {f"Crane {crane}": [header, *rows] for crane, rows in enumerate(by_crane, 1)}
        return workbooks.printable_workbook(sheets | self.further_sheets(), self.scenario.name)

    @property
    def _columns(self) -> tuple[str, ...]:
        return (*self.header, STATUS) if self.schedule.state else self.header

    def _rows_by_crane(self, moment: Moment) -> Iterator[list[Cells]]:
        """After a replan, a row between each crane's facts and its plan says where that crane was."""
        state = self.schedule.state
        columns = self._columns
        for crane, route in enumerate(self.timeline.routes, 1):
            rows = []
            for stop, number, status in self._numbered(route):
                times = {"start": moment(seconds(stop.start)), "end": moment(seconds(stop.end))}
                rows.append({"crane": crane, "step": number, STATUS: status, **times, **self.cells_of(stop)})
            if state:
                position = position_in_words(self.position_words, state.cranes[crane - 1])
                fact_count = sum(bool(row[STATUS]) for row in rows)
                rows.insert(fact_count, {"crane": crane, "start": moment(state.at), STATUS: position})
            yield [tuple(map(row.get, columns)) for row in rows]


class _Times(NamedTuple):
    crane: int
    start: float
    end: float
