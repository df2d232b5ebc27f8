"""What a millisecond of delay costs in a day's plan. All temperatures and guesses of a round follow from that."""

from typing import NamedTuple

import numpy as np

from railgpu.encoding.days.arrays import EncodedDay
from railgpu.encoding.problems import Solution
from railgpu.methods.days.rule import move_time
from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.days.costs import DelayCosts


class ScaleParameters(NamedTuple):
    """The first three are the fields of `DelayCosts`, in percent of what a crane's delay costs on average."""

    at_window_end: int = 30
    of_next_leg: int = 30
    most_gain: int = 200
    least_loss: int = 50  # In percent of a crane's share of the makespan's weight.
    lateness: int = 30  # As a multiple of the cost's total weight.
    stubborn_lateness: int = 300  # The same in every other round, while the plan is late.
    noise: int = 10  # In percent of what it costs to delay a crane by a typical move.


PARAMETERS = ScaleParameters()
HOTTEST = 1 << 42  # An acceptance threshold would overflow beyond it.


class Scales(NamedTuple):
    temperature: int  # In DEGREEs. At this, a delay by a typical move is often accepted.
    noise: int
    delay_costs: DelayCosts


def scales_for(day: EncodedDay, solution: Solution, round_number: int) -> Scales:
    crane_count = day.arrays.crane_count
    legs = solution.plan[crane_count:]
    moves = day.arrays.moves[legs["move"]]
    total_weight = max(1, day.total_weight)
    # A crane's delay holds up every truck that waits for it. By Little's law, their number is their wait ÷ the time.
    weighted_wait = int(((legs["end"] - moves["release"]) * moves["felt_weight"] * moves["has_truck"]).sum())
    usual_cost = total_weight + weighted_wait // (int(legs["end"].max(initial=1)) * crane_count)
    is_late = solution.score.lateness > 0
    lateness = total_weight * PARAMETERS.lateness
    if is_late and round_number % 2:
        lateness = total_weight * PARAMETERS.stubborn_lateness
    least_loss = 0
    if _is_work_always_waiting(legs, moves):
        least_loss = day.arrays.makespan_weight * PARAMETERS.least_loss // 100 // crane_count
    delay_costs = DelayCosts(
        lateness=lateness,
        at_window_end=usual_cost * PARAMETERS.at_window_end // 100,
        of_next_leg=usual_cost * PARAMETERS.of_next_leg // 100,
        most_gain=usual_cost * PARAMETERS.most_gain // 100 + (lateness if is_late else 0),
        least_loss=least_loss,
    )
    move_cost = usual_cost * move_time(day)
    return Scales(min(HOTTEST, DEGREE * move_cost), move_cost * PARAMETERS.noise // 100, delay_costs)


def _is_work_always_waiting(legs: Array, moves: Array) -> bool:
    """Tell whether all work is there before half of it has begun, so that no crane ever makes up for a delay."""
    if not len(legs):
        return False
    half = len(legs) // 2
    return moves["release"].max() <= np.partition(legs["start"], half)[half]
