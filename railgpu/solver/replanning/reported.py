"""The moves that a table reports, for `--done` or for `--amend`."""

from collections.abc import Sequence
from typing import Any

from railgpu.formats.done import AnyDone, read_done
from railgpu.model.fields import seconds
from railgpu.model.schedule import Schedule
from railgpu.solver.replanning.dating import on_their_days
from railgpu.solver.replanning.past import Past
from railgpu.solver.replanning.plausibility import nonsense_in, note_blocked, note_repeats, note_unlikely_times
from railgpu.support.faults import Faults

INSTANT = 0.001


class ReportedPast:
    """Making it refuses the rows that make no sense by themselves. `settle` looks at them among all other facts.

    `assumed` are the old plan's moves of the past, which an amendment corrects.
    """

    def __init__(
        self,
        past: Past,
        old: Schedule,
        at: float,
        table: AnyDone,
        encoding: str | None,
        is_amendment: bool,
        assumed: Sequence[Any] = (),
    ) -> None:
        self._past = past
        self._faults = Faults()
        reports, unmoved = read_done(table, past.scenario, self._faults, encoding, is_amendment)
        reports = sorted(on_their_days(past.scenario, old, reports, at), key=lambda report: report.start)
        note_repeats(past, reports)
        for report in reports:
            for complaint in nonsense_in(past, report, at):
                report.row.note(complaint.field, ValueError(complaint.words))
            if report.container in unmoved:
                complaint_words = f"has not been moved, says {unmoved[report.container].place().words}"
                report.row.note("container", ValueError(f"{complaint_words}; remove one of the two rows"))
        self._reports = [report for report in reports if report.row.is_sound]
        self.containers = {*unmoved, *(report.container for report in reports)}
        others = [move for move in assumed if move.container not in self.containers]
        self.moves = self._with_ends(past.reported_moves(old, self._reports, others), at)
        if self._faults.problems:
            self._faults.settle()

    @property
    def unended(self) -> list[Any]:
        """The moves that are reported to be under way."""
        return [move for move, report in zip(self.moves, self._reports, strict=True) if report.end is None]

    def settle(self, assumed: Sequence[Any]) -> None:
        """Refuse the moves that find no room, and warn of the unlikely ones. `assumed` are all other facts."""
        note_unlikely_times(self._reports)
        self._past.note_unlikely(self._reports, self.moves, assumed)
        report_of = dict(zip(map(id, self.moves), self._reports, strict=True))
        for move, words, is_lift in self._past.obstacles([*assumed, *self.moves]):
            if id(move) not in report_of:
                continue
            if is_lift:
                note_blocked(report_of[id(move)], words)
            else:
                cure = "give its to_bay, or add the move that made room"
                report_of[id(move)].row.note("container", ValueError(f"{words}; {cure}"))
        self._faults.settle()

    def _with_ends(self, moves: list[Any], at: float) -> list[Any]:
        """A move with no reported end is under way, unless its crane or its container has gone on since."""
        ended = []
        for index, (move, report) in enumerate(zip(moves, self._reports, strict=True)):
            if report.end is None:
                own = [each for each in moves[: index + 1] if each.container == move.container]
                stop = self._past.geometry.stops_of(own)[-1]
                usual_end = seconds(stop.start + stop.duration)
                later = (
                    each for each in moves[index + 1 :] if each.crane == move.crane or each.container == move.container
                )
                following = next(later, None)
                end = max(usual_end, at) if following is None else min(usual_end, following.start)
                move = move.model_copy(update={"end": end})
            if move.start == move.end == at:  # It has to last, or it could not be told from its crane's next.
                move = move.replace(end=at + INSTANT)
            ended.append(move)
        return ended
