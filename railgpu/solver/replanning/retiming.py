"""Times moves in a given order on their cranes. Freezing and steadying are built on that."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from railgpu.encoding.problems import Solution
from railgpu.model.problem import Problem
from railgpu.solver.encodings import encoding_of
from railgpu.timeline.stops import journeys_of

INSTANT = 0.001  # Seconds. It is the least by which two starts can differ.


class MoveKey(NamedTuple):
    """It names the same move in an old plan and in a new one."""

    container: str
    number: int  # Among that container's moves, from 0.


KeyedMoves = dict[MoveKey, Any]


def keyed(moves: Sequence[Any]) -> KeyedMoves:
    """Return the moves by their keys, in order of their starts."""
    journeys = journeys_of(moves).items()
    key_of = {id(move): MoveKey(name, number) for name, own in journeys for number, move in enumerate(own)}
    return {key_of[id(move)]: move for move in sorted(moves, key=lambda move: (move.start, move.crane))}


class Retimer:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._encoding = encoding_of(problem)

    def solution(self, moves: Sequence[Any]) -> Solution:
        """Return the plan with the cranes and the order of those moves. What is missing or does not fit is mended."""
        return self._encoding.solution_of(moves)

    def moves_of(self, solution: Solution) -> list[Any]:
        return list(self._encoding.schedule_of(solution, 0).moves)

    def completed(self, moves: Sequence[Any]) -> list[Any]:
        """Return moves like these that do all of the problem. Cranes and order change only where that is better."""
        return self.moves_of(self._encoding.start_from(moves))

    def release_of(self, key: MoveKey, plan: KeyedMoves) -> float:
        """Return the second at which the trucks and trains are there that the move touches."""
        arrivals = self.problem.arrivals(self.problem.index_of[key.container])
        is_first = key.number == 0
        is_last = MoveKey(key.container, key.number + 1) not in plan
        return max(arrivals.pickup if is_first else 0, arrivals.delivery if is_last else 0) / 1000

    def led_by(self, leading: Sequence[MoveKey], plan: KeyedMoves) -> list[Any]:
        """Return the plan's moves with starts by which the leading ones go first on their cranes, in that order."""
        moves = []
        last_start: dict[int, float] = {}
        for key in leading:
            move = plan[key]
            start = max(move.start, self.release_of(key, plan), last_start.get(move.crane, 0) + INSTANT)
            last_start[move.crane] = start
            moves.append(move.model_copy(update={"start": start}))
        placed = set(leading)
        for key, move in plan.items():
            if key in placed:
                continue
            if move.start <= last_start.get(move.crane, -1):
                last_start[move.crane] += INSTANT
                moves.append(move.model_copy(update={"start": last_start[move.crane]}))
            else:
                moves.append(move)
        return moves
