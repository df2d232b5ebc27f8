"""Times moves in a given order on their cranes: what freezing and steadying are built on."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from railgpu.checking.moves import journeys_of
from railgpu.encoding.plans import Solution
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.problem import Problem
from railgpu.model.schedule import Schedule
from railgpu.solver.encodings import encoding_of

Key = tuple[str, int]  # a container, and which of its moves
INSTANT = 0.001


def hint_for(problem: Problem, moves: Iterable[Any]) -> Schedule:
    """A schedule to start from, of which only the cranes, places and order count."""
    return (DaySchedule if problem.yard else Schedule).model_construct(makespan=0, moves=tuple(moves))


def keyed(moves: Sequence[Any]) -> dict[Key, Any]:
    """In order of their starts."""
    keys = {id(move): (name, count) for name, own in journeys_of(moves).items() for count, move in enumerate(own)}
    return {keys[id(move)]: move for move in sorted(moves, key=lambda move: (move.start, move.crane))}


class Retimer:
    def __init__(self, problem: Problem) -> None:
        self.problem, self._encoding = problem, encoding_of(problem)

    def solution(self, moves: Iterable[Any]) -> Solution:
        """What is missing or does not fit is mended."""
        solution = self._encoding.solution_of(hint_for(self.problem, moves))
        assert solution is not None
        return solution

    def moves_of(self, solution: Solution) -> list[Any]:
        return list(self._encoding.schedule_of(solution, 0).moves)

    def mended(self, moves: Iterable[Any]) -> list[Any]:
        """Their cranes and order may change, where keeping them is worse."""
        solution = self._encoding.start_from(hint_for(self.problem, moves))
        assert solution is not None
        return self.moves_of(solution)

    @cached_property
    def _releases(self) -> dict[str, tuple[int, int]]:
        transfers = self.problem.day.transfers if self.problem.yard else ()
        releases = {each.id: (each.origin.release, each.target.release) for each in transfers}
        return releases | {job.id: (job.release, job.release) for job in self.problem.jobs}

    def release_of(self, key: Key, plan: dict[Key, Any]) -> float:
        (name, count), (first, last) = key, self._releases[key[0]]
        return max(0 if count else first, 0 if (name, count + 1) in plan else last) / 1000

    def led_by(self, leading: Sequence[Key], plan: dict[Key, Any]) -> list[Any]:
        """The plan's moves, with starts by which those go first on their cranes, in that order."""
        moves, latest, first = [], dict[int, float](), set(leading)
        for key in leading:
            move = plan[key]
            latest[move.crane] = max(move.start, self.release_of(key, plan), latest.get(move.crane, 0) + INSTANT)
            moves.append(move.model_copy(update={"start": latest[move.crane]}))
        for move in (move for key, move in plan.items() if key not in first):
            if move.start <= latest.get(move.crane, -1):
                latest[move.crane] += INSTANT
                move = move.model_copy(update={"start": latest[move.crane]})
            moves.append(move)
        return moves
