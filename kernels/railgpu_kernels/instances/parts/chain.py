"""The second stage of a round: each lane anneals one part for one turn.

A neighbour is a ruin and recreate (Schrimpf, Schneider, Stamm-Wilbrandt and Dueck 2000), and a step is one position
that a removed job is offered. During the turn the temperature falls to 0. The lane reports the best routes that it has
seen, other than those that it was given.

How many jobs a ruin removes, and which of them is put back next, is drawn from a stream that all turns of the round
share. So all lanes take the same path through the code.
"""

from typing import NamedTuple

from railgpu_kernels.core.acceptance import cooled, draw_threshold
from railgpu_kernels.core.lanes import (
    Lanes,
    LaneTable,
    Mask,
    Tile,
    column_in,
    full_like,
    gather,
    gather_record,
    scatter,
    table_in,
    where,
)
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.programs import Memory
from railgpu_kernels.core.random import Stream, below, chance, seed_for
from railgpu_kernels.instances.dispatch.layout import PLAIN, REHANDLED, Arrays, move_of
from railgpu_kernels.instances.parts.part import (
    FOR_ALL_TURNS,
    FOR_ONE_TURN,
    MOST_NODES,
    MOST_POSITIONS,
    NO_PROPOSAL,
    NodeStop,
    PartRound,
    PartScratch,
    Rules,
    is_free,
)
from railgpu_kernels.instances.parts.recreate import (
    Insertion,
    Modes,
    cheapest_insertion,
    in_mode,
    insert,
    time_routes,
)
from railgpu_kernels.instances.parts.routes import Times, energy_of
from railgpu_kernels.instances.parts.ruin import MOST_REMOVED, TWO_STRINGS, any_free_node, remove_string, second_node

# Where each of a lane's tables begins in its tile.
KEPT_AT = 0
TRIAL_AT = KEPT_AT + MOST_POSITIONS * len(NodeStop._fields)
TIMES_AT = TRIAL_AT + MOST_POSITIONS * len(NodeStop._fields)
GIVEN_AT = TIMES_AT + MOST_POSITIONS * len(Times._fields)
BEST_AT = GIVEN_AT + MOST_POSITIONS
REMOVED_AT = BEST_AT + MOST_POSITIONS
TILE_WORDS = REMOVED_AT + MOST_REMOVED


class Turn(NamedTuple):
    """What a lane works with."""

    kept: LaneTable[NodeStop]  # The routes that it has accepted last.
    trial: LaneTable[NodeStop]  # The neighbour.
    times: LaneTable[Times]  # Of the neighbour's stops.
    given: LaneTable[Lanes]  # The nodes in the order in which they were cut,
    best: LaneTable[Lanes]  # and in the best other order so far.
    removed: LaneTable[Lanes]  # The nodes that the neighbour still lacks.
    first_node: Lanes  # Of its part, in the scratch arrays.
    free_count: Lanes
    own_stream: Stream
    common_stream: Stream


class Ruin(NamedTuple):
    removed: int  # How many jobs.
    is_valid: Mask


@portable
def anneal_part(arrays: Arrays, memory: Memory, settings: PartRound, tile: Tile, number: Lanes) -> None:
    """Run the turn with that number, and write what it has found into the scratch arrays."""
    scratch = memory.scratch
    length = settings.shape.positions
    part = number >> settings.turns.sharing_bits
    turn = Turn(
        kept=table_in(tile, KEPT_AT, NodeStop),
        trial=table_in(tile, TRIAL_AT, NodeStop),
        times=table_in(tile, TIMES_AT, Times),
        given=column_in(tile, GIVEN_AT),
        best=column_in(tile, BEST_AT),
        removed=column_in(tile, REMOVED_AT),
        first_node=part * MOST_NODES,
        free_count=gather(scratch.free_counts, part),
        own_stream=Stream(seed_for(settings.seed, FOR_ONE_TURN, number)),
        common_stream=Stream(seed_for(settings.seed, FOR_ALL_TURNS, 0)),
    )
    _load(scratch, turn, part, length)
    given_energy = energy_of(turn.kept, length, settings.weights)
    energy = given_energy
    least = full_like(number, NO_PROPOSAL)
    places = full_like(number, 0)
    step = 0
    while step + length <= settings.turns.steps:
        ruin = _ruin(arrays, turn, settings)
        is_valid = ruin.is_valid
        for missing in range(ruin.removed, 0, -1):
            insertion = _put_one_back(scratch, turn, settings, missing)
            places += where(is_valid, insertion.places, 0)
            is_valid &= insertion.position > 0
            step += length - missing
        trial_energy = energy_of(turn.trial, length, settings.weights)
        temperature = cooled(
            gather(scratch.temperatures, part), 0, min(step, settings.turns.steps), settings.turns.steps
        )
        threshold = draw_threshold(arrays.quantiles, turn.own_stream, temperature)
        is_accepted = is_valid & (trial_energy - energy <= threshold)
        is_best = is_accepted & (trial_energy < least) & _differs_from_given(turn, length)
        _keep(turn, length, is_accepted, is_best)
        energy = where(is_accepted, trial_energy, energy)
        least = where(is_best, trial_energy, least)
    scatter(scratch.rises, number, where(least == NO_PROPOSAL, NO_PROPOSAL, least - given_energy))
    scatter(scratch.places, number, places)
    for position in range(length):
        scatter(scratch.best_nodes, number * MOST_POSITIONS + position, turn.best[position])


