"""A *window*: the consecutive legs of a plan that one thread works on. It costs the same at any size of day.

The thread has a copy of those legs, and refers to them by their *numbers*:

    one for each crane    its last leg before the window, which stays as it is
    the window's legs     in the plan's order
    spares                for the new legs of jobs that go by way of storage

Their order of priority is kept in a list of its own. The spares wait all along that list, so that one is always near.

A *link* names any leg of the plan. It is the leg's number if that is in the window, and otherwise OUTSIDE less its
position in the plan.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import WORD, Allocate, Array, Row, record_type
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.layout import LEG, DayArrays
from railgpu_kernels.days.stays import MOST_IN_STACK, STACKED

MOST_LEGS = 640  # In a window, of all three kinds.
MOST_TURNS_OF_FEW_CHAINS = 64  # Over all chains. Any more chains than that have one turn each.
MOST_COPIES_OF_MANY_CHAINS = 128  # To save memory, these give up a trial that changes more legs.
MOST_REMOVALS = 8  # The legs that one neighbour takes out.

BUCKETS = 256  # Of a window's index of spots. It has to be a power of 2.

OUTSIDE = -2
UNASSIGNED = -2  # The crane of a leg that has been taken out.

# How the host has cut a window, by positions in the plan.
WINDOW = record_type(
    first=np.int32,
    stop=np.int32,
    focus=np.int32,  # Each neighbour begins at a leg from here up to `focus_stop`.
    focus_stop=np.int32,
    frozen=np.int32,  # The legs from here on keep their order. They only show what a change does to later ones.
    spare_every=np.int32,  # There is a spare after every so many legs.
    looks_far=np.int32,  # 1 if most neighbours are to take a leg to quite another time.
)

# The positions in the plan of a crane's last leg before a window, and of its first after it, or NONE.
EDGE = record_type(before=np.int32, after=np.int32)

# Where a crane is, while the list is gone through.
CURSOR = record_type(
    delay=np.int64,  # By so much its last leg ends later than before the change.
    last_leg=np.int32,
)

# A leg that a neighbour takes out.
REMOVAL = record_type(
    leg=np.int32,
    centre=np.int32,  # It goes back into the list within `radius` positions of this one.
    radius=np.int32,
    fate=np.int32,  # See `ruin.py`.
    not_after=np.int32,  # The leg after which it must not be put back, or NONE.
)

# A leg has gone from one position of the list to another.
SHIFT = record_type(origin=np.int32, target=np.int32)

# The state of the present trial; see `journal.py`.
JOURNAL = record_type(
    cost=np.int64,  # The trial's changes to these two.
    lateness=np.int64,
    closing_cost=np.int64,  # See `costs.closing_cost`. This is before the trial,
    new_closing_cost=np.int64,  # and this after it.
    most_copies=np.int32,
    trial=np.int32,  # Trials are numbered from 1.
    saved_count=np.int32,
    shift_count=np.int32,
    removal_count=np.int32,
    first_marked=np.int32,  # All legs that have to be timed again lie from this position to the last.
    last_marked=np.int32,
    first_break=np.int32,  # Where the last search through the breaks began. The next will begin near it.
    avoided_spot=np.int32,  # The spot that the trial must not choose, or NONE.
)


class Window(NamedTuple):
    """What a thread reads of the day and of the whole plan."""

    day: DayArrays
    plan: Array
    event_positions: Array  # For each event, the position of its leg in the plan.
    stays: Array  # The plan's, in order of their lowest bays.
    first_stays: Array  # For each bay, where its stays begin.
    edges: Array  # By crane.
    first: int  # The window has the plan's legs from this position up to `stop`.
    stop: int
    size: int  # The length of its list.


class WindowWork(NamedTuple):
    """What a thread writes."""

    legs: Array  # By number.
    order: Array  # The list: the legs' numbers in order of priority.
    cursors: Array  # By crane.
    removals: Array
    journal: Array  # It has one element.
    copies: Array  # The legs as they were before the trial changed them.
    saved_numbers: Array  # Which leg each of those is a copy of.
    shifts: Array  # The trial's changes to the list.
    buckets: Array  # These two are the index of `stay_index.py`.
    next_entries: Array
    stack: Array  # The stays that `fitting.py` has found on one spot.


def most_copies(chains: int, legs: int = MOST_LEGS) -> int:
    """Return how many legs a trial of one of so many chains may change."""
    return legs if chains <= MOST_TURNS_OF_FEW_CHAINS else MOST_COPIES_OF_MANY_CHAINS


def allocate_work(
    day: DayArrays,
    threads: int,
    zeros: Allocate,
    legs: int = MOST_LEGS,
    shifts: int = MOST_REMOVALS,
) -> WindowWork:
    return WindowWork(
        legs=zeros((threads, legs), LEG),
        order=zeros((threads, legs), WORD),
        cursors=zeros((threads, max(1, day.crane_count)), CURSOR),
        removals=zeros((threads, MOST_REMOVALS), REMOVAL),
        journal=zeros((threads, 1), JOURNAL),
        copies=zeros((threads, most_copies(threads, legs)), LEG),
        saved_numbers=zeros((threads, most_copies(threads, legs)), WORD),
        shifts=zeros((threads, shifts), SHIFT),
        buckets=zeros((threads, BUCKETS if day.bay_count else 1), WORD),
        next_entries=zeros((threads, 2 * legs if day.bay_count else 1), WORD),
        stack=zeros((threads, MOST_IN_STACK if day.bay_count else 1), STACKED),
    )


@portable
def work_of(rows: WindowWork, thread: int) -> WindowWork:
    return WindowWork(
        rows.legs[thread],
        rows.order[thread],
        rows.cursors[thread],
        rows.removals[thread],
        rows.journal[thread],
        rows.copies[thread],
        rows.saved_numbers[thread],
        rows.shifts[thread],
        rows.buckets[thread],
        rows.next_entries[thread],
        rows.stack[thread],
    )


# Indexes are cast to unsigned below, since a signed index costs a test for wrap-around.


@portable
def leg_of(work: WindowWork, number: int) -> Row:
    return work.legs[uint64(number)]


@portable
def number_at(work: WindowWork, position: int) -> int:
    """Return the number of the leg at that position of the list."""
    return int64(work.order[uint64(position)])


@portable
def leg_at(work: WindowWork, position: int) -> Row:
    return leg_of(work, number_at(work, position))


@portable
def is_spare(leg: Row) -> bool:
    return leg.move == NONE


@portable
def is_on_crane(leg: Row) -> bool:
    """Tell whether it is in a crane's route. A train's leaving, a spare and a leg that was taken out are not."""
    return leg.crane >= 0


@portable
def is_inside(link: int) -> bool:
    """Tell whether the link is the number of a leg in the window."""
    return link >= 0


@portable
def plan_position_of(link: int) -> int:
    """The link has to name a leg outside the window."""
    return OUTSIDE - int64(link)


@portable
def move_row(window: Window, leg: Row) -> Row:
    """Return what the day says of the leg's move."""
    return window.day.moves[uint64(leg.move)]


