"""From a day's problem to the kernels' tables, and from a plan back to moves. See `railgpu_kernels.state.windows`."""

from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from railgpu.encoding.arrays import empty_arrays
from railgpu.model.problem import End, Problem, Transfer
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.state.layout import NEVER, NONE, Arrays
from railgpu_kernels.state.windows import DIRECT, FIRST, FORM, LAST, LEG, REACH, STAND, DaySize, Terms


class Job(NamedTuple):
    """A container's journey; or, if it takes more than two cranes, one stage of that."""

    transfer: int
    origin: End
    target: End
    rows: tuple[int, int, int]  # those that it is taken from, stored in, and brought to


@dataclass(frozen=True)
class EncodedDay:
    """A day as the methods see it: no names. `arrays` has no tables, but what the back ends share with instances."""

    arrays: Arrays
    terms: Terms
    forms: Array
    links: Array
    stands: Array
    reaches: Array
    heads: Array  # the first legs of every plan
    jobs: list[Job]  # those of containers; the trains' follow
    lowest_x: int  # in metres
    weight: int  # the sum of the objective's
    tick = 1

    @property
    def job_count(self) -> int:
        """Without the cranes' starts."""
        return len(self.forms) // 3 - self.terms.cranes

    @property
    def size(self) -> DaySize:
        return DaySize(len(self.forms), len(self.links), len(self.stands), self.terms.cranes)


def encode_day(problem: Problem) -> EncodedDay:
    yard, count = problem.day, len(problem.cranes)
    lowest_x, lowest_y = int(problem.cranes[0].lowest), min(row.y for row in yard.rows)
    ys = [(row.y - lowest_y) * problem.trolley_time for row in yard.rows]

    def along(x: float | None) -> int:
        return NONE if x is None else (int(x) - lowest_x) * problem.gantry_time

    jobs = [job for index, transfer in enumerate(yard.transfers) for job in _stages(problem, index, transfer)]
    leaving = sorted({train.earlier for train in yard.trains if train.earlier is not None})
    forms = np.zeros((len(jobs) + len(leaving) + count, 3), FORM)
    forms["role"], forms["due"] = (DIRECT, FIRST, LAST), NEVER
    _fill_jobs(forms[: len(jobs)], problem, jobs, ys, [(along(job.origin.x), along(job.target.x)) for job in jobs])
    trains, starts = forms[len(jobs) : -count], forms[-count:]
    trains["pick_y"], trains["drop_y"], trains["handling"] = NONE, NONE, yard.shunting
    trains["release"].T[:] = [max(yard.trains[n].arrival, yard.trains[n].departure or 0) for n in leaving]
    starts["drop_y"].T[:] = [(crane.start.y - lowest_y) * problem.trolley_time for crane in problem.cranes]
    links = _links(forms[:-count], _waits(problem, jobs, leaving))
    reaches = np.array([(along(crane.lowest), along(crane.highest)) for crane in problem.cranes], REACH)
    stands = _stands([[(s.start, s.end, along(s.x)) for s in crane.breaks] for crane in problem.cranes])
    heads = np.zeros(count, LEG)
    heads["crane"], heads["form"] = range(count), 3 * np.arange(len(forms) - count, len(forms))
    heads["pick"] = heads["drop"] = [along(crane.start.x) for crane in problem.cranes]
    heads["end"] = [crane.ready for crane in problem.cranes]
    for head, crane in zip(heads, problem.cranes, strict=True):
        if crane.leaves:
            head["start"], head["pick"] = crane.leaves[0], round(crane.leaves[1] * problem.gantry_time) + along(0)
    heads["previous"] = heads["next"] = heads["partner"] = NONE
    heads["pending"] = [next(iter(np.flatnonzero(stands["crane"] == k)), NONE) for k in range(count)]
    terms = Terms(
        cranes=count,
        stands=sum(len(crane.breaks) for crane in problem.cranes),
        metre=problem.gantry_time,
        gap=problem.spacing * problem.gantry_time,
        road=ys[0],
        longest_trip=max(along(problem.cranes[-1].highest), *ys),
        crane_weight=yard.crane_time,
        makespan_weight=yard.makespan,
    )
    arrays = empty_arrays()._replace(job_count=len(yard.transfers), crane_count=count)
    weight = yard.truck_time + yard.crane_time + yard.makespan + yard.backlog
    return EncodedDay(arrays, terms, forms.ravel(), links, stands, reaches, heads, jobs, lowest_x, weight)


