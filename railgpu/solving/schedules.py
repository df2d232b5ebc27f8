"""Between plans and schedules."""

import numpy as np

from railgpu.errors import SolverError
from railgpu.methods.starts import job_zones
from railgpu.model.fields import seconds
from railgpu.model.instance import Instance
from railgpu.model.rules import check
from railgpu.model.schedule import Move, Schedule
from railgpu.model.terminal import Terminal
from railgpu.solving.ordering import feasible_order
from railgpu.solving.packing import Packed
from railgpu.solving.plans import Solution, build_plans, priced, timing_of


def schedule_of(terminal: Terminal, packed: Packed, solution: Solution, bound: int | None = None) -> Schedule:
    """The schedule of a plan, in order of time. It is not checked yet."""
    timing, tick = timing_of(packed.yard, solution.plan), packed.tick
    order = np.lexsort((timing.crane, timing.start))
    rows = zip(*(column[order].tolist() for column in (packed.container_of, *timing)), strict=True)
    moves = tuple(
        Move(
            container=terminal.jobs[index].id,
            crane=crane + 1,
            start=seconds(start * tick),
            end=seconds(end * tick),
            rehandled=rehandled,
        )
        for index, crane, start, end, rehandled in rows
    )
    return Schedule(
        makespan=seconds(solution.cost.makespan * tick),
        lateness=seconds(solution.cost.lateness * tick),
        lower_bound=None if bound is None else seconds(bound * tick),
        moves=moves,
    )


def require_valid(instance: Instance, schedule: Schedule) -> Schedule:
    """The schedule as a user may see it: checked, and bound to its instance."""
    if violations := check(instance, schedule):
        raise SolverError(f"railgpu made an invalid schedule ({violations[0]}); please report this with the instance")
    return schedule.model_copy(update={"instance": instance.name}).of(instance)


def solution_of(terminal: Terminal, packed: Packed, schedule: Schedule) -> Solution:
    """The plan with the schedule's cranes and order. If the schedule is valid, no move of the plan is later.

    What does not fit the instance is mended: a missing container goes to its zone's crane, beside a move there.
    """
    moves = {move.container: move for move in schedule.moves}
    cranes, starts = job_zones(packed), np.zeros(packed.yard.job_count)
    latest = [0.0] * packed.yard.crane_count
    for job, index in enumerate(packed.container_of):
        if move := moves.get(terminal.jobs[index].id):
            cranes[job] = min(max(move.crane - 1, packed.jobs["lowest_crane"][job]), packed.jobs["highest_crane"][job])
            latest[cranes[job]] = move.start
        starts[job] = latest[cranes[job]]
    starts = np.maximum(starts, packed.jobs["release"] * packed.tick / 1000)
    order = feasible_order(np.argsort(starts, kind="stable").tolist(), packed.after)
    return priced(packed.yard, build_plans(packed.yard, [order], [cranes], None)[0])
