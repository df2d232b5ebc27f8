"""How a round in lanes is divided into turns.

A round has a number of *subproblems*, such as the parts of a plan. A *turn* is one chain's short annealing run on one
of them. The back end runs a round in three stages, each spread over all its threads:

    prepare   one thread for each subproblem sets it up
    anneal    one lane for each turn searches its subproblem
    select    one thread for each subproblem reports the best of its turns

A turn's result depends on its number alone, and not on the lanes beside it. So every back end, vector width and launch
shape gives the same results.
"""

from typing import NamedTuple

from railgpu_kernels.core.portable import portable


class Turns(NamedTuple):
    """How a round is divided. Chain c has the turns c, c + `chains`, c + 2 × `chains`, and so on."""

    chains: int
    per_chain: int
    steps: int  # Of each turn.
    sharing_bits: int  # Each subproblem has 2^sharing_bits consecutive turns, and the last has those that are left.


@portable
def turn_count(turns: Turns) -> int:
    return turns.chains * turns.per_chain


@portable
def subproblem_count(turns: Turns) -> int:
    return (turn_count(turns) + (1 << turns.sharing_bits) - 1) >> turns.sharing_bits


@portable
def first_turn_of(turns: Turns, subproblem: int) -> int:
    """Return the subproblem's first turn. That of the next subproblem is the one after its last."""
    return min(subproblem << turns.sharing_bits, turn_count(turns))
