"""Fixed seeds give the recorded moves. Only a change to the search that is meant may record new ones."""

import json

from tests.released import describing
from tests.released.record import MOVES


def test_every_method_gives_the_recorded_moves():
    assert describing.moves() == json.loads(MOVES.read_text("utf-8"))
