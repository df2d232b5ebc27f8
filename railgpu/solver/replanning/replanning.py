"""`replan` itself: from the facts, through a search on what is left, to a checked schedule."""

from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from railgpu.checking.rules import check, require_valid
from railgpu.encoding.remainders.remainder import Remainder
from railgpu.formats.done import AnyDone
from railgpu.formats.reading import AnyInstance, AnySchedule, as_instance, as_schedule
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.objective import Objective
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Run, Schedule
from railgpu.model.state import State
from railgpu.search.listeners import Listeners, OnBest, OnProgress
from railgpu.search.running import Stopwatch
from railgpu.solver.encodings import compile_helpers
from railgpu.solver.engine import find_schedule
from railgpu.solver.interrupted import or_else_the_start
from railgpu.solver.options import Options, showing_options
from railgpu.solver.replanning.changes import still_ahead
from railgpu.solver.replanning.facts import facts_of, warn_of_strays
from railgpu.solver.replanning.freezing import Freeze
from railgpu.solver.replanning.hints import Retimer, hint_for, keyed
from railgpu.solver.replanning.positions import whereabouts_of
from railgpu.solver.replanning.state import given_positions, state_of, with_time_to_end
from railgpu.solver.replanning.steadying import steadied
from railgpu.solver.selection import ALONE, Sharing
from railgpu.support.arguments import require_between, require_whole
from railgpu.support.faults import notice, read_field
from railgpu.support.garbage import rarely_collected
from railgpu.support.values import plain
from railgpu.times.reader import TimeReader
from railgpu.times.undated import Beginning
from railgpu.version import __version__

LATEST_SECONDS = 10**9
FINISHING_SECONDS = 150e-6  # for each container: putting the whole schedule together, and checking it
MOST_FROZEN = 10**6

AnyTime = float | str | datetime | time | timedelta


class Situation(NamedTuple):
    """The arguments that `replan` has beyond `solve`'s."""

    schedule: AnySchedule
    at: AnyTime
    done: AnyDone | None = None
    positions: Iterable[float] | str | None = None
    freeze: int = 0
    encoding: str | None = None


@showing_options
def replan(
    instance: AnyInstance,
    schedule: AnySchedule,
    at: AnyTime,
    *,
    done: AnyDone | None = None,
    positions: Iterable[float] | str | None = None,
    freeze: int = 0,
    encoding: str | None = None,
    start_from: AnySchedule | None = None,
    on_progress: OnProgress | None = None,
    on_best: OnBest | None = None,
    **options: Any,
) -> Schedule:
    """Take the past as fact, and plan all else from `at` on. Takes `solve`'s options.

    `instance` may have changed in any way since `schedule` was made. With nothing changed, the result is never worse.
    It records its `state`, and has no lower bound, since a bound would speak of schedules that change the past.

    Args:
        at: Now, in seconds or as a clock time such as "09:40".
        done: What really happened: a table's file name, or its rows, each with `container`, `crane`, `start` and,
            unless it is under way, `end`; `to`, `to_x` or `to_wagon` if it did not go as planned. By default, the
            moves of `schedule` that start before `at`.
        positions: Each crane's x, in metres or wagons. By default, where the facts and `schedule` put them.
        freeze: Each crane keeps so many of its next moves, where they are still possible.
        encoding: That of `done`, if it is text that is not Unicode.
        start_from: The search starts from the rest of this, and not of `schedule`.
    """
    situation = Situation(schedule, at, done, positions, freeze, encoding)
    return replan_with(instance, situation, Options.of(options), start_from, Listeners(on_progress, on_best))


