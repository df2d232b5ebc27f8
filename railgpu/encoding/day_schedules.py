"""Between a day's plans and its schedules."""

from collections import defaultdict

import numpy as np

from railgpu.encoding.days import EncodedDay
from railgpu.encoding.plans import Solution
from railgpu.model.day_schedule import DayMove, DaySchedule, Point
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.problem import Problem
from railgpu.support.precedence import feasible_order
from railgpu_kernels.state.layout import NONE, Array
from railgpu_kernels.state.windows import DIRECT, FIRST, LAST

_ROWS = {DIRECT: (0, 2), FIRST: (0, 1), LAST: (1, 2)}  # of `Job.rows`


def makespan_of(day: EncodedDay, plan: Array) -> int:
    legs = plan[day.terms.cranes :]
    return int(legs["end"][legs["crane"] != NONE].max(initial=0))


def day_schedule_of(problem: Problem, day: EncodedDay, solution: Solution) -> DaySchedule:
    """The schedule of a plan, in order of time. It is not checked yet."""
    yard, legs = problem.day, solution.plan[day.terms.cranes :]
    legs = np.sort(legs[legs["crane"] != NONE], order=["start", "crane"])
    xs = ((legs[end] // day.terms.metre + day.lowest_x).tolist() for end in ("pick", "drop"))
    points: dict[tuple[int, int], Point] = {}

    def point(row: int, x: int) -> Point:
        return points.get((row, x)) or points.setdefault((row, x), Point(row=yard.rows[row].name, x=x))

    moves = []
    for (form, crane, start, end), pick, drop in zip(
        legs[["form", "crane", "start", "end"]].tolist(), *xs, strict=True
    ):
        job, (first, last) = day.jobs[form // 3], _ROWS[form % 3]
        times, places = (
            {"start": seconds(start), "end": seconds(end)},
            {"from": point(job.rows[first], pick), "to": point(job.rows[last], drop)},
        )
        moves.append(DayMove(container=yard.transfers[job.transfer].id, crane=crane + 1, **times, **places))
    lateness, cost = map(seconds, solution.cost)
    return DaySchedule(
        makespan=seconds(makespan_of(day, solution.plan)), lateness=lateness, cost=cost, moves=tuple(moves)
    )


def legs_like(problem: Problem, day: EncodedDay, schedule: DaySchedule, otherwise: Array) -> Array:
    """Legs with the schedule's cranes, places and order; for a job that those do not fit, the plan's."""
    journeys, cranes = defaultdict(list), day.terms.cranes
    for move in sorted(schedule.moves, key=lambda move: move.start):
        journeys[move.container].append(move)
    stages = np.bincount([job.transfer for job in day.jobs])
    given = {
        number: rows
        for number, job in enumerate(day.jobs)
        if stages[job.transfer] == 1
        and (rows := _rows_for(day, number, journeys[problem.day.transfers[job.transfer].id]))
    }
    fields, others = ["form", "crane", "pick", "drop", "start"], otherwise[cranes:]
    stored = set((others["form"][others["form"] % 3 == FIRST] // 3).tolist())
    while True:
        kept = others[~np.isin(others["form"] // 3, list(given))]
        rows = [*kept[fields].tolist(), *(row for own in given.values() for row in own)]
        if len(order := _in_order(day, rows)) == len(rows):
            break
        # Some wait for each other, which only going by way of storage can end.
        stuck = {rows[index][0] for index in set(range(len(rows))).difference(order)}
        given = {job: own for job, own in given.items() if not (job in stored and 3 * job + DIRECT in stuck)}
    legs = np.concatenate([day.heads, np.zeros(len(rows), day.heads.dtype)])
    for field, values in zip(fields, zip(*(rows[index] for index in order), strict=True), strict=False):
        legs[field][cranes:] = values
    return legs


def _rows_for(day: EncodedDay, job: int, moves: list[DayMove]) -> list[tuple[int, ...]]:
    """Of more than two moves, the first and the last count."""
    rows: list[tuple[int, ...]] = []
    for role, move in zip((DIRECT,) if len(moves) == 1 else (FIRST, LAST), moves[:1] + moves[1:][-1:], strict=False):
        form, origin = day.forms[3 * job + role], moves[0].target if role == LAST else move.origin
        pick, drop = (
            (point.x - day.lowest_x) * day.terms.metre if form[end] == NONE else int(form[end])
            for end, point in (("pick", origin), ("drop", move.target))
        )
        if not 1 <= move.crane <= day.terms.cranes or (form["must_move"] and pick == drop):
            return []
        lowest, highest = day.reaches[move.crane - 1].tolist()
        if not lowest <= min(pick, drop) <= max(pick, drop) <= highest:
            return []
        rows.append((3 * job + role, move.crane - 1, pick, drop, min(max(0, milliseconds(move.start)), 2**60)))
    return rows


def _in_order(day: EncodedDay, rows: list[tuple[int, ...]]) -> list[int]:
    """By start, as far as releases and precedence allow. A train's leaving goes as early as it can."""
    at_end, links = dict[int, int](), day.links.tolist()
    for index, (form, *_) in enumerate(rows):
        at_end |= dict.fromkeys(
            (form // 3 * 2 + end for end in range(form % 3 == LAST, 1 + (form % 3 != FIRST))), index
        )
    waits = day.forms[["first_wait", "stop_wait"]].tolist()
    after = [
        [at_end[end] for end in links[slice(*waits[form])] + [form // 3 * 2] * (form % 3 == LAST)] for form, *_ in rows
    ]
    releases = day.forms["release"].tolist()
    starts = [releases[form] if crane == NONE else max(start, releases[form]) for form, crane, *_, start in rows]
    return feasible_order(sorted(range(len(rows)), key=starts.__getitem__), after)
