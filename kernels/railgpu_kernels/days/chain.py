"""One thread's work in a round on a day: simulated annealing in windows of the plan.

A *turn* is one chain's run on one window, and a step is one neighbour. During a turn the temperature falls:

    T = cold + (hot − cold) × (the share of the steps that are left)²

The chain then proposes the best legs that it has seen, if they are better than those that it was given.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.acceptance import draw_fine_threshold
from railgpu_kernels.core.arrays import Array, record_type
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.programs import Memory
from railgpu_kernels.core.random import Stream, seed_for
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.costs import DelayCosts
from railgpu_kernels.days.journal import begin_trial, keep_trial, take_back
from railgpu_kernels.days.layout import DayArrays
from railgpu_kernels.days.loading import list_length, load_window
from railgpu_kernels.days.neighbours import make_neighbour
from railgpu_kernels.days.proposing import write_proposal
from railgpu_kernels.days.retiming import retime, sort_by_start
from railgpu_kernels.days.ruin import Focus, draw_shape
from railgpu_kernels.days.window import Window, WindowWork, leg_of, link_for

SHARE_BITS = 8
SORTING_MARGIN = 2  # After a change, so many positions on either side of it are sorted too.

# The result of a turn.
OUTCOME = record_type(
    rise=np.int64,  # In energy, by its proposal. It is NEVER if there is none.
    evaluated=np.int64,  # The neighbours that were timed.
    edit_count=np.int64,
)


class WindowInputs(NamedTuple):
    plan: Array
    event_positions: Array  # For each event, the position of its leg in the plan.
    stays: Array  # These two are as in `Window`.
    first_stays: Array
    windows: Array
    edges: Array  # By window and crane.


class WindowProposals(NamedTuple):
    """Both have a row for each turn. The turns on one window are consecutive."""

    outcomes: Array
    edits: Array


class WindowRound(NamedTuple):
    """What the host decides for one round."""

    seed: int
    delay_costs: DelayCosts
    hot: int  # In DEGREEs.
    cold: int
    noise: int  # In the price of a gap.
    shakes: int  # 1 if a turn is to propose the legs with which it ends, however bad they are.
    window_count: int
    chains: int
    turns_per_chain: int
    turn_steps: int
    most_copies: int  # See `window.most_copies`.
    group_size: int  # So many consecutive turns draw the same shapes, so that the threads of a warp keep in step.


@portable
def anneal_windows(
    day: DayArrays, memory: Memory, settings: WindowRound, work: WindowWork, chain: int, first: int, stop: int
) -> None:
    """Run those of the chain's turns that make up the steps from `first` to `stop`."""
    inputs = memory.inputs
    for step in range(first, stop, settings.turn_steps):
        turn = step // settings.turn_steps * settings.chains + chain
        index = uint64(turn * settings.window_count // (settings.turns_per_chain * settings.chains))
        cut = inputs.windows[index]
        size = list_length(day, int64(cut.stop) - cut.first, int64(cut.spare_every))
        window = Window(
            day=day,
            plan=inputs.plan,
            event_positions=inputs.event_positions,
            stays=inputs.stays,
            first_stays=inputs.first_stays,
            edges=inputs.edges[index],
            first=int64(cut.first),
            stop=int64(cut.stop),
            size=size,
        )
        load_window(window, work, int64(cut.spare_every), settings.most_copies, settings.delay_costs)
        focus = Focus(
            _position_in_list(window, work, cut.focus),
            _position_in_list(window, work, cut.focus_stop),
            _position_in_list(window, work, cut.frozen),
            int64(cut.looks_far),
        )
        _anneal(window, work, settings, focus, memory.outputs, turn, min(settings.turn_steps, stop - step))


@portable
def _position_in_list(window: Window, work: WindowWork, plan_position: int) -> int:
    if plan_position >= window.stop:
        return window.size
    return int64(leg_of(work, link_for(window, plan_position)).position)


@portable
def _anneal(
    window: Window,
    work: WindowWork,
    settings: WindowRound,
    focus: Focus,
    proposals: WindowProposals,
    turn: int,
    steps: int,
) -> None:
    stream = Stream(seed_for(settings.seed, 0, turn))
    shared_stream = Stream(seed_for(settings.seed, 1, turn // settings.group_size))
    journal = work.journal[0]
    energy = 0  # Counted from that of the legs as they were given.
    least_energy = 0
    proposed_energy = NEVER
    edit_count = NONE
    evaluated = 0
    for step in range(steps):
        if window.day.halt[0]:
            break
        threshold = draw_fine_threshold(window.day.quantiles, stream, _temperature(settings, step, steps))
        rise = NEVER
        begin_trial(window, work)
        shape = draw_shape(window, focus, shared_stream)
        if make_neighbour(window, work, settings.delay_costs, focus, shape, settings.noise, stream):
            rise = retime(window, work, settings.delay_costs, threshold)
            evaluated += 1
        if rise > threshold:
            take_back(window, work)
        else:
            keep_trial(work)
            energy += rise
            first_sorted = max(focus.first, journal.first_marked - SORTING_MARGIN)
            sort_by_start(window, work, first_sorted, min(focus.stop, journal.last_marked + SORTING_MARGIN))
        is_to_be_proposed = (step == steps - 1) if settings.shakes else (energy < least_energy)
        if is_to_be_proposed:
            least_energy = energy
            edit_count = write_proposal(window, work, proposals.edits[uint64(turn)])
            proposed_energy = NEVER if edit_count == NONE else energy
    proposals.outcomes[uint64(turn)].rise = proposed_energy
    proposals.outcomes[uint64(turn)].evaluated = evaluated
    proposals.outcomes[uint64(turn)].edit_count = edit_count


@portable
def _temperature(settings: WindowRound, step: int, steps: int) -> int:
    share_left = ((steps - step) << SHARE_BITS) // steps
    squared = (share_left * share_left) >> SHARE_BITS
    return settings.cold + (((settings.hot - settings.cold) * squared) >> SHARE_BITS)