def _stages(problem: Problem, index: int, transfer: Transfer) -> list[Job]:
    """Two cranes can pass it on at a place that the search chooses. More do so in the middle of what each two share."""
    origin, target = transfer.origin, transfer.target
    cranes = [problem.cranes[k] for k in problem.relay(origin.x, target.x)]
    first = origin.row or 0
    last = _storage_row(problem, first, None) if target.row is None else target.row
    between = _storage_row(problem, *((last, first) if target.has_truck else (first, last)))
    if len(cranes) <= 2:
        if between == first and cranes[0].lowest == cranes[0].highest:  # it could only be put back where it was
            between = next((n for n, row in enumerate(problem.day.rows) if row.is_storage and n != first), first)
        return [Job(index, origin, target, (first, between, last))]
    middles = [int(max(a.lowest, b.lowest) + min(a.highest, b.highest)) // 2 for a, b in pairwise(cranes)]
    ends = [origin, *(End(between, x, 0, None, ()) for x in middles), target._replace(row=last)]
    return [Job(index, one, other, (one.row or 0, between, other.row or 0)) for one, other in pairwise(ends)]


def _storage_row(problem: Problem, near: int, onward: int | None) -> int:
    """The one with the shortest way from one row to the other, and of those the nearest to the first."""
    rows = problem.day.rows
    y, other_y = rows[near].y, rows[near if onward is None else onward].y
    return min((abs(y - r.y) + abs(r.y - other_y), abs(y - r.y), n) for n, r in enumerate(rows) if r.is_storage)[2]


def _fill_jobs(forms: Array, problem: Problem, jobs: list[Job], ys: list[int], places: list[tuple[int, int]]) -> None:
    yard, rows = problem.day, []
    for job, (pick, drop) in zip(jobs, places, strict=True):
        origin, target, transfer = job.origin, job.target, yard.transfers[job.transfer]
        is_final = target.x == transfer.target.x
        first = yard.truck_time * origin.has_truck
        last = yard.truck_time if target.has_truck else yard.backlog * is_final
        since = target.release if target.has_truck else max(transfer.origin.release, target.release)
        dues = [NEVER if end.due is None else end.due for end in (origin, target)]
        rows.append(
            (
                *(origin.release, target.release, *dues, first, last, first * origin.release, last * since),
                *(transfer.handling, *(ys[row] for row in job.rows), pick, drop, origin.has_truck, target.has_truck),
                *(job.rows[0] == job.rows[1], not is_final),
            )
        )
    table = np.array(rows, np.int64).reshape(-1, 18).T
    for field, (first, last), whole in (
        ("release", table[0:2], np.maximum),
        ("due", table[2:4], np.minimum),
        ("weight", table[4:6], np.add),
        ("offset", table[6:8], np.add),
        ("has_truck", table[14:16], np.maximum),
    ):
        forms[field] = np.stack([whole(first, last), first, last], 1)
    forms["handling"], forms["must_move"][:, [FIRST, LAST]] = table[8:9].T, table[16:18].T
    forms["pick_y"], forms["drop_y"] = table[[9, 9, 10]].T, table[[11, 10, 11]].T
    forms["pick"], forms["drop"] = table[12:13].T, table[13:14].T
    forms["pick"][:, LAST] = forms["drop"][:, FIRST] = NONE
    forms["leeway"] = np.abs(forms["pick_y"] - forms["drop_y"]) // problem.gantry_time * problem.gantry_time


def _waits(problem: Problem, jobs: list[Job], leaving: list[int]) -> list[list[int]]:
    """For each end of each job, the ends that it waits for."""
    yard, waits = problem.day, [list[int]() for _ in range(2 * (len(jobs) + len(leaving)))]
    delivered = {job.transfer: 2 * number + 1 for number, job in enumerate(jobs)}
    taken = {job.transfer: 2 * number for number, job in reversed(list(enumerate(jobs)))}
    leaves = {train: 2 * number for number, train in enumerate(leaving, len(jobs))}

    def touch(end: int, train: int | None) -> None:
        if train is not None and (earlier := yard.trains[train].earlier) is not None:
            waits[end].append(leaves[earlier] + 1)

    for train, end in leaves.items():
        touch(end, train)
    for index, transfer in enumerate(yard.transfers):
        waits[taken[index]] += [taken[other] for other in transfer.origin.after]
        waits[delivered[index]] += [taken[other] for other in transfer.blockers]
        waits[delivered[index]] += [delivered[other] for other in transfer.target.after]
        for end in range(taken[index] + 2, delivered[index], 2):
            waits[end].append(end - 1)
        for end, touched in ((taken[index], transfer.origin.train), (delivered[index], transfer.target.train)):
            touch(end, touched)
            if touched in leaves:
                waits[leaves[touched]].append(end)
    return waits


def _links(forms: Array, waits: list[list[int]]) -> Array:
    """All waits and then all followers, in one array; notes in `forms` where they are."""
    followers: list[list[int]] = [[] for _ in waits]
    for end, awaited in enumerate(waits):
        for other in awaited:
            followers[other].append(end)
    bounds = np.cumsum([0, *map(len, chain(waits, followers))])
    for kind, own in (("wait", bounds[: len(waits) + 1]), ("follower", bounds[len(waits) :])):
        first, middle, stop = own[:-1:2], own[1::2], own[2::2]
        forms[f"first_{kind}"], forms[f"stop_{kind}"] = (
            np.stack([first, first, middle], 1),
            np.stack([stop, middle, stop], 1),
        )
    return np.array([*chain(*waits, *followers), 0], np.int32)  # never empty, for a device's sake


def _stands(breaks: list[list[tuple[int, int, int]]]) -> Array:
    """From each crane's starts, ends and places."""
    rows = sorted(
        (start, end, crane, order, x) for crane, own in enumerate(breaks) for order, (start, end, x) in enumerate(own)
    )
    stands, following = np.zeros(max(1, len(rows)), STAND), dict[int, int]()
    stands["crane"] = NONE
    for index, (start, end, crane, _, x) in reversed(list(enumerate(rows))):
        stand, later = stands[index], following.get(crane, NONE)
        stand["start"], stand["end"], stand["crane"], stand["x"], stand["next"] = start, end, crane, x, later
        stand["onward"] = 0 if later == NONE else stands[later]["onward"] + abs(int(stands[later]["x"]) - x)
        following[crane] = index
    stands["latest_end"] = np.maximum.accumulate(stands["end"])
    return stands
