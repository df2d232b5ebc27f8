"""The sizes and temperatures of the rounds on a day.

Temperatures are in 1/1000 of `Scales.temperature`. The *effort* of a round is its steps for each leg of a focus.
"""

from typing import NamedTuple


class RoundKind(NamedTuple):
    focus: int  # In legs.
    hot: int  # The temperature at the beginning of a turn.


class DayParameters(NamedTuple):
    cold: int = 3  # The temperature at the end of a turn.
    delay_round_every: int = 3  # One round in so many looks at the longest delays,
    legs_per_delay: int = 40  # at one of them for every so many legs.

    # The effort grows from round to round, so that a short run has been everywhere.
    first_effort: int = 5
    percent_before_growth: int = 60  # Rounds have to cover so much of the plan before it grows. A week takes several.
    least_turn: int = 24  # Fewer steps are not worth loading a window for,
    least_round: int = 2000  # and fewer over all turns are not worth the host's work for a round.

    # Thousands of chains share a few windows. So each has short turns, which want a small focus and half the heat.
    most_overlap: int = 4  # Of windows, at any leg.
    focus_of_many_chains: int = 24
    # A turn cannot be much shorter. So the first rounds leave some of very many chains idle, and a short run ends some.
    first_chains: int = 128

    # A small plan that has stalled is *shaken*: annealed whole at a high temperature, and kept however it comes out.
    most_legs_to_shake: int = 240
    patience: int = 15  # The steps without gain before a shake, as a multiple of the square of the legs.
    shake_hot: int = 2000  # It is in turn 4, 9 and 1 times this.
    shake_effort: int = 20

    fewest_legs_of_long_plan: int = 2000


PARAMETERS = DayParameters()


class PlanClass(NamedTuple):
    """The rounds for one class of plans."""

    round_kinds: tuple[RoundKind, ...]  # They take turns.
    most_effort: int
    growth_percent: int
    margin: int = 80  # The legs on either side of a focus.
    at_delays: RoundKind = RoundKind(focus=8, hot=100)


USUAL = PlanClass(
    round_kinds=(
        RoundKind(focus=24, hot=60),
        RoundKind(focus=48, hot=60),
        RoundKind(focus=24, hot=200),
        RoundKind(focus=96, hot=40),
        RoundKind(focus=16, hot=600),
        RoundKind(focus=48, hot=120),
        RoundKind(focus=32, hot=30),
    ),
    most_effort=150,
    growth_percent=105,
)
SMALL = USUAL._replace(most_effort=1000, growth_percent=115)
# Rounds come by less often in a plan of several days, so each looks further.
LONG = USUAL._replace(margin=200, at_delays=RoundKind(focus=24, hot=60))
# Where the makespan decides, as in a hub, every leg bears on the result. Long turns on the whole plan then do best.
HUB = PlanClass(
    round_kinds=(
        RoundKind(focus=PARAMETERS.most_legs_to_shake, hot=150),
        RoundKind(focus=PARAMETERS.most_legs_to_shake, hot=80),
        RoundKind(focus=48, hot=120),
    ),
    most_effort=4000,
    growth_percent=130,
)
