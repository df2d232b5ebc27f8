"""`solve`: from an instance, through a method on a back end, to a checked schedule."""

import logging
from collections.abc import Iterable
from functools import partial
from typing import Any

from railgpu.checking.rules import check, require_valid
from railgpu.errors import InputError
from railgpu.model.instance import Instance
from railgpu.model.schedule import Schedule
from railgpu.search.listeners import Listeners, OnBest, OnProgress
from railgpu.solver.engine import find_schedule
from railgpu.solver.options import Options, showing_options
from railgpu.solver.selection import ALONE, Sharing

log = logging.getLogger("railgpu")


@showing_options
def solve(
    instance: Instance,
    *,
    start_from: Schedule | None = None,
    on_progress: OnProgress | None = None,
    on_best: OnBest | None = None,
    **options: Any,
) -> Schedule:
    """Find a schedule with the least lateness, and then the least makespan. It has passed `check`.

    The moves depend only on the instance, `method`, `chains`, `seed`, `start_from` and the number of iterations, so
    `iterations=schedule.run.iterations` replays any run. Ctrl-C returns the best schedule so far.

    Args:
        start_from: A schedule to improve. The result is never worse than a valid one.
        on_progress: Called with a `Progress` for each better schedule, and about ten times a second.
        on_best: Called with checked schedules, each better than the last. The last is as good as the result.
        options: The fields of `Options`.
    """
    return solve_with(instance, Options.of(options), start_from, Listeners(on_progress, on_best))


def compare_cranes(instance: Instance, counts: Iterable[int], **options: Any) -> dict[int, Schedule]:
    """What each number of cranes achieves. Takes `solve`'s options, for each count; Ctrl-C skips the rest."""
    if options.pop("cranes", None) is not None:
        raise InputError("cranes: the numbers of cranes are in `counts`; add this one there")
    schedules = {}
    for count in counts:
        schedules[count] = schedule = solve(instance, cranes=count, **options)
        if schedule.was_interrupted:
            break
    return schedules


def solve_with(
    instance: Instance,
    options: Options,
    start_from: Schedule | None,
    listeners: Listeners,
    sharing: Sharing = ALONE,
) -> Schedule:
    """`solve`, with its options checked."""
    require_kinds(instance, start_from=start_from)
    instance = instance.with_cranes(options.cranes)
    if start_from and (violations := check(instance, start_from)):
        log.warning("The schedule to start from is not valid here, so it is only a hint (%s).", violations[0])
    return find_schedule(instance.problem, options, start_from, partial(require_valid, instance), listeners, sharing)


def require_kinds(instance: object, **schedules: object) -> None:
    """Raise an `InputError` for such as a file's name in place of its content."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"instance: a {type(instance).__name__} is not an Instance; use railgpu.read or railgpu.Instance"
        )
    for name, schedule in schedules.items():
        if not isinstance(schedule, Schedule | None):
            raise InputError(f"{name}: a {type(schedule).__name__} is not a Schedule; use railgpu.read_schedule")
