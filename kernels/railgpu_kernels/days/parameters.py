"""The chances and sizes with which a chain draws its neighbours. Chances are out of 256."""

from typing import NamedTuple


class Mix(NamedTuple):
    """The chance of each kind of neighbour in `ruin.py`. The rest are of the kind NEAR."""

    nudge: int
    far: int
    split: int
    merge: int


class NeighbourParameters(NamedTuple):
    usual_mix: Mix = Mix(nudge=20, far=20, split=26, merge=30)
    far_looking_mix: Mix = Mix(nudge=8, far=40, split=112, merge=24)
    shortest_jump: int = 8  # A leg goes to another time by up to so many positions, times a power of 2 up to 64.
    may_go_back: int = 32  # The chance that a leg may be put back where it was.
    takes_a_string: int = 64  # The chance that the further legs to be taken out follow the first on its crane.
    most_taken_along: int = 4  # So many of a leg's predecessors or successors are looked at.
    moves_storage: int = 192  # The chance that a leg which is put back may change the container's place in storage.
    skips_a_gap: int = 32  # The chance that a gap in a route is not even priced.
    jitters: int = 64  # The chance that a leg's priority is a little off that of its start.
    nudges_a_place: int = 192  # The chance that a nudge moves a place that is free to move.

    # Where there are rows of bays.
    splits_again: int = 64  # The chance that a split adds a leg to a job that has several.
    changes_spots: int = 64  # The chance that a leg which is put back looks for other spots, even if its own would do.
    nudges_a_spot: int = 192  # The chance that a nudge is one to another spot.
    usual_choices: int = 24  # So many spots are priced, from the place that is wanted outward,
    most_choices: int = 256  # and up to so many while none has room.


NEIGHBOURS = NeighbourParameters()
