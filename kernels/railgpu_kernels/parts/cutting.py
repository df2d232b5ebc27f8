"""Writes a dispatched plan's parts into their tables."""

from typing import NamedTuple

from railgpu_kernels.decoding.routes import is_free
from railgpu_kernels.parts.choosing import Choice, Chosen, Outline, choose, with_idle_neighbours
from railgpu_kernels.parts.pricing import penalty_of
from railgpu_kernels.parts.stretches import Stretch, coarse, head_of, start_of, stretch_of, write_stretch
from railgpu_kernels.state.layout import NEVER, NONE, Array, Arrays, Row, Work
from railgpu_kernels.state.parts import ENDLESS, NO_NODE, Part, PartTables, Prices
from railgpu_kernels.state.plans import crane_of, depot_of, job_at, move_at, position_of
from railgpu_kernels.state.portable import int64, portable, uint64
from railgpu_kernels.state.randomness import random_bits


class Cut(NamedTuple):
    """What the host decides for a round's parts."""

    stream: int
    parts: int
    outline: Outline
    coarsening: int  # bits that are dropped from each time


class _Draft(NamedTuple):
    """A part while it is written."""

    part: Part
    first_crane: int
    node_of: Array
    coarsening: int


@portable
def cut_parts(arrays: Arrays, work: Work, prices: Prices, cut: Cut, chosen: Chosen, tables: PartTables) -> int:
    """Returns how many nodes they have in all."""
    late_count, first = 0, 0
    for job in range(arrays.job_count):
        chosen.uses[job], chosen.node_of[job] = 0, NO_NODE
        if work.end[job] > arrays.jobs[job].due:
            chosen.late[late_count], late_count = job, late_count + 1
    for index in range(cut.parts):
        choice = choose(arrays, work, cut.outline, chosen, late_count, random_bits(cut.stream, (3 << 32) + index))
        choice = with_idle_neighbours(arrays, work, choice)
        routes = choice.highest_crane - choice.lowest_crane + 1
        part = Part(tables.nodes[first:], tables.moves[2 * first :], routes, choice.jobs, 0)
        draft, header = _Draft(part, choice.lowest_crane, chosen.node_of, cut.coarsening), tables.parts[index]
        header.first, header.routes, header.free = first, routes, choice.jobs
        header.penalty = 0 if choice.late_job == NONE else penalty_of(prices, choice.late_job)
        header.nodes = _write_part(arrays, work, prices, chosen.jobs, choice, draft)
        first += header.nodes
    return first


@portable
def _write_part(arrays: Arrays, work: Work, prices: Prices, jobs: Array, choice: Choice, draft: _Draft) -> int:
    """Returns its size."""
    _sort(jobs, choice.jobs)
    for index in range(choice.jobs):
        draft.node_of[jobs[index]] = draft.part.routes + index
    size = draft.part.routes + choice.jobs
    for route in range(draft.part.routes):
        size = _write_route(arrays, work, prices, draft, route, size)
    for index in range(choice.jobs):
        _write_job(arrays, work, prices, draft, int64(jobs[index]))
    opening, closing = depot_of(arrays, work, choice.lowest_crane), depot_of(arrays, work, choice.highest_crane + 1)
    for position in range(opening, closing):
        draft.node_of[job_at(work, position)] = NO_NODE
    return size


@portable
def _sort(jobs: Array, count: int) -> None:
    for index in range(1, count):
        job, place = jobs[index], index
        while place > 0 and jobs[place - 1] > job:
            jobs[place], place = jobs[place - 1], place - 1
        jobs[place] = job


