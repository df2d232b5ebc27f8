"""A round of turns, and the kind of program that runs one in lanes.

A round has a number of *subproblems*, such as the parts of a plan. A *turn* is one chain's short annealing run on one
of them. The back end runs a round in three stages, each spread over all its threads:

    prepare   one thread for each subproblem sets it up
    anneal    one lane for each turn searches its subproblem
    select    one thread for each subproblem reports the best of its turns

A turn's result depends on its number alone, and not on the lanes beside it. So every back end, vector width and launch
shape gives the same results.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from railgpu_kernels.core.arrays import Allocate
from railgpu_kernels.core.portable import portable


class Turns(NamedTuple):
    """How a round is divided. Chain c has the turns c, c + `chains`, c + 2 × `chains`, and so on."""

    chains: int
    per_chain: int
    steps: int  # Of each turn.
    sharing_bits: int  # Each subproblem has 2^sharing_bits consecutive turns, and the last has those that are left.


class Capacity(NamedTuple):
    """The largest round for which a program has memory."""

    turns: int
    subproblems: int


class Memory(NamedTuple):
    """A program's arrays, as three named tuples of them."""

    inputs: Any  # The host writes these before each round.
    scratch: Any  # These pass from one stage to the next, and never leave the back end.
    outputs: Any  # The host reads these after the round. Each has equally many elements for every subproblem.


class LaneProgram(NamedTuple):
    """All that a back end has to know of a search in order to run its rounds.

    The stages get the instance's `arrays`, the program's `Memory`, and the round's `settings`, which have a field
    `turns`. `prepare` and `select` also get the subproblem's number. `anneal` gets a tile, and each lane's turn.
    """

    name: str
    prepare: Callable[..., None]
    anneal: Callable[..., None]
    select: Callable[..., None]
    allocate: Callable[[Any, Capacity, Allocate], Memory]  # For an instance's arrays.
    tile_words: Callable[[Any], int]  # How many words of its tile a lane needs, for an instance's arrays.
    sample_settings: Any  # They show the types to compile for.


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


def all_zeros(kind: Any, **nested: Any) -> Any:
    """Return the named tuple `kind` with a 0 in every field but the `nested` ones."""
    return kind(**(dict.fromkeys(kind._fields, 0) | nested))
