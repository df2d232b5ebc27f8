"""A chain on a day: simulated annealing in a window of the plan.

A step is one neighbour. In a turn the temperature falls, and the chain proposes the edits that make the best plan that
it has seen, if that is better than the one that it was given.
"""

from railgpu_kernels.core.acceptance import QUANTILE_COUNT, threshold_at
from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.random import LOW_31_BITS, Stream, below, seed_for
from railgpu_kernels.decoding.windows import load_window, retime, sort_by_start, window_at
from railgpu_kernels.neighbours.choosing import Focus
from railgpu_kernels.neighbours.journeys import make_neighbour
from railgpu_kernels.state.layout import NEVER, NONE
from railgpu_kernels.state.settings import Proposals
from railgpu_kernels.state.trials import begin_trial, take_back
from railgpu_kernels.state.windows import Window, WindowRound, WindowTables, WindowWork, leg_of, listed, number_at


@portable
def window_chain(
    tables: WindowTables,
    work: WindowWork,
    settings: WindowRound,
    proposals: Proposals,
    chain: int,
    first: int,
    stop: int,
) -> None:
    """One chain's turns from step `first` to `stop`."""
    for step in range(first, stop, settings.turn_steps):
        turn = step // settings.turn_steps * settings.chains + chain
        outcome, edits = proposals.outcomes[uint64(turn)], proposals.details[uint64(turn * (settings.edits + 1)) :]
        origin = turn * settings.windows // (settings.turns * settings.chains)
        window, row = window_at(tables, settings.terms, origin), tables.windows[uint64(origin)]
        load_window(window, work, int64(row.spare_every), settings.outlook)
        focus = Focus(
            _position(window, work, row.focus),
            _position(window, work, row.focus_stop),
            _position(window, work, row.guard),
            int64(row.looks_far),
        )
        steps = min(settings.turn_steps, stop - step)
        outcome.origin = origin
        outcome.value, outcome.evaluated = _anneal(window, work, settings, focus, turn, steps, edits)


@portable
def _position(window: Window, work: WindowWork, seat: int) -> int:
    return int64(leg_of(work, number_at(window, int64(seat))).position) if seat < window.stop else window.size


@portable
def _anneal(
    window: Window, work: WindowWork, settings: WindowRound, focus: Focus, turn: int, steps: int, edits: Array
) -> tuple[int, int]:
    """Writes its proposal into `edits`, and returns its change in energy and the neighbours that were timed."""
    stream = Stream(seed_for(settings.stream & LOW_31_BITS, 0, turn))
    trial, outlook = work.trials[0], settings.outlook
    energy, least, proposed, evaluated = 0, 0, NEVER, 0
    for step in range(steps):
        if window.tables.halt[0]:
            break
        left = ((steps - step) << 8) // steps
        temperature = settings.cold + ((settings.hot - settings.cold) * (left * left >> 8) >> 8)
        ceiling, rise = threshold_at(window.tables.quantiles, below(stream, QUANTILE_COUNT), temperature), NEVER
        begin_trial(window, work)
        if make_neighbour(window, work, outlook, focus, settings.noise, stream):
            rise, evaluated = retime(window, work, outlook, ceiling), evaluated + 1
        if rise > ceiling:
            take_back(work)
        else:
            energy, trial.closing = energy + rise, trial.new_closing
            sort_by_start(window, work, max(focus.first, trial.first - 2), min(focus.stop, trial.last + 2))
        if (step == steps - 1) if settings.wanders else energy < least:
            least, proposed = energy, energy if _propose(window, work, edits, settings.edits) else NEVER
    return proposed, evaluated


@portable
def _propose(window: Window, work: WindowWork, edits: Array, most: int) -> bool:
    """Write an edit for each leg that differs from the plan's, and NONE after the last. False if they are too many."""
    count, kept, after = 0, 0, int64(window.tables.plan[uint64(window.first - 1)].form)
    for position in range(window.terms.cranes, window.size):
        number = listed(work, position)
        leg = leg_of(work, number)
        if leg.form == NONE:
            continue
        if _is_as_planned(window, leg, number) and (
            not leg.moved or kept < number < _next_unmoved(window, work, position)
        ):
            kept = number
        elif count == most:
            return False
        else:
            edit, count = edits[uint64(count)], count + 1
            edit.form, edit.after, edit.pick, edit.drop, edit.crane = leg.form, after, leg.pick, leg.drop, leg.crane
        after = int64(leg.form)
    edits[uint64(count)].form = NONE
    return True


@portable
def _is_as_planned(window: Window, leg: Row, number: int) -> bool:
    seat = number - window.terms.cranes + window.first
    planned = window.tables.plan[uint64(min(seat, window.stop - 1))]
    is_same = (leg.form, leg.pick, leg.drop, leg.crane) == (planned.form, planned.pick, planned.drop, planned.crane)
    return seat < window.stop and is_same


@portable
def _next_unmoved(window: Window, work: WindowWork, position: int) -> int:
    """Its number, or one more than the next in the list has, if that was moved too."""
    for later in range(position + 1, window.size):
        leg = leg_of(work, listed(work, later))
        if leg.form != NONE and not leg.moved:
            return min(listed(work, later), listed(work, position) + 4)
    return listed(work, position) + 4
