"""`solve`: from an instance, through a method on a back end, to a checked schedule."""

import logging
from collections.abc import Iterable
from functools import partial
from typing import Any

from railgpu.checking.judging import check, require_valid, warn_of_doubts
from railgpu.errors import InputError
from railgpu.formats.reading import AnyInstance, AnySchedule, as_instance, as_schedule
from railgpu.model.objective import Objective
from railgpu.model.schedule import Schedule
from railgpu.search.listeners import Listeners, OnBest, OnProgress
from railgpu.solver.engine import find_schedule
from railgpu.solver.interrupted import or_else_the_start
from railgpu.solver.options import Options, showing_options
from railgpu.solver.selection import ALONE, Sharing
from railgpu.support.garbage import rarely_collected
from railgpu.support.values import plain

log = logging.getLogger("railgpu")


@showing_options
def solve(
    instance: AnyInstance,
    *,
    start_from: AnySchedule | None = None,
    on_progress: OnProgress | None = None,
    on_best: OnBest | None = None,
    **options: Any,
) -> Schedule:
    """Find a schedule with the least lateness, and then the least makespan, or a day's least cost.

    It has passed `check`.

    The moves depend only on the instance, `method`, `chains`, `seed`, `start_from` and the number of iterations, so
    `iterations=schedule.run.iterations` replays any run. Ctrl-C returns the best schedule so far.

    Args:
        start_from: A schedule to improve. The result is never worse than a valid one.
        on_progress: Called with a `Progress` for each better schedule, and about ten times a second.
        on_best: Called with checked schedules, each better than the last. The last is as good as the result.
        options: The fields of `Options`.
    """
    return solve_with(instance, Options.of(options), start_from, Listeners(on_progress, on_best))


def compare_cranes(instance: AnyInstance, counts: Iterable[int], **options: Any) -> dict[int, Schedule]:
    """What each number of cranes achieves. Takes `solve`'s options, for each count; Ctrl-C skips the rest."""
    if options.pop("cranes", None) is not None:
        raise InputError("cranes: the numbers of cranes are in `counts`; add this one there")
    instance = as_instance(instance)
    schedules = dict[int, Schedule]()
    for count in map(plain, counts):
        try:
            schedules[count] = solve(instance, cranes=count, **options)
        except KeyboardInterrupt:
            if not schedules:
                raise
            break
        if schedules[count].was_interrupted:
            break
    return schedules


@rarely_collected()
def solve_with(
    instance: AnyInstance,
    options: Options,
    start_from: AnySchedule | None,
    listeners: Listeners,
    sharing: Sharing = ALONE,
) -> Schedule:
    """`solve`, with its options checked."""
    instance = options.applied_to(as_instance(instance))
    warn_of_doubts(instance)
    start = None if start_from is None else as_schedule(start_from, instance, "start_from")
    start = start and start.model_copy(update={"state": None})  # a solve has no facts
    if violations := start and check(instance, start):
        log.warning("The schedule to start from is not valid here, so it is only a hint (%s).", violations[0])
    search = partial(
        find_schedule,
        instance.problem,
        options,
        start.moves if start else None,
        partial(require_valid, instance),
        listeners,
        sharing,
    )
    found = or_else_the_start(search, instance, start, options)
    if start and not violations and Objective.of(start) < Objective.of(found):  # a day's may have ways that no plan has
        return require_valid(instance, start.replace(run=found.run, lower_bound=found.lower_bound))
    return found
