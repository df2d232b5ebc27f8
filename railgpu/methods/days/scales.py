"""What a millisecond is worth in a day's plan, from which all temperatures and guesses follow."""

from typing import NamedTuple, Self

import numpy as np

from railgpu.encoding.days import EncodedDay
from railgpu.encoding.plans import Solution
from railgpu.methods.days.rule import move_time
from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.state.windows import Outlook

LATENESS_WEIGHTS = (30, 300)  # times the sum of the objective's, in turn; the second only while the plan is late
MOST_TEMPERATURE = 1 << 42
EDGE, PUSH, HOPE = 30, 30, 200  # `Outlook`'s, in percent of what a crane's delay costs on average
FEAR = 50  # in percent of a crane's share of the makespan's weight; only where no crane ever waits for work


class Scales(NamedTuple):
    temperature: int  # at which the delay of a typical move's length is often accepted
    noise: int
    outlook: Outlook

    @classmethod
    def of(cls, day: EncodedDay, solution: Solution, number: int) -> Self:
        """For the round of that number."""
        terms, legs, weight = day.terms, solution.plan[day.terms.cranes :], max(1, day.weight)
        forms, makespan = day.forms[legs["form"]], int(legs["end"].max(initial=1))
        # A delay holds up every truck that waits, and by Little's law so many do.
        waiting = ((legs["end"] - forms["release"]) * forms["weight"] * forms["has_truck"]).sum()
        worth = weight + int(waiting) // (makespan * terms.cranes)
        lateness = weight * LATENESS_WEIGHTS[number % 2 if solution.cost.lateness else 0]
        is_tight = (
            len(legs) > 0 and forms["release"].max() <= np.partition(legs["start"], len(legs) // 2)[len(legs) // 2]
        )
        outlook = Outlook(
            lateness=lateness,
            edge=worth * EDGE // 100,
            push=worth * PUSH // 100,
            hope=worth * HOPE // 100 + (lateness if solution.cost.lateness else 0),
            fear=terms.makespan_weight * FEAR // 100 // terms.cranes if is_tight else 0,
        )
        typical = worth * move_time(day)
        return cls(min(MOST_TEMPERATURE, DEGREE * typical), typical // 10, outlook)
