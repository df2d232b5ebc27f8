"""A day's plan, and the *window* of it that a chain works on.

A *job* takes a container from one place to another, in one *leg* or by way of storage in two. So it has three *forms*,
numbered 3 × job + DIRECT, FIRST or LAST. Its *main* leg is the one that delivers. A train that makes way for the next
is a job too, done by no crane, which waits for all that touch that train. After the jobs come the cranes' starts.

A plan is a list of legs in order of priority, nearly that of time: each starts as soon as those before it allow.
A window is a stretch of that list, so it costs the same at any size of day. Its legs are numbered:

    heads    for each crane, its last leg before the window
    legs     those of the stretch, in the plan's order
    spares   for new legs; they wait in the list, so that one is always near

Times are milliseconds, and a place is given as the time to get there from 0.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import Array, Row, record_type
from railgpu_kernels.core.portable import int64, portable, uint64

DIRECT, FIRST, LAST = range(3)
OUTSIDE = -2  # a leg that is not in the window
LOOSE = -2  # the crane of a leg that has been taken out

MOST_LEGS = 640  # in a window, with heads and spares
MOST_EDITS = 320  # in a proposal
MOST_TAKEN = 8  # out, by one neighbour

FORM = record_type(
    release=np.int64,
    due=np.int64,
    offset=np.int64,  # the cost of a leg is weight × end − offset, and its crane's time
    weight=np.int32,
    handling=np.int32,
    pick_y=np.int32,
    drop_y=np.int32,
    leeway=np.int32,  # how far the gantry gets while the trolley crosses, in whole metres
    pick=np.int32,  # NONE where the plan chooses
    drop=np.int32,
    first_wait=np.int32,  # `links` has from here the ends that it waits for, and from there those that wait for it
    stop_wait=np.int32,
    first_follower=np.int32,
    stop_follower=np.int32,
    role=np.int8,
    must_move=np.int8,  # it may not be put back where it was
    has_truck=np.int8,  # one that comes by itself, and then waits
)

# A break. They are in order of their starts.
STAND = record_type(
    start=np.int64,
    end=np.int64,
    latest_end=np.int64,  # of it and all before it
    onward=np.int64,  # the trips from it through its crane's later breaks
    x=np.int32,
    crane=np.int32,
    next=np.int32,  # of its crane
)

REACH = record_type(lowest=np.int32, highest=np.int32)

LEG = record_type(
    start=np.int64,
    end=np.int64,
    cost=np.int64,
    lateness=np.int64,
    pick=np.int32,
    drop=np.int32,
    form=np.int32,  # NONE for a spare
    partner=np.int32,  # the job's other leg
    previous=np.int32,  # on its crane
    next=np.int32,
    pending=np.int32,  # its crane's next break
    position=np.int32,  # in the list
    saved=np.int32,  # the last neighbour that has kept a copy of it,
    marked=np.int32,  # and the last for which it had to be timed again
    crane=np.int16,
    moved=np.int16,  # in the list, since the window was loaded
)

# Positions in the plan. Neighbours begin at a leg of the focus, and leave those from `guard` on in their order.
WINDOW = record_type(
    first=np.int32,
    stop=np.int32,
    guard=np.int32,
    focus=np.int32,
    focus_stop=np.int32,
    spare_every=np.int32,
    looks_far=np.int32,  # 1: most neighbours take a leg to quite another time
)

# A leg as a proposal wants it. `after` is the form of the leg before it in the list.
EDIT = record_type(form=np.int32, after=np.int32, pick=np.int32, drop=np.int32, crane=np.int32)

# A chain's state of a crane while it times legs, of a leg that is to be put back, and of a change in the list.
TRACE = record_type(shift=np.int64, last=np.int32)
TAKEN = record_type(leg=np.int32, centre=np.int32, radius=np.int32, splits=np.int32, avoids=np.int32)
SLIDE = record_type(origin=np.int32, target=np.int32)

TRIAL = record_type(
    cost=np.int64,  # these two are the neighbour's changes
    lateness=np.int64,
    closing=np.int64,  # the cost of how the cranes leave the window
    new_closing=np.int64,
    number=np.int32,
    saved=np.int32,  # legs, and then slides
    slides=np.int32,
    taken=np.int32,
    first=np.int32,  # the positions that hold all marked legs
    last=np.int32,
    stand=np.int32,  # the first that may still matter
)


class Terms(NamedTuple):
    """A day's constants."""

    cranes: int
    stands: int
    metre: int
    gap: int
    road: int
    longest_trip: int
    crane_weight: int
    makespan_weight: int


class DaySize(NamedTuple):
    """The lengths of its tables."""

    forms: int = 3
    links: int = 1
    stands: int = 1
    cranes: int = 1


class WindowTables(NamedTuple):
    """The day, its plan and a round's windows. Chains only read them."""

    forms: Array
    links: Array  # each an *end*: 2 × job for the leg that takes its container away, plus 1 for its main leg
    stands: Array
    reaches: Array
    plan: Array
    seats: Array  # for each end, its leg's position in the plan
    windows: Array
    edges: Array  # for each window and crane, the positions of its legs before and after it
    quantiles: Array  # these two as in `Arrays`
    halt: Array


class Window(NamedTuple):
    tables: WindowTables
    terms: Terms
    edges: Array
    first: int
    stop: int
    size: int  # of its list


class WindowWork(NamedTuple):
    """One chain's scratch space."""

    legs: Array
    copies: Array  # of the saved legs, each with its number as its `position`
    order: Array  # the list
    slides: Array
    taken: Array
    cranes: Array
    trials: Array  # one


class Outlook(NamedTuple):
    """What a millisecond is taken to be worth, in cost, where a chain cannot see or will not look."""

    lateness: int
    edge: int  # of a crane's delay at the end of the window
    push: int  # of the delay that an insertion gives the next leg
    hope: int  # at most, of a crane that has become earlier
    fear: int  # at least, of one that has become later


class WindowRound(NamedTuple):
    """What the host decides for one round."""

    stream: int
    terms: Terms
    outlook: Outlook
    hot: int  # temperatures at the two ends of a turn
    cold: int
    noise: int  # in the price of a place to put a leg back
    wanders: int  # 1: a turn proposes where it ends, and not the best that it has seen
    edits: int  # the most in a proposal
    windows: int
    chains: int
    turns: int  # of each chain
    turn_steps: int


@portable
def leg_of(work: WindowWork, number: int) -> Row:
    return work.legs[uint64(number)]


@portable
def listed(work: WindowWork, position: int) -> int:
    return int64(work.order[uint64(position)])


@portable
def form_of(window: Window, leg: Row) -> Row:
    return window.tables.forms[uint64(leg.form)]


@portable
def number_at(window: Window, position: int) -> int:
    """The window's number for the leg at a position of the plan."""
    return position - window.first + window.terms.cranes if window.first <= position < window.stop else OUTSIDE


@portable
def trip(x: int, y: int, other_x: int, other_y: int) -> int:
    return max(abs(int64(x) - other_x), abs(int64(y) - other_y))


@portable
def clamp(value: int, lowest: int, highest: int) -> int:
    return min(max(int64(value), lowest), highest)


@portable
def copy_leg(source: Row, target: Row) -> None:
    """All that a neighbour can change, but the position."""
    target.start, target.end, target.cost, target.lateness = source.start, source.end, source.cost, source.lateness
    target.pick, target.drop, target.form, target.partner = source.pick, source.drop, source.form, source.partner
    target.previous, target.next, target.pending = source.previous, source.next, source.pending
    target.crane, target.moved = source.crane, source.moved
