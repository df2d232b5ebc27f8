"""What a search tells a back end about itself, so that the back end needs to know no search by name.

A *program* is the part of a search that runs on the back end, one *round* at a time. It is given the problem's
`arrays`, a named tuple of read-only tables and numbers. These have at least `job_count`, `crane_count`, and `halt`, one
byte that the host sets to abandon a round. Everything else that a program touches is in the `Memory` that it declares.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from railgpu_kernels.core.arrays import Allocate


class Capacity(NamedTuple):
    """The largest round for which a program needs memory."""

    turns: int
    subproblems: int
    chains: int = 1
    starts: int = 1  # The plans that the host may hand in.


class Memory(NamedTuple):
    """A program's arrays, as three named tuples of them."""

    inputs: Any  # The host writes these before a round.
    scratch: Any  # These stay on the back end. NO_SCRATCH stands for none.
    outputs: Any  # The host reads these after the round.


NO_SCRATCH = 0


class LaneProgram(NamedTuple):
    """A search whose chains run in lockstep, in the three stages that `turns.py` describes.

    Each stage is called with the arrays, the memory and the round's settings, which have a field `turns`. `prepare` and
    `select` also get the subproblem's number. `anneal` gets a tile, and each lane's turn. Each output has equally many
    elements for every subproblem.
    """

    name: str
    prepare: Callable[..., None]
    anneal: Callable[..., None]
    select: Callable[..., None]
    allocate: Callable[[Any, Capacity, Allocate], Memory]
    tile_words: Callable[[Any], int]  # How many words of its tile a lane needs, for a problem's arrays.
    sample_arrays: Callable[[], Any]  # These two show the types to compile for.
    sample_settings: Any


class Workspace(NamedTuple):
    """The arrays in which one thread works. They keep nothing from one call of a program to the next."""

    allocate: Callable[[Any, int, Allocate], Any]  # For a problem's arrays and so many threads, with a row for each.
    row: Callable[[Any, int], Any]  # Picks one thread's rows out of those. It has to be `portable`.


class ChainProgram(NamedTuple):
    """A search in which each chain goes its own way, on a thread of its own.

    `run(arrays, memory, settings, work, chain, first, stop)` does one chain's steps from `first` up to `stop`. A call
    from step 0 begins the round afresh, so that a GPU may run a round's first steps several times to time them.
    """

    name: str
    run: Callable[..., None]
    allocate: Callable[[Any, Capacity, Allocate], Memory]
    workspace: Workspace
    sample_arrays: Callable[[], Any]  # These two show the types to compile for.
    sample_settings: Any


Program = LaneProgram | ChainProgram


def all_zeros(kind: Any, **others: Any) -> Any:
    """Return the named tuple `kind` with a 0 in every field that is not among the `others`."""
    return kind(**(dict.fromkeys(kind._fields, 0) | others))
