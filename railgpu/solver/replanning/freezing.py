"""`--freeze`: each crane keeps its next moves, and the search plans what comes after them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from railgpu.encoding.remainders.remainder import Remainder
from railgpu.model.fields import milliseconds
from railgpu.model.problem import Gantry, Place, Problem, Stand
from railgpu.solver.replanning.hints import Key, Retimer, keyed
from railgpu_kernels.state.layout import Cost

LONGEST_WAIT = 20 * 60  # seconds: a move is no longer possible if its crane has to wait so much longer for it
MOST_SINGLE_DROPS = 8


class Freeze:
    """`plan` is the old one, mended and timed anew. `rest` is what the search is given."""

    def __init__(self, remainder: Remainder, retimer: Retimer, old: Sequence[Any], count: int) -> None:
        self._retimer, self._now, self._old = retimer, remainder.state.at, keyed(old)
        firsts = {key for route in _routes(self._old).values() for key in route[:count]}
        self._next = [key for key in self._old if key in firsts]
        known = [move for move in old if move.container in retimer.problem.index_of]
        is_usable = not retimer.problem.yard and len({move.container for move in known}) == retimer.problem.containers
        self.plan, self._cost, self._frozen = self._frozen_plan(keyed(known if is_usable else retimer.mended(known)))
        self.keeps_all = self._frozen == self._next
        self._settled = _with_all_before(retimer.problem, self.plan, self._frozen)
        self._moves = [move for key, move in self.plan.items() if key in self._settled]
        self.rest = remainder.after(self._moves, tuple(self._crane(k) for k in range(len(retimer.problem.cranes))))

    @property
    def hint(self) -> list[Any]:
        return [move for key, move in self.plan.items() if key not in self._settled]

    def followed_by(self, later: Sequence[Any]) -> list[Any]:
        """The search has seen only each crane's last frozen move, so all is timed again, and may turn out no better."""
        solution = self._retimer.solution([*self._moves, *later])
        is_better = solution.cost < self._cost and self.is_kept_by(plan := keyed(self._retimer.moves_of(solution)))
        return list((plan if is_better else self.plan).values())

    def is_kept_by(self, plan: dict[Key, Any]) -> bool:
        return any(_leading(plan, wanted, self._old) == wanted for wanted in (self._frozen, self._next))

    def _frozen_plan(self, mended: dict[Key, Any]) -> tuple[dict[Key, Any], Cost, list[Key]]:
        """A move that has to wait may hold up others, so at first only the earliest such is let go."""
        wanted = [key for key in self._next if key in mended and not self._is_shut_out(self._old[key])]
        before = self._waits(self._old)
        kept = {
            key: mended[key].model_copy(update={"start": self._old[key].start, "crane": self._old[key].crane})
            for key in wanted
        }
        for drops in range(len(wanted) + 1):
            as_before = mended | {key: kept[key] for key in wanted}
            solution = self._retimer.solution(self._retimer.led_by(wanted, as_before))
            plan = keyed(self._retimer.moves_of(solution))
            leading, waits = set(_leading(plan, wanted, self._old)), self._waits(plan)
            impossible = [key for key in wanted if key not in leading or waits[key] - before[key] > LONGEST_WAIT]
            if not impossible:
                break
            wanted = [key for key in wanted if key not in (impossible[:1] if drops < MOST_SINGLE_DROPS else impossible)]
        return plan, solution.cost, wanted

    def _is_shut_out(self, move: Any) -> bool:
        """By a crane of a day that stands in its way for too long. Timing the plan would tell too, but slowly."""
        problem, start = self._retimer.problem, milliseconds(max(move.start, self._now))
        for number, crane in enumerate(problem.cranes if problem.yard else (), 1):
            for stand in (Stand(0, crane.ready, crane.start.x), *crane.breaks):
                edge, xs = stand.x + (move.crane - number) * problem.spacing, (move.origin.x, move.target.x)
                is_in_the_way = number == move.crane or (min(xs) < edge if number < move.crane else max(xs) > edge)
                if is_in_the_way and stand.start <= start < stand.end - milliseconds(LONGEST_WAIT):
                    return True
        return False

    def _waits(self, plan: dict[Key, Any]) -> dict[Key, float]:
        waits, free = {}, dict[int, float]()
        for key, move in plan.items():
            waits[key], free[move.crane] = max(0, move.start - free.get(move.crane, self._now)), move.end
        return waits

    def _crane(self, number: int) -> Gantry:
        problem = self._retimer.problem
        crane, last = problem.cranes[number], next((m for m in reversed(self._moves) if m.crane == number + 1), None)
        if last is None:
            return crane
        if problem.yard:
            place = Place(last.target.x, next(row.y for row in problem.yard.rows if row.name == last.target.row))
        else:
            place = problem.jobs[problem.index_of[last.container]].lift(last.rehandled).drop
        ready = milliseconds(last.end)
        breaks = tuple(pause for pause in crane.breaks if pause.start >= ready)
        return crane._replace(start=place, ready=ready, is_working=True, breaks=breaks, leaves=None)


def _routes(plan: dict[Key, Any]) -> dict[int, list[Key]]:
    routes = defaultdict[int, list[Key]](list)
    for key, move in plan.items():
        routes[move.crane].append(key)
    return routes


def _leading(plan: dict[Key, Any], wanted: Sequence[Key], old: dict[Key, Any]) -> list[Key]:
    """Those of `wanted` with which the plan's routes begin, in the same order."""
    routes, found = _routes(plan), set[Key]()
    for crane, own in _routes({key: old[key] for key in wanted}).items():
        found |= {key for key, _ in takewhile(lambda pair: pair[0] == pair[1], zip(own, routes[crane], strict=False))}
    return [key for key in wanted if key in found]


def _with_all_before(problem: Problem, plan: dict[Key, Any], frozen: Sequence[Key]) -> set[Key]:
    """And the moves that they wait for, on their own cranes or on others."""
    items: Any = problem.day.transfers if problem.yard else problem.jobs
    awaited = {
        item.id: (*item.origin.after, *item.target.after, *item.blockers)
        if problem.yard
        else (*item.after, item.partner)
        for item in items
    }
    settled, latest, needed = set(frozen), set[int](), dict[str, float]()
    for key, move in reversed(plan.items()):
        if key in settled or move.crane in latest or move.end <= needed.get(key[0], -1):
            settled.add(key)
            latest.add(move.crane)
            for name in (key[0], *(items[index].id for index in awaited[key[0]] if index is not None)):
                needed[name] = max(needed.get(name, -1), move.start)
    return settled
