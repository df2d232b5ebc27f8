"""Chooses the jobs that a part sets free: strings of a few routes, near each other in time or in place.

A job without truck times can go wherever a crane passes its wagon, which may be hours away. So a part has one long
string, and short ones at the other visits to its wagons.
"""

from typing import NamedTuple

from railgpu_kernels.state.layout import NONE, Array, Arrays, Work
from railgpu_kernels.state.parts import MOST_NODES, MOST_ROUTES
from railgpu_kernels.state.plans import crane_of, depot_of, job_at, position_of, wagon_at
from railgpu_kernels.state.portable import int64, portable, uint64
from railgpu_kernels.state.randomness import below, random_bits

FREE = 254  # in `Chosen.node_of`, until the nodes are numbered
SEED_DRAWS = 4
FARTHEST_TURN = 64  # in moves


class Outline(NamedTuple):
    """What parts look like. The last five are shares out of 256."""

    jobs: int  # that are set free
    long_string: int
    short_string: int  # at most
    at_late_job: int  # parts that are centred on one, if there is any
    at_turn: int  # others that are centred where a crane turns back
    with_neighbour: int  # that take in what the next crane does at that time
    late_with_neighbour: int  # the same among those at a late job
    with_tail: int  # that take in the route's end


class Chosen(NamedTuple):
    """Scratch space."""

    jobs: Array  # the free jobs of the part at hand
    node_of: Array  # each job's node in it, as far as it is known; NO_NODE outside
    uses: Array  # by how many of the round's parts each job was set free
    late: Array  # the late jobs


class Choice(NamedTuple):
    jobs: int
    strings: int
    lowest_crane: int
    highest_crane: int
    late_job: int  # on which it is centred, or NONE


@portable
def choose(arrays: Arrays, work: Work, outline: Outline, chosen: Chosen, late_count: int, stream: int) -> Choice:
    """Fills `chosen.jobs`, and marks them FREE."""
    bits = random_bits(stream, 0)
    seed = _seed(arrays, chosen, late_count if bits & 255 < outline.at_late_job else 0, stream)
    is_late = work.end[seed] > arrays.jobs[seed].due
    if (bits >> 8) & 255 < outline.at_turn and not is_late:
        seed = _next_turn(arrays, work, seed)
    crane = crane_of(work, seed)
    choice, neighbour = Choice(0, 0, crane, crane, seed if is_late else NONE), crane + (1 if (bits >> 16) & 1 else -1)
    takes_neighbour = (bits >> 24) & 255 < (outline.late_with_neighbour if is_late else outline.with_neighbour)
    for string in range(4 * outline.jobs):
        own_bits, length = random_bits(stream, SEED_DRAWS + 1 + string), outline.long_string // 2
        if string == 0:
            job, length = seed, outline.long_string
        elif string == 1 and takes_neighbour and 0 <= neighbour < arrays.crane_count:
            job, length = _job_at_time(arrays, work, neighbour, work.end[seed]), 2 * length if is_late else length
        elif string == 2 and (bits >> 32) & 255 < outline.with_tail:
            job = job_at(work, depot_of(arrays, work, crane + 1) - 1)
        else:
            job = _nearby(chosen, choice.jobs, 4 + string // 2, own_bits)
            length = 1 + (((own_bits >> 41) & 255) * outline.short_string >> 8)
        if choice.jobs >= outline.jobs or choice.jobs + length + choice.strings + MOST_ROUTES >= MOST_NODES:
            break
        if 0 <= job < arrays.job_count and chosen.node_of[job] != FREE:
            choice = _free_string(arrays, work, chosen, choice, job, length, own_bits >> 50)
    return choice


@portable
def _seed(arrays: Arrays, chosen: Chosen, late_count: int, stream: int) -> int:
    """Of a few jobs, late ones if any are counted, the one that the round has used least."""
    best = -1
    for draw in range(SEED_DRAWS):
        bits = random_bits(stream, 1 + draw)
        job = int64(chosen.late[below(bits, late_count)]) if late_count else below(bits, arrays.job_count)
        if best < 0 or chosen.uses[job] < chosen.uses[best]:
            best = job
    return best


@portable
def _nearby(chosen: Chosen, count: int, reach: int, bits: int) -> int:
    """A number up to `reach` from that of a free job. Jobs are numbered by wagon."""
    offset = 1 + below(bits >> 20, reach)
    return int64(chosen.jobs[uint64(below(bits, count))]) + (offset if (bits >> 40) & 1 else -offset)


@portable
def _next_turn(arrays: Arrays, work: Work, job: int) -> int:
    """The next job at which its crane turns back or stops: only there can the gantry's way get shorter."""
    position, heading = position_of(work, job), 0
    for _ in range(FARTHEST_TURN):
        step = wagon_at(arrays, work, position + 1) - wagon_at(arrays, work, position)
        if step * heading < 0 or job_at(work, position + 1) >= arrays.job_count:
            break
        position, heading = position + 1, step if step else heading
    return job_at(work, position)


@portable
def _job_at_time(arrays: Arrays, work: Work, crane: int, time: int) -> int:
    """The crane's first job that ends after `time`, or else its last; its depot if it has none."""
    low, high = depot_of(arrays, work, crane), depot_of(arrays, work, crane + 1) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if work.end[job_at(work, middle)] <= time else (low, middle)
    return job_at(work, high)


@portable
def _free_string(
    arrays: Arrays, work: Work, chosen: Chosen, choice: Choice, job: int, length: int, bits: int
) -> Choice:
    """Up to `length` jobs in a row, `job` among them, unless their crane is too far from the part's others."""
    crane = crane_of(work, job)
    lowest, highest = min(crane, choice.lowest_crane), max(crane, choice.highest_crane)
    if highest - lowest >= MOST_ROUTES:
        return choice
    opening, closing = depot_of(arrays, work, crane), depot_of(arrays, work, crane + 1)
    first = max(opening + 1, min(position_of(work, job) - (((bits & 255) * length) >> 8), closing - length))
    count = choice.jobs
    for position in range(first, min(first + length, closing)):
        job = job_at(work, position)
        if chosen.node_of[job] != FREE:
            chosen.jobs[count], chosen.node_of[job] = job, FREE
            chosen.uses[job] += 1
            count += 1
    return Choice(count, choice.strings + 1, lowest, highest, choice.late_job)


@portable
def with_idle_neighbours(arrays: Arrays, work: Work, choice: Choice) -> Choice:
    """A crane with no job has no string that would take it into a part."""
    count, strings, lowest, highest, late_job = choice
    if lowest > 0 and highest - lowest + 1 < MOST_ROUTES and _is_idle(arrays, work, lowest - 1):
        lowest -= 1
    if highest + 1 < arrays.crane_count and highest - lowest + 1 < MOST_ROUTES and _is_idle(arrays, work, highest + 1):
        highest += 1
    return Choice(count, strings, lowest, highest, late_job)


@portable
def _is_idle(arrays: Arrays, work: Work, crane: int) -> bool:
    return depot_of(arrays, work, crane) + 1 == depot_of(arrays, work, crane + 1)