@portable
def _load(scratch: PartScratch, turn: Turn, part: Lanes, length: int) -> None:
    for position in range(length):
        move = gather(scratch.cut_moves, part * MOST_POSITIONS + position)
        stop = gather_record(NodeStop, scratch.stops, move_of(turn.first_node, PLAIN) + move)
        turn.kept[position] = stop
        turn.given[position] = stop.node
        turn.best[position] = stop.node


@portable
def _ruin(arrays: Arrays, turn: Turn, settings: PartRound) -> Ruin:
    """Make the trial a copy of the kept routes without one string, or mostly two."""
    length = settings.shape.positions
    count = 1 + below(turn.common_stream, settings.longest_ruin)
    wanted = any_free_node(turn.own_stream, turn.free_count)
    is_valid = remove_string(turn.kept, turn.trial, length, turn.free_count, wanted, count, turn.removed, 0)
    if arrays.job_count > 1 and chance(turn.common_stream, TWO_STRINGS):
        more = 1 + below(turn.common_stream, settings.longest_ruin)
        wanted = second_node(turn.own_stream, turn.free_count, wanted)
        length -= count
        is_valid &= remove_string(turn.trial, turn.trial, length, turn.free_count, wanted, more, turn.removed, count)
        count += more
    return Ruin(count, is_valid)


@portable
def _stop_of(scratch: PartScratch, turn: Turn, node: Lanes, mode: Lanes) -> NodeStop:
    return gather_record(NodeStop, scratch.stops, move_of(turn.first_node + node, mode))


@portable
def _put_one_back(scratch: PartScratch, turn: Turn, settings: PartRound, missing: int) -> Insertion:
    """Insert any one of the `missing` jobs into the trial."""
    length = settings.shape.positions - missing
    chosen = below(turn.common_stream, missing)
    node = turn.removed[chosen]
    turn.removed[chosen] = turn.removed[missing - 1]

    rules = gather_record(Rules, scratch.rules, turn.first_node + node)
    is_inbound = rules.is_inbound == 1
    mode_before = where(is_inbound, REHANDLED, PLAIN)
    mode_after = where(is_inbound, PLAIN, REHANDLED)
    before = _stop_of(scratch, turn, node, mode_before)
    after = in_mode(before, _stop_of(scratch, turn, node, mode_after))
    surcharge = settings.weights.busy * rules.rehandling
    modes = Modes(before, after, where(is_inbound, surcharge, 0), where(is_inbound, 0, surcharge))

    bounds = time_routes(turn.trial, turn.times, length, rules)
    blink = below(turn.own_stream, length)
    insertion = cheapest_insertion(turn.trial, turn.times, length, settings.weights, modes, rules, bounds, blink)

    position = max(insertion.position, 1)
    goes_first = turn.times[position - 1].end <= bounds.partner
    # A job without a free partner stands in for it, which changes nothing.
    partner_node = where(is_free(rules.partner, turn.free_count), rules.partner, node)
    partner = _stop_of(scratch, turn, partner_node, where(goes_first, mode_before, mode_after))
    insert(turn.trial, length, position, where(goes_first, before, after), partner)
    return insertion


@portable
def _differs_from_given(turn: Turn, length: int) -> Mask:
    differences = full_like(turn.free_count, 0)
    for position in range(length):
        differences |= turn.trial[position].node ^ turn.given[position]
    return differences != 0


@portable
def _keep(turn: Turn, length: int, is_accepted: Mask, is_best: Mask) -> None:
    for position in range(length):
        stop = turn.trial[position]
        turn.kept[position] = where(is_accepted, stop, turn.kept[position])
        turn.best[position] = where(is_best, stop.node, turn.best[position])
