"""Of an instance's many equally good plans, finds one that keeps the drivers' next moves."""

from collections.abc import Sequence
from functools import cached_property

from railgpu.encoding.problems import Solution
from railgpu.model.schedule import Move
from railgpu.solver.replanning.retiming import MoveKey, Retimer, keyed

MOST_TRIES = 40
MOST_MOVES_TIMED = 12_000  # Over all tries.


def steadied(retimer: Retimer, old: Sequence[Move], new: Sequence[Move]) -> Sequence[Move]:
    """Keep the longest beginning of the old moves that costs nothing, and then each further one that does not."""
    steadier = _Steadier(retimer, old, new)
    count = len(steadier.keys)
    while count and steadier.tries_left and not steadier.try_to_keep(steadier.keys[:count]):
        count //= 2
    for key in steadier.keys[len(steadier.kept) :][: steadier.tries_left]:
        steadier.try_to_keep([*steadier.kept, key])
    return retimer.moves_of(steadier.best) if steadier.kept else new


class _Steadier:
    def __init__(self, retimer: Retimer, old: Sequence[Move], new: Sequence[Move]) -> None:
        self._retimer = retimer
        self._new_moves = new
        self._old = keyed(old)
        self._new = keyed(new)
        self.keys = [key for key in self._old if key in self._new]
        self.kept: list[MoveKey] = []
        self.tries_left = min(MOST_TRIES, MOST_MOVES_TIMED // max(1, len(new)))

    @cached_property
    def best(self) -> Solution:
        return self._retimer.solution(self._new_moves)

    def try_to_keep(self, wanted: list[MoveKey]) -> bool:
        """Let those moves go first, as in the old plan, and keep the result if it is no worse."""
        retimer = self._retimer
        plan = self._new | {key: self._old[key] for key in wanted}
        in_order = sorted(wanted, key=lambda key: max(plan[key].start, retimer.release_of(key, plan)))
        solution = retimer.solution(retimer.led_by(in_order, plan))
        self.tries_left -= 1
        if solution.score > self.best.score:
            return False
        self.best = solution
        self.kept = wanted
        return True