@portable
def break_row(window: Window, index: int) -> Row:
    return window.day.breaks[uint64(index)]


@portable
def reach_of(window: Window, crane: int) -> Row:
    return window.day.reaches[uint64(crane)]


@portable
def last_leg_of(work: WindowWork, crane: int) -> int:
    """Return the number of the leg at which the crane's cursor is."""
    return int64(work.cursors[uint64(crane)].last_leg)


@portable
def link_for(window: Window, plan_position: int) -> int:
    """Return the link to the leg at that position of the plan. NONE stays NONE."""
    if window.first <= plan_position < window.stop:
        return int64(plan_position) - window.first + window.day.crane_count
    if plan_position == NONE:
        return NONE
    return OUTSIDE - int64(plan_position)


@portable
def end_of(window: Window, work: WindowWork, link: int) -> int:
    if is_inside(link):
        return int64(leg_of(work, link).end)
    return int64(window.plan[uint64(plan_position_of(link))].end)


@portable
def set_cursors_before(window: Window, work: WindowWork, position: int) -> None:
    """Put each crane's cursor at its last leg before that position of the list."""
    missing = (1 << window.day.crane_count) - 1  # It has a bit for each crane.
    while missing:
        position -= 1
        crane = int64(leg_at(work, position).crane)
        if crane >= 0 and missing & (1 << crane):
            missing ^= 1 << crane
            work.cursors[uint64(crane)].last_leg = number_at(work, position)
            work.cursors[uint64(crane)].delay = 0
