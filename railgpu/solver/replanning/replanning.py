"""`replan` itself: from the facts, through a search on what is left, to a checked schedule."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from railgpu.checking.days.totals import remembering
from railgpu.checking.judging import check, require_valid, warn_of_doubts
from railgpu.encoding.remainders.remainder import Remainder
from railgpu.formats.done import AnyDone
from railgpu.formats.reading import AnyInstance, AnySchedule, as_instance, as_schedule
from railgpu.model.days.day import Day
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.objective import Objective
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Run, Schedule
from railgpu.model.state import State
from railgpu.search.listeners import Listeners, OnBest, OnProgress
from railgpu.search.running import Stopwatch
from railgpu.solver.engine import compile_host_basics, find_schedule
from railgpu.solver.interrupted import or_else_the_start
from railgpu.solver.options import Options, showing_options
from railgpu.solver.replanning.changes import still_ahead
from railgpu.solver.replanning.day_past import DayPast
from railgpu.solver.replanning.facts import facts_of
from railgpu.solver.replanning.freezing import Freeze
from railgpu.solver.replanning.instance_past import InstancePast
from railgpu.solver.replanning.positions import estimate_cranes
from railgpu.solver.replanning.retiming import Retimer, keyed
from railgpu.solver.replanning.state import given_positions, state_of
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
FINISHING_SECONDS = 150e-6  # For each container, to put the whole schedule together and to check it.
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
    amend: AnyDone | None = None


@showing_options
def replan(
    instance: AnyInstance,
    schedule: AnySchedule,
    at: AnyTime,
    *,
    done: AnyDone | None = None,
    amend: AnyDone | None = None,
    positions: Iterable[float] | str | None = None,
    freeze: int = 0,
    encoding: str | None = None,
    start_from: AnySchedule | None = None,
    on_progress: OnProgress | None = None,
    on_best: OnBest | None = None,
    **options: Any,
) -> Schedule:
    """Take the past as fact, and plan all else from `at` on. Takes `solve`'s options.

    `instance` may have changed in any way since `schedule` was made. With nothing changed, the result is never worse,
    unless the trucks of a slot that has begun are now expected later.
    It records its `state`, and has no lower bound, since a bound would speak of schedules that change the past.

    Args:
        at: Now, in seconds or as a clock time such as "09:40".
        done: What really happened: a table's file name, or its rows, each with `container`, `crane`, `start` and,
            unless it is under way, `end`; `to`, `to_x`, `to_bay` or `to_wagon` if it did not go as planned. By default,
            the moves of `schedule` that start before `at`, except those that `instance` now rules out.
        amend: The same table, but only for the containers that it names. The rest of the past went as planned. A row
            with nothing but a `container` says that it has not been moved.
        positions: Each crane's x, in metres or wagons. By default, where the facts and `schedule` put them.
        freeze: Each crane keeps so many of its next moves, where they are still possible.
        encoding: That of `done` or `amend`, if it is text that is not Unicode.
        start_from: The search starts from the rest of this, and not of `schedule`.
    """
    situation = Situation(schedule, at, done, positions, freeze, encoding, amend)
    return replan_with(instance, situation, Options.of(options), start_from, Listeners(on_progress, on_best))


@rarely_collected()
@remembering()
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
    warn_of_doubts(scenario)
    old = as_schedule(situation.schedule, scenario)
    at = moment_of(scenario, situation.at, old.state)
    clock = Stopwatch()
    freeze = plain(situation.freeze)
    require_whole("freeze", freeze, 0, MOST_FROZEN)
    past = DayPast(scenario) if isinstance(scenario, Day) else InstancePast(scenario)
    given = given_positions(past, situation.positions)
    facts, reported_until, amended = facts_of(past, old, at, situation.done, situation.amend, situation.encoding)
    ahead = still_ahead(old, facts)
    cranes = estimate_cranes(past, old, facts, ahead, at)
    remainder = past.remainder(facts, state_of(past, cranes, facts, at, given), [crane.heading for crane in cranes])
    remainder = replace(remainder, ahead=ahead, last_state=old.state)
    start = old if start_from is None else as_schedule(start_from, scenario, "start_from")
    replanner = _Replanner(remainder, ahead, start, freeze, steadies=past.has_many_ties)
    new = or_else_the_start(
        lambda: replanner.run(options, listeners, sharing, clock), scenario, replanner.unchanged, options
    )
    run = new.run and new.run.model_copy(update={"reported_until": reported_until, "amended": amended})
    return new.model_copy(update={"run": run})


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
        now = scenario.clock.show(moment)
        then = scenario.clock.show(last.at)
        notice(f"{now} is before the last replan, at {then}, so the moves that began in between are facts no longer")
    return moment


class _Replanner:
    """Searches what is left. `ahead` has the old plan's moves that have not been made."""

    def __init__(self, remainder: Remainder, ahead: list[Any], start: Schedule, freeze: int, steadies: bool) -> None:
        self._remainder = remainder
        self._scenario = remainder.scenario
        self._ahead = ahead
        self._freeze_count = freeze
        self._steadies = steadies
        self._start_moves = still_ahead(start, remainder.facts) if start.kind == self._scenario.kind else []
        # The facts with the rest of the start, unless a move of that should have begun. It may not be valid any more.
        self.unchanged = None
        if not any(map(remainder.state.is_fact, self._start_moves)) and remainder.allows(self._start_moves):
            self.unchanged = remainder.whole(self._start_moves)

    @cached_property
    def _retimer(self) -> Retimer:
        return Retimer(self._remainder.problem)

    @cached_property
    def _freeze(self) -> Freeze | None:
        if self._freeze_count and self._remainder.problem.has_work:
            return Freeze(self._remainder, self._retimer, self._ahead, self._freeze_count)
        return None

    @cached_property
    def _may_stay_unchanged(self) -> bool:
        is_frozen = self._freeze is None or self._freeze.is_kept_by(keyed(self._start_moves))
        return is_frozen and self.unchanged is not None and not check(self._scenario, self.unchanged)

    def run(self, options: Options, listeners: Listeners, sharing: Sharing, clock: Stopwatch) -> Schedule:
        with clock.paused():
            compile_host_basics(self._scenario.kind)
        freeze = self._freeze
        rest = freeze.rest if freeze else self._remainder.problem
        if rest.has_work:
            start_moves = freeze.later_moves if freeze else self._start_moves
            other_seconds = clock() + FINISHING_SECONDS * self._scenario.problem.containers
            found = find_schedule(rest, options, start_moves, self._finished, listeners, sharing, other_seconds)
        else:
            run = Run(method=options.method, seed=options.seed, stopped_by="optimal", version=__version__)
            found = self._best_with([]).model_copy(update={"run": run})
            if listeners.on_best:
                listeners.on_best(found)
        if freeze and found.run and found.run.stopped_by == "optimal":  # That holds only for what was searched.
            return found.model_copy(update={"run": found.run.replace(stopped_by="stalled")})
        return found

    def _finished(self, found: Schedule) -> Schedule:
        return self._best_with(found.moves)

    def _best_with(self, future: Sequence[Any]) -> Schedule:
        """Return the whole schedule, checked. Of equally good ones it is the one that changes least."""
        if self._freeze:
            future = self._freeze.followed_by(future)
        elif future and self._steadies:
            future = steadied(self._retimer, self._ahead, future)
        best = self._remainder.whole(future)
        if self.unchanged:
            has_let_go = self._freeze is not None and not self._freeze.keeps_all
            is_no_worse = Objective.of(self.unchanged) <= Objective.of(best)
            if (has_let_go or is_no_worse) and self._may_stay_unchanged:
                return self.unchanged.of(self._scenario)
        return require_valid(self._scenario, best)