@portable
def _write_route(arrays: Arrays, work: Work, prices: Prices, draft: _Draft, route: int, size: int) -> int:
    """Link the route's nodes, and write those that are fixed. Returns the part's new size."""
    nodes, crane, previous = draft.part.nodes, draft.first_crane + route, 2 * route
    opening, closing = depot_of(arrays, work, crane), depot_of(arrays, work, crane + 1)
    position = opening
    while position < closing:
        move, stop = 2 * int64(draft.node_of[job_at(work, position)]) + (move_at(work, position) & 1), position + 1
        if position == opening or move >> 1 == NO_NODE:
            move, size = (2 * route, size) if position == opening else (2 * size, size + 1)
            stop = _pin(work, draft.node_of, move >> 1, position, closing)
            if position == opening:
                stretch = head_of(arrays, work, stop - 1)
            else:
                stretch = stretch_of(arrays, work, prices, position, stop)
            write_stretch(arrays, stretch, draft.coarsening, draft.part.moves[move])
        nodes[move >> 1].first_job, nodes[move >> 1].last_job = job_at(work, position), job_at(work, stop - 1)
        nodes[previous >> 1].next, nodes[move >> 1].previous = move, previous
        previous, position = move, stop
    nodes[previous >> 1].next, nodes[route].previous = 2 * route, previous
    nodes[route].first_job, nodes[route].floor = job_at(work, closing), coarse(prices.floors[crane], draft.coarsening)
    return size


@portable
def _pin(work: Work, node_of: Array, node: int, first: int, closing: int) -> int:
    """Give `node` the jobs from position `first` up to the next free one, and return that position."""
    position = first
    while position == first or (position < closing and node_of[job_at(work, position)] == NO_NODE):
        node_of[job_at(work, position)] = node
        position += 1
    return position


@portable
def _write_job(arrays: Arrays, work: Work, prices: Prices, draft: _Draft, job: int) -> None:
    facts, node, route = arrays.jobs[job], int64(draft.node_of[job]), crane_of(work, job) - draft.first_crane
    row = draft.part.nodes[node]
    row.lowest_route = max(int64(facts.lowest_crane) - draft.first_crane, route - 1, 0)
    row.highest_route = min(int64(facts.highest_crane) - draft.first_crane, route + 1, draft.part.routes - 1)
    rehandling = _write_partner(arrays, work, draft, job, row)
    release, due = _write_precedences(arrays, work, draft, job, row)
    for form in range(2):
        move, now = 2 * job + form, move_at(work, position_of(work, job)) & 1
        own = arrays.moves[move].duration
        duration, latest = max(1, own + (form - now) * rehandling), max(release, due - own)
        stretch = Stretch(move, move, duration, release, latest, penalty_of(prices, job))
        write_stretch(arrays, stretch, draft.coarsening, draft.part.moves[2 * node + form])


@portable
def _write_partner(arrays: Arrays, work: Work, draft: _Draft, job: int, row: Row) -> int:
    """Returns what re-handling adds to a partner that is not free, with which the job is charged instead."""
    partner = int64(arrays.jobs[job].partner)
    row.inbound, row.partner, row.rehandling = arrays.jobs[job].inbound, NO_NODE, 0
    if partner == NONE:
        row.partner_start = -1 if row.inbound else ENDLESS  # which leads to the plain form everywhere
        return 0
    row.partner = _node_beside(work, draft, job, partner)
    row.partner_start = coarse(start_of(arrays, work, partner), draft.coarsening)
    rehandling = arrays.moves[2 * partner + 1].duration - arrays.moves[2 * partner].duration
    if not is_free(draft.part, int64(row.partner)):
        return rehandling
    row.rehandling = coarse(rehandling, draft.coarsening)
    return 0


@portable
def _write_precedences(arrays: Arrays, work: Work, draft: _Draft, job: int, row: Row) -> tuple[int, int]:
    """Returns the job's release and due time, narrowed by the predecessors and successors that are no nodes."""
    facts = arrays.jobs[job]
    release, due, after, before = facts.release, facts.due, -1, NEVER
    row.predecessor = row.successor = NO_NODE
    for entry in range(facts.first_predecessor, facts.end_of_successors):
        other, leads = int64(arrays.precedences[uint64(entry)]), entry < facts.first_successor
        node, start = _node_beside(work, draft, job, other), start_of(arrays, work, other)
        if node == NO_NODE:
            release, due = (max(release, work.end[other]), due) if leads else (release, min(due, start))
        elif leads and start > after:
            row.predecessor, after = node, start
        elif not leads and start < before:
            row.successor, before = node, start
    return release, due


@portable
def _node_beside(work: Work, draft: _Draft, job: int, other: int) -> int:
    """The node whose arrival tells whether `job` goes before `other`. Another crane's stretch is too long to tell."""
    node = int64(draft.node_of[other])
    return node if is_free(draft.part, node) or crane_of(work, other) == crane_of(work, job) else NO_NODE
