"""The moves that have been made by a replan's moment. They are refused only where they cannot be true."""

from collections import Counter
from collections.abc import Sequence
from os import PathLike
from typing import Any, NamedTuple

from railgpu.errors import InputError
from railgpu.formats.done import AnyDone
from railgpu.model.schedule import Schedule
from railgpu.solver.replanning.assumed import AssumedPast, planned_before
from railgpu.solver.replanning.past import Past
from railgpu.solver.replanning.reported import ReportedPast
from railgpu.support.faults import naming, notice
from railgpu.support.text import shown

FEWEST_OMISSIONS = 3  # A table of what was done gets a warning if it leaves out so many planned moves,
OMITTED_SHARE = 1 / 3  # and at least this share of them.


class Facts(NamedTuple):
    """`moves` are in order of their starts. The other two say which were reported, as in `Run`."""

    moves: list[Any]
    reported_until: float
    amended: tuple[str, ...]


def facts_of(
    past: Past, old: Schedule, at: float, done: AnyDone | None, amend: AnyDone | None, encoding: str | None
) -> Facts:
    """Return those that `done` reports, or else those that were planned by then, as `amend` corrects them."""
    scenario = past.scenario
    if old.kind != scenario.kind:
        whose = "a day's, and not an instance's" if old.kind == "day" else "an instance's, and not a day's"
        raise InputError(f"the schedule is {whose}; give the one that was made for {shown(scenario.name)}")
    if done is not None and amend is not None:
        raise InputError("--done replaces all of the past, and --amend corrects some of it; give only one of them")
    facts = _as_amended(past, old, at, amend, encoding) if done is None else _as_reported(past, old, at, done, encoding)
    for warning in past.warnings_about(facts.moves, at):
        notice(warning)
    return facts


def _as_reported(past: Past, old: Schedule, at: float, done: AnyDone, encoding: str | None) -> Facts:
    with naming(_name_of(done, "done")):
        reported = ReportedPast(past, old, at, done, encoding, is_amendment=False)
        reported.settle(assumed=[])
        _warn_of_omissions(planned_before(old, at), reported.moves)
    return Facts(reported.moves, at, ())


def _as_amended(past: Past, old: Schedule, at: float, amend: AnyDone | None, encoding: str | None) -> Facts:
    assumed = AssumedPast(past, old, at)
    if amend is None:
        return Facts(assumed.standing(), assumed.reported_until, assumed.amended)
    with naming(_name_of(amend, "amend")):
        reported = ReportedPast(past, old, at, amend, encoding, is_amendment=True, assumed=assumed.planned)
    standing = assumed.standing(reported)
    with naming(_name_of(amend, "amend")):
        reported.settle(standing)
    moves = past.joined(sorted([*standing, *reported.moves], key=lambda move: move.start))
    kept = (name for name in assumed.amended if name not in reported.containers)
    amended = tuple(dict.fromkeys([*kept, *(move.container for move in reported.moves)]))
    return Facts(moves, assumed.reported_until, amended)


def _name_of(table: AnyDone, argument: str) -> object:
    return table if isinstance(table, str | PathLike) else argument


def _warn_of_omissions(planned: Sequence[Any], reported: Sequence[Any]) -> None:
    omitted = (Counter(move.container for move in planned) - Counter(move.container for move in reported)).total()
    if omitted >= max(FEWEST_OMISSIONS, OMITTED_SHARE * len(planned)):
        notice(
            f"{omitted:,} of the {len(planned):,} moves that were planned by now are not in this table, and so count as"
            " not made; to report only what went differently, use --amend in place of --done"
        )
