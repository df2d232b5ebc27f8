"""The key figures of a valid schedule."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

from railgpu.checking.moves import TimedMove, timed_moves
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.instance import Instance
from railgpu.model.objective import Objective
from railgpu.model.problem import Problem
from railgpu.model.schedule import Schedule
from railgpu.support.text import duration, printable

MOST_NAMED = 5
WIDEST_GAP = 50  # percent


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
class Hold:
    """A train that cannot leave at its departure. Times are seconds."""

    train: int
    departure: float
    delay: float
    containers: tuple[str, ...]  # that leave or reach their wagons after the departure; the first is the last to do so

    def in_words(self, instance: Instance) -> str:
        named = ", ".join(map(printable, self.containers[:MOST_NAMED]))
        more = f" and {len(self.containers) - MOST_NAMED:,} more" if len(self.containers) > MOST_NAMED else ""
        departure, until = (instance.clock.show(time) for time in (self.departure, self.departure + self.delay))
        return (
            f"train {printable(instance.train_name(self.train))} is held {duration(self.delay)} past its departure at"
            f" {departure}, until {until}, for {named}{more}"
        )


@dataclass(frozen=True)
class Figures:
    """A schedule's key figures. `late` has the seconds by container, and `gap` the most percent above optimal."""

    cranes: tuple[CraneFigures, ...]
    late: dict[str, float]  # seconds late, by container, the latest first
    train_finish: dict[int, float]
    dual_cycles: int
    rehandles: int  # pairs whose load was parked in storage
    gap: float | None  # at most this many percent above the optimal makespan
    held: tuple[Hold, ...] = ()

    def delays(self, instance: Instance) -> list[str]:
        """A sentence for each train that is held past its departure."""
        return [hold.in_words(instance) for hold in self.held]


def figures(instance: Instance, schedule: Schedule) -> Figures:
    """The key figures of a schedule that passes `check`."""
    problem = instance.problem
    moves = sorted(timed_moves(instance, schedule), key=lambda move: move.end)
    cranes = tuple(
        _crane_figures(problem, crane, [move for move in moves if move.crane == crane], moves[-1].end if moves else 1)
        for crane in range(len(problem.cranes))
    )
    late = Counter[str]()
    for move in moves:
        if move.job.due is not None and move.end > move.job.due:
            late[move.job.id] += move.end - move.job.due
    return Figures(
        cranes=cranes,
        late={name: seconds(delay) for name, delay in late.most_common()},
        train_finish=dict(sorted({move.job.train: seconds(move.end) for move in moves}.items())),
        dual_cycles=sum(crane.dual_cycles for crane in cranes),
        rehandles=sum(move.rehandled and move.job.inbound for move in moves),
        gap=100 * (schedule.makespan / schedule.lower_bound - 1) if schedule.lower_bound else None,
        held=tuple(_holds(instance, moves)),
    )


def _holds(instance: Instance, moves: Sequence[TimedMove]) -> Iterator[Hold]:
    """`moves` are in order of their ends. A load that was parked reaches its wagon when its slot's unload ends."""
    jobs, departures = instance.problem.jobs, {t.train: t.departure for t in instance.timetable}
    names, done = defaultdict[int, list[str]](list), dict[int, int]()
    for move in reversed(moves):
        job, departure = move.job, departures.get(move.job.train)
        if departure is not None and move.end > milliseconds(departure) and not (move.rehandled and job.inbound):
            done.setdefault(job.train, move.end)
            names[job.train] += (
                [job.id, jobs[job.partner].id] if move.rehandled and job.partner is not None else [job.id]
            )
    for train in sorted(done):
        departure = departures[train] or 0
        yield Hold(train, departure, seconds(done[train] - milliseconds(departure)), tuple(names[train]))


def is_telling(gap: float | None, lateness: float | None) -> bool:
    """The bound knows nothing of due times, and a wide gap says more about the bound than about the schedule."""
    return gap is not None and not lateness and gap <= WIDEST_GAP


def certainty(schedule: Schedule, key: Figures) -> str:
    """How good the schedule is known to be, in words, if at all. The gap is rounded up, so that they stay true."""
    if key.gap is None:
        return ""
    if Objective.of(schedule).meets(schedule.lower_bound or 0) or (
        schedule.run and schedule.run.stopped_by == "optimal"
    ):
        return "optimal"
    if key.gap == 0:
        return "shortest, but late"  # a longer schedule may be less late
    return f"at most {ceil(100 * key.gap) / 100:.2f}% above optimal" if is_telling(key.gap, schedule.lateness) else ""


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
        waiting=seconds(max(0, moves[-1].end - ready - loaded - empty)) if moves else 0,
        finish=seconds(moves[-1].end) if moves else 0,
        busy_share=(loaded + empty) / max(1, makespan),
        dual_cycles=sum(first.job.inbound and not second.job.inbound for first, second in pairwise(moves)),
    )
