"""The old plan's past, which is only assumed.

An assumed move did not happen if the list now rules it out, and neither did those that needed it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from railgpu.errors import InputProblem
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.schedule import Move, Schedule
from railgpu.solver.replanning.past import Complaint, Past
from railgpu.solver.replanning.plausibility import nonsense_in
from railgpu.solver.replanning.reported import ReportedPast
from railgpu.support.faults import InputPlace, error_for, notice
from railgpu.support.text import counted, shown
from railgpu.timeline.stops import journeys_of

OTHERWISE = "say what really happened with --amend or --done"
MOST_NAMED = 20


def planned_before(old: Schedule, at: float) -> list[Any]:
    """Return its moves that have begun by then, in order."""
    known = old.state if old.state and old.state.at <= at else None
    begun = (move for move in old.moves if move.start < at or (known and known.is_fact(move)))
    return sorted(begun, key=lambda move: move.start)


class AssumedPast:
    """What an earlier replan was told is certain, whenever its truck or train was to come.

    A schedule that does not say what that was, such as a work list, is trusted in all its facts.
    """

    def __init__(self, past: Past, old: Schedule, at: float) -> None:
        self._past = past
        self._old = old
        self._at = at
        self._show = past.scenario.clock.show
        self.planned = planned_before(old, at)
        self._known = old.state if old.state and old.state.at <= at else None
        self._says_what_was_reported = bool(old.run and old.run.reported_until is not None)
        # These two are as in `Run`.
        self.reported_until = min(old.state.at, at) if old.state else 0
        self.amended: tuple[str, ...] = ()
        if old.run and old.run.reported_until is not None:
            self.reported_until = min(self.reported_until, old.run.reported_until)
            self.amended = old.run.amended

    def standing(self, reported: ReportedPast | None = None) -> list[Any]:
        """Return the assumed moves that count as made, of the containers that the report does not name."""
        past = self._past
        moves = [move for move in self.planned if not reported or move.container not in reported.containers]
        reported_moves = reported.moves if reported else []
        reasons = dict(self._ruled_out(moves, reported.unended if reported else []))
        while True:
            standing = self._without_those_in_need(moves, reported_moves, reasons)
            self._require_sense(standing)
            blocked = next(self._blocked(standing, reported_moves), None)
            if blocked is None:
                break
            reasons[id(blocked[0])] = blocked[1]
        self._tell_of([(move, reasons[id(move)]) for move in moves if id(move) in reasons])
        self._warn_of_unlikely(standing)
        return past.as_made(self._old, standing)

    def _was_fact(self, move: Move) -> bool:
        return self._known is not None and self._known.is_fact(move)

    def _is_certain(self, move: Move) -> bool:
        is_in_reported_time = self.reported_until > 0 and move.start <= self.reported_until
        return self._was_fact(move) and (is_in_reported_time or move.container in self.amended)

    def _ruled_out(self, moves: Sequence[Any], unended: Sequence[Any]) -> Iterator[tuple[int, str]]:
        """Yield the identity of each move that the list, or a move that is under way, rules out, with the reason."""
        past = self._past
        seen = set[str]()
        for move in moves:
            is_first = move.container not in seen
            seen.add(move.container)
            if move.container not in past.scenario.ids.exact:
                yield id(move), "it is not in the list"
            elif is_first and not past.starts_at_its_place(move):
                yield id(move), "its 'from' has changed"
            elif self._is_certain(move):
                continue
            elif milliseconds(move.start) < (arrival := past.arrival_for(move, is_first)):
                yield id(move), f"its truck or train comes at {self._show(seconds(arrival))}"
            elif busy := [each for each in unended if each.crane == move.crane and each.start < move.end]:
                yield id(move), f"crane {move.crane} is still at {shown(busy[0].container)}"

    def _without_those_in_need(
        self, moves: Sequence[Any], reported: Sequence[Any], reasons: dict[int, str]
    ) -> list[Any]:
        """Return the moves that are left. Those that needed a move which was not made get their reasons."""
        named = {move.container for move in self.planned}.difference(move.container for move in moves)
        if not reasons and not named:
            return list(moves)
        losses = self._past.losses(self._old)
        made = Counter(move.container for move in reported)
        for name in named:
            losses.add(name, made[name], next((m for m in reversed(reported) if m.container == name), None))
        standing = []
        cut_short = set[str]()
        for move in moves:
            name = move.container
            if name in cut_short:
                reasons.setdefault(id(move), "its move before was not made")
            elif id(move) not in reasons and not self._is_certain(move):
                lost = losses.needed_by(move, made[name])
                if lost is not None:
                    reasons[id(move)] = f"it waits for {shown(lost)}"
            if id(move) not in reasons:
                made[name] += 1
                standing.append(move)
            elif name not in cut_short:
                cut_short.add(name)
                losses.add(name, made[name], None)
        return standing

    def _blocked(self, standing: Sequence[Any], reported: Sequence[Any]) -> Iterator[tuple[Any, str]]:
        """Yield the first assumed move that the stacks rule out. A certain one that finds no room is refused."""
        own = set(map(id, standing))
        for move, words, is_lift in self._past.obstacles([*standing, *reported]):
            if id(move) in own and not self._is_certain(move):
                yield move, words if is_lift else f"it {words}"
            elif id(move) in own and not is_lift:
                complaint = Complaint("container", f"{words}; correct the stock, or {OTHERWISE}")
                raise error_for([self._problem_in(move, complaint)])

    def _require_sense(self, moves: Sequence[Any]) -> None:
        problems = []
        journeys = defaultdict[str, list[Move]](list)
        for move in moves:
            earlier = journeys[move.container]
            complaints = [*nonsense_in(self._past, move, self._at), *self._past.misfits(move, len(earlier) + 1)]
            if earlier and move.start < earlier[-1].end:
                words = f"is lifted again before its move at {self._show(earlier[-1].start)} has ended"
                complaints.append(Complaint("container", f"{words}; remove one of the two"))
            earlier.append(move)
            for field, words in complaints:
                problems.append(self._problem_in(move, Complaint(field, f"{words}, or {OTHERWISE}")))
        if problems:
            raise error_for(problems)

    def _problem_in(self, move: Move, complaint: Complaint) -> InputProblem:
        field, words = complaint
        where = f"the schedule's move of {shown(move.container)} at {self._show(move.start)}, {field}"
        value = self._show(move.end) if field == "end" else getattr(move, field)
        return InputPlace(where, field).complaint(value, words)

    def _tell_of(self, dropped: Sequence[tuple[Move, str]]) -> None:
        if dropped:
            named = [f"{shown(move.container)} at {self._show(move.start)} ({why})" for move, why in dropped]
            if len(named) > MOST_NAMED:
                named = [*named[:MOST_NAMED], f"and {len(named) - MOST_NAMED:,} more"]
            notice(f"{counted(len(dropped), 'move')} of the old plan did not happen: {', '.join(named)}")

    def _warn_of_unlikely(self, facts: Sequence[Move]) -> None:
        """Warn of the moves that stand although the scenario speaks against them."""
        if doubts := list(self._doubts(facts)):
            move, reason = doubts[0]
            more = f" ({len(doubts) - 1:,} more like it)" if len(doubts) > 1 else ""
            notice(
                f"The move of {shown(move.container)} at {self._show(move.start)} stands as a fact, but looks"
                f" unlikely, since {reason}{more}; if it did not happen, {OTHERWISE}"
            )

    def _doubts(self, facts: Sequence[Move]) -> Iterator[tuple[Move, str]]:
        for move in facts:
            for pause in () if self._was_fact(move) else self._past.scenario.problem.cranes[move.crane - 1].breaks:
                if pause.start <= milliseconds(move.start) < pause.end:
                    yield move, f"crane {move.crane} stands still from {self._show(seconds(pause.start))}"
        if self._known is None or self._says_what_was_reported:
            return
        for own in journeys_of(facts).values():
            for move in own:
                arrival = seconds(self._past.arrival_for(move, move is own[0]))
                if arrival > self._known.at:
                    yield move, f"its truck or train comes only at {self._show(arrival)}"
