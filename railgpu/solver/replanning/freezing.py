"""`--freeze`: each crane keeps its next moves, and the search plans what comes after them."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from railgpu.encoding.remainders.remainder import Remainder
from railgpu.model.day_schedule import DayMove
from railgpu.model.fields import milliseconds
from railgpu.model.problem import Gantry, Problem, Standstill
from railgpu.model.schedule import Move
from railgpu.solver.replanning.retiming import KeyedMoves, MoveKey, Retimer, keyed
from railgpu_kernels.core.values import Score

LONGEST_WAIT = 20 * 60  # Seconds. A move is no longer possible if its crane has to wait so much longer for it.
MOST_SINGLE_DROPS = 8  # So many times only the earliest such move is let go, since it may hold up the others.


class Freeze:
    """`plan` is the old one, mended and timed anew. `rest` is the problem that the search is given."""

    def __init__(self, remainder: Remainder, retimer: Retimer, old: Sequence[Any], count: int) -> None:
        self._remainder = remainder
        self._retimer = retimer
        self._problem = retimer.problem
        self._now = remainder.state.at
        self._old = keyed(old)
        firsts = {key for route in _routes(self._old).values() for key in route[:count]}
        self._next = [key for key in self._old if key in firsts]
        self._frozen, self.plan, self._score = self._freeze_what_is_possible(self._completed(old))
        self.keeps_all = self._frozen == self._next
        self._settled = self._all_that_is_settled()
        self._settled_moves = [move for key, move in self.plan.items() if key in self._settled]
        cranes = tuple(map(self._crane_afterwards, range(len(self._problem.cranes))))
        self.rest = remainder.after(self._settled_moves, cranes)

    @property
    def later_moves(self) -> list[Any]:
        """The plan's moves of the rest, from which the search starts."""
        return [move for key, move in self.plan.items() if key not in self._settled]

    def followed_by(self, later: Sequence[Any]) -> list[Any]:
        """Return the frozen moves with those that the search has found, or else the plan as it was.

        The search has seen only each crane's last frozen move. So all is timed again, and may turn out no better.
        """
        solution = self._retimer.solution([*self._settled_moves, *later])
        if solution.score < self._score:
            plan = keyed(self._retimer.moves_of(solution))
            if self.is_kept_by(plan):
                return list(plan.values())
        return list(self.plan.values())

    def is_kept_by(self, plan: KeyedMoves) -> bool:
        return any(self._leading(plan, wanted) == wanted for wanted in (self._frozen, self._next))

    def _all_that_is_settled(self) -> set[MoveKey]:
        """Return the frozen moves with all that has to come before them, in the stacks too."""
        key_of = {id(move): key for key, move in self.plan.items()}
        settled = _with_all_before(self._problem, self.plan, self._frozen)
        while more := self._remainder.earlier_on_same_bays(list(self.plan.values()), [self.plan[k] for k in settled]):
            settled = _with_all_before(self._problem, self.plan, [*settled, *(key_of[id(move)] for move in more)])
        return settled

    def _completed(self, old: Sequence[Any]) -> KeyedMoves:
        """An instance's moves need no mending if there is one for every container. A day's places may have changed."""
        known = [move for move in old if move.container in self._problem.index_of]
        has_all = len({move.container for move in known}) == self._problem.containers
        if has_all and self._problem.kind == "instance":
            return keyed(known)
        return keyed(self._retimer.completed(known))

    def _freeze_what_is_possible(self, moves: KeyedMoves) -> tuple[list[MoveKey], KeyedMoves, Score]:
        """Return those of the next moves that can be kept, the plan in which they go first, and its score."""
        wanted = [key for key in self._next if key in moves and not self._is_shut_out(self._old[key])]
        old_waits = self._waits(self._old)
        as_before = {
            key: moves[key].model_copy(update={"start": self._old[key].start, "crane": self._old[key].crane})
            for key in wanted
        }
        for drops in itertools.count():
            solution = self._retimer.solution(
                self._retimer.led_by(wanted, moves | {key: as_before[key] for key in wanted})
            )
            plan = keyed(self._retimer.moves_of(solution))
            leading = set(self._leading(plan, wanted))
            waits = self._waits(plan)
            impossible = [key for key in wanted if key not in leading or waits[key] - old_waits[key] > LONGEST_WAIT]
            if not impossible:
                break
            dropped = impossible[:1] if drops < MOST_SINGLE_DROPS else impossible
            wanted = [key for key in wanted if key not in dropped]
        return wanted, plan, solution.score

    def _is_shut_out(self, move: Move) -> bool:
        """Tell whether a crane of a day stands in its way for too long. Timing the plan would tell too, but slowly."""
        if not isinstance(move, DayMove):
            return False
        start = milliseconds(max(move.start, self._now))
        lowest, highest = sorted((move.origin.x, move.target.x))
        for number, crane in enumerate(self._problem.cranes, 1):
            for pause in (Standstill(0, crane.ready, crane.start.x), *crane.breaks):
                border = pause.x + (move.crane - number) * self._problem.spacing
                is_in_the_way = (
                    number == move.crane
                    or (number < move.crane and lowest < border)
                    or (number > move.crane and highest > border)
                )
                if is_in_the_way and pause.start <= start < pause.end - milliseconds(LONGEST_WAIT):
                    return True
        return False

    def _waits(self, plan: KeyedMoves) -> dict[MoveKey, float]:
        """Return how long after its crane's last move each one starts."""
        waits = {}
        free: dict[int, float] = {}
        for key, move in plan.items():
            waits[key] = max(0, move.start - free.get(move.crane, self._now))
            free[move.crane] = move.end
        return waits

    def _leading(self, plan: KeyedMoves, wanted: Sequence[MoveKey]) -> list[MoveKey]:
        """Return those of the wanted moves with which the plan's routes begin, on their old cranes and in order."""
        routes = _routes(plan)
        found = set[MoveKey]()
        for crane, own in _routes({key: self._old[key] for key in wanted}).items():
            for key, planned in zip(own, routes[crane], strict=False):
                if key != planned:
                    break
                found.add(key)
        return [key for key in wanted if key in found]

    def _crane_afterwards(self, number: int) -> Gantry:
        """Return the crane as its last settled move leaves it."""
        crane = self._problem.cranes[number]
        own = [move for move in self._settled_moves if move.crane == number + 1]
        if not own:
            return crane
        ready = milliseconds(own[-1].end)
        breaks = tuple(pause for pause in crane.breaks if pause.start >= ready)
        place = self._remainder.drop_of(own[-1])
        return crane._replace(start=place, ready=ready, is_working=True, breaks=breaks, approach=None)


def _routes(plan: KeyedMoves) -> dict[int, list[MoveKey]]:
    routes = defaultdict[int, list[MoveKey]](list)
    for key, move in plan.items():
        routes[move.crane].append(key)
    return routes


def _with_all_before(problem: Problem, plan: KeyedMoves, frozen: Sequence[MoveKey]) -> set[MoveKey]:
    """Return the frozen moves and all that they wait for, on their own cranes or on others."""
    settled = set(frozen)
    cranes_with_later_move = set[int]()
    needed_by: dict[str, float] = {}  # For a container, the latest start of a settled move that waits for it.
    for key, move in reversed(plan.items()):
        if key in settled or move.crane in cranes_with_later_move or move.end <= needed_by.get(key.container, -1):
            settled.add(key)
            cranes_with_later_move.add(move.crane)
            awaited = problem.awaited(problem.index_of[key.container])
            for name in (key.container, *(problem.ids[index] for index in awaited)):
                needed_by[name] = max(needed_by.get(name, -1), move.start)
    return settled
