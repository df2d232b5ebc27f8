"""The key figures of a valid schedule."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

from railgpu.checking.rules import TimedMove, timed_moves
from railgpu.model.fields import seconds
from railgpu.model.instance import Instance
from railgpu.model.objective import Objective
from railgpu.model.problem import Problem
from railgpu.model.schedule import Schedule


@dataclass(frozen=True)
class CraneFigures:
    """Times are seconds. `waiting` runs from the crane's ready time to the end of its last move."""

    crane: int
    moves: int
    wagons: tuple[int, int] | None  # the lowest and the highest that it works at
    loaded: float
    empty: float
    waiting: float
    finish: float
    busy_share: float  # loaded and empty time, as a share of the makespan
    dual_cycles: int  # loads directly followed by an unload

    @property
    def zone(self) -> str:
        return "{}-{}".format(*self.wagons) if self.wagons else "none"


@dataclass(frozen=True)
class Figures:
    """A schedule's key figures. `late` has the seconds by container, and `gap` the most percent above optimal."""

    cranes: tuple[CraneFigures, ...]
    late: dict[str, float]  # seconds late, by container, the latest first
    train_finish: dict[int, float]
    dual_cycles: int
    rehandles: int  # pairs whose load was parked in storage
    gap: float | None  # at most this many percent above the optimal makespan


def figures(instance: Instance, schedule: Schedule) -> Figures:
    """The key figures of a schedule that passes `check`."""
    problem = instance.problem
    moves = sorted(timed_moves(problem, schedule), key=lambda move: move.end)
    cranes = tuple(
        _crane_figures(problem, crane, [move for move in moves if move.crane == crane], moves[-1].end if moves else 1)
        for crane in range(len(problem.cranes))
    )
    late = {m.job.id: seconds(m.end - m.job.due) for m in moves if m.job.due is not None and m.end > m.job.due}
    return Figures(
        cranes=cranes,
        late=dict(sorted(late.items(), key=lambda item: -item[1])),
        train_finish=dict(sorted({move.job.train: seconds(move.end) for move in moves}.items())),
        dual_cycles=sum(crane.dual_cycles for crane in cranes),
        rehandles=sum(move.rehandled and move.job.inbound for move in moves),
        gap=100 * (schedule.makespan / schedule.lower_bound - 1) if schedule.lower_bound else None,
    )


def certainty(schedule: Schedule, key: Figures) -> str:
    """How good the schedule is known to be, in words. The gap is rounded up, so that they stay true."""
    if key.gap is None:
        return ""
    if Objective.of(schedule).meets(schedule.lower_bound or 0) or (
        schedule.run and schedule.run.stopped_by == "optimal"
    ):
        return "optimal"
    if key.gap == 0:
        return "shortest, but late"  # a longer schedule may be less late
    return f"at most {ceil(100 * key.gap) / 100:.2f}% above optimal"


def _crane_figures(problem: Problem, crane: int, moves: Sequence[TimedMove], makespan: int) -> CraneFigures:
    place, ready, empty = problem.cranes[crane].start, problem.cranes[crane].ready, 0
    for move in moves:
        lift = move.job.lift(move.rehandled)
        place, empty = lift.drop, empty + problem.travel(place, lift.pick)
    loaded, wagons = sum(move.end - move.start for move in moves), [move.job.wagon for move in moves]
    return CraneFigures(
        crane=crane + 1,
        moves=len(moves),
        wagons=(min(wagons), max(wagons)) if moves else None,
        loaded=seconds(loaded),
        empty=seconds(empty),
        waiting=seconds(moves[-1].end - ready - loaded - empty) if moves else 0,
        finish=seconds(moves[-1].end) if moves else 0,
        busy_share=(loaded + empty) / makespan,
        dual_cycles=sum(first.job.inbound and not second.job.inbound for first, second in pairwise(moves)),
    )
