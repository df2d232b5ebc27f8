"""An instance's moves with their jobs, and what follows from them: the re-handling and the totals."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from railgpu.model.fields import milliseconds, seconds
from railgpu.model.instance import Instance
from railgpu.model.lowering import fetch_of, parked
from railgpu.model.problem import Job, Lift
from railgpu.model.schedule import Move, Schedule
from railgpu.model.state import State

AnyMove = TypeVar("AnyMove", bound=Move)


class TimedMove(NamedTuple):
    """A move in milliseconds, with its crane counted from 0."""

    job: Job
    crane: int
    start: int
    end: int
    rehandled: bool
    container: int  # its index
    is_fact: bool = False
    is_fetch: bool = False  # a parked load's second move


def journeys_of(moves: Iterable[AnyMove]) -> dict[str, list[AnyMove]]:
    """Each container's moves, in order."""
    journeys = defaultdict[str, list[AnyMove]](list)
    for move in sorted(moves, key=lambda move: (move.start, move.end)):
        journeys[move.container].append(move)
    return journeys


def timed_moves(instance: Instance, schedule: Schedule) -> list[TimedMove]:
    """The move of each container, from a schedule that has them all; and then any that fetch a parked load."""
    journeys, state, firsts, fetches = journeys_of(schedule.moves), schedule.state, list[TimedMove](), list[TimedMove]()
    for index, job in enumerate(instance.problem.jobs):
        for count, move in enumerate(journeys[job.id]):
            own = _job_of(instance, index, move, is_fetch=count > 0)
            times, is_fact = (milliseconds(move.start), milliseconds(move.end)), bool(state and state.is_fact(move))
            timed = TimedMove(own, move.crane - 1, *times, move.rehandled, index, is_fact, count > 0)
            (fetches if count else firsts).append(timed)
    return firsts + fetches


def _job_of(instance: Instance, index: int, move: Move, is_fetch: bool) -> Job:
    job = instance.problem.jobs[index]
    is_parked = move.rehandled and job.inbound and job.partner is None
    return fetch_of(instance, index) if is_fetch else parked(instance, index) if is_parked else job


def lift_of(instance: Instance, move: Move, journeys: Mapping[str, Sequence[Move]]) -> Lift:
    """Where one of those moves picks up and sets down, and how long that should take."""
    index = instance.problem.index_of[move.container]
    is_fetch = instance.problem.jobs[index].inbound and journeys[move.container][0] is not move
    return _job_of(instance, index, move, is_fetch).lift(move.rehandled)


def totalled(instance: Instance, moves: Sequence[Move], state: State | None = None) -> Schedule:
    """The schedule of these moves, with the makespan and the lateness that they give."""
    journeys, lateness, has_fetch = journeys_of(moves), 0, False
    for index, job in enumerate(instance.problem.jobs):
        for count, move in enumerate(journeys[job.id]):
            is_fetch = count > 0 and job.inbound and state is not None
            due, has_fetch = fetch_of(instance, index).due if is_fetch else job.due, has_fetch or is_fetch
            lateness += 0 if due is None else max(0, milliseconds(move.end) - due)
    return Schedule(
        format="railgpu-schedule/2" if has_fetch else "railgpu-schedule/1",
        instance=instance.name,
        makespan=max([0, *(move.end for move in moves)]),
        lateness=seconds(lateness),
        moves=tuple(moves),
        state=state,
    )


def with_rehandling(instance: Instance, moves: Sequence[Move], is_parked: Mapping[str, bool]) -> list[Move]:
    """The moves, marked as their order says. `is_parked` has the loads of which more is known than that."""
    journeys, jobs, marked = journeys_of(moves), instance.problem.jobs, set[int]()
    for job in jobs:
        if job.inbound and (own := journeys.get(job.id)):
            unload = next(iter(journeys.get(jobs[job.partner].id, ())), None) if job.partner is not None else None
            is_first = unload is not None and own[0].start < unload.start
            if is_parked.get(job.id, is_first):
                marked |= {id(own[0]), *([id(unload)] if is_first and len(own) == 1 else [])}
    return [
        move if move.rehandled == (id(move) in marked) else move.model_copy(update={"rehandled": id(move) in marked})
        for move in moves
    ]