@rarely_collected()
def replan_with(
    instance: AnyInstance,
    situation: Situation,
    options: Options,
    start_from: AnySchedule | None,
    listeners: Listeners,
    sharing: Sharing = ALONE,
) -> Schedule:
    """`replan`, with the arguments of `solve_with`."""
    scenario = options.applied_to(as_instance(instance))
    old = as_schedule(situation.schedule, scenario)
    at = moment_of(scenario, situation.at, old.state)
    clock = Stopwatch()
    require_whole("freeze", freeze := plain(situation.freeze), 0, MOST_FROZEN)
    given = given_positions(scenario, situation.positions)
    facts = facts_of(scenario, old, at, situation.done, situation.encoding)
    warn_of_strays(scenario, facts, at)
    ahead = still_ahead(old, facts)
    cranes = whereabouts_of(scenario, old, facts, ahead, at)
    state = state_of(scenario, cranes, facts, at, given)
    remainder = Remainder(
        scenario, with_time_to_end(scenario, facts, state), state, [crane.heading for crane in cranes]
    )
    start = old if start_from is None else as_schedule(start_from, scenario, "start_from")
    replanner = _Replanner(remainder, ahead, start, freeze)
    return or_else_the_start(
        lambda: replanner.run(options, listeners, sharing, clock), scenario, replanner.unchanged, options
    )


def moment_of(scenario: Scenario, at: AnyTime, last: State | None) -> float:
    """Return `at` in seconds. A clock time follows the last replan."""
    moment = plain(at)
    if isinstance(moment, str | datetime | time | timedelta):
        beginning = None if last is None else Beginning(last.at, "the last replan")
        reader = TimeReader(scenario.clock).following(beginning)
        moment = read_field("at", moment, reader.deadline)
    require_between("at", moment, 0, LATEST_SECONDS)
    moment = seconds(milliseconds(moment))
    if last and moment < last.at:
        now, then = scenario.clock.show(moment), scenario.clock.show(last.at)
        notice(f"{now} is before the last replan, at {then}, so the moves that began in between are facts no longer")
    return moment


class _Replanner:
    def __init__(self, remainder: Remainder, ahead: list[Any], start: Schedule, freeze: int) -> None:
        self._remainder, self._ahead, self._count = remainder, ahead, freeze
        is_alike = isinstance(start, DaySchedule) == isinstance(remainder.scenario, Day)
        self._start = still_ahead(start, list(remainder.facts)) if is_alike else []
        is_overtaken = any(map(remainder.state.is_fact, self._start))  # a move should have begun, and has not
        self.unchanged = None if is_overtaken else remainder.whole(self._start)  # it may not be valid any more

    @cached_property
    def _retimer(self) -> Retimer:
        return Retimer(self._remainder.problem)

    @cached_property
    def _freeze(self) -> Freeze | None:
        is_wanted = self._count and self._remainder.problem.containers
        return Freeze(self._remainder, self._retimer, self._ahead, self._count) if is_wanted else None

    @cached_property
    def _is_still_valid(self) -> bool:
        is_frozen = self._freeze is None or self._freeze.is_kept_by(keyed(self._start))
        return is_frozen and self.unchanged is not None and not check(self._remainder.scenario, self.unchanged)

    def run(self, options: Options, listeners: Listeners, sharing: Sharing, clock: Stopwatch) -> Schedule:
        with clock.paused():
            compile_helpers(self._remainder.scenario.problem)
        freeze = self._freeze
        rest = freeze.rest if freeze else self._remainder.problem
        if rest.containers:
            hint = hint_for(rest, freeze.hint if freeze else self._start)
            other = clock() + FINISHING_SECONDS * self._remainder.scenario.problem.containers
            found = find_schedule(rest, options, hint, self._finished, listeners, sharing, other)
        else:
            run = Run(method=options.method, seed=options.seed, stopped_by="optimal", version=__version__)
            found = self._finished(hint_for(rest, ())).model_copy(update={"run": run})
            if listeners.on_best:
                listeners.on_best(found)
        if freeze and found.run and found.run.stopped_by == "optimal":  # of what was searched, which proves nothing
            return found.model_copy(update={"run": found.run.replace(stopped_by="stalled")})
        return found

    def _finished(self, found: Schedule) -> Schedule:
        """Of equally good schedules, the one that changes least."""
        future: Sequence[Any] = found.moves
        if self._freeze:
            future = self._freeze.followed_by(future)
        elif future and not self._remainder.problem.yard:
            future = steadied(self._retimer, self._ahead, future)
        best = self._remainder.whole(future)
        has_let_go = self._freeze is not None and not self._freeze.keeps_all
        if (
            self.unchanged
            and (has_let_go or Objective.of(self.unchanged) <= Objective.of(best))
            and self._is_still_valid
        ):
            return self.unchanged.of(self._remainder.scenario)
        return require_valid(self._remainder.scenario, best)
