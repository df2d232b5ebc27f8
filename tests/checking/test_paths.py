"""The cranes' paths can really be driven."""

import random

import numpy as np
import pytest

from railgpu.timeline.kinds import timeline_of
from railgpu.timeline.paths import crane_paths
from tests.support import plain
from tests.support.instances import random_candidate, random_instance

CLOSE = 1e-5


@pytest.mark.parametrize("interference", ["physical", "paper"])
def test_paths_keep_the_spacing_the_speed_limit_the_ranges_and_the_moves(interference):
    for seed in range(300):
        instance = random_instance(seed, interference=interference)
        schedule = plain.schedule_of(instance, *random_candidate(instance, random.Random(seed)))
        terminal, paths = instance.terminal, crane_paths(timeline_of(instance, schedule))
        # Between the corners of all paths everything is linear, so the corners stand for every instant.
        times = np.unique(np.concatenate([path.times for path in paths]))
        places = np.array([path.at(times) for path in paths])
        if terminal.physical:
            assert (np.diff(places, axis=0) >= terminal.spacing - CLOSE).all(), seed
        assert (np.abs(np.diff(places)) * instance.wagon_time <= np.diff(times) + CLOSE).all(), seed
        margin = 0 if instance.wagon_time else 0.0005
        for crane, place in zip(terminal.cranes, places, strict=True):
            assert place[times <= crane.ready / 1000 - margin] == pytest.approx(crane.wagon, abs=CLOSE), seed
            assert not terminal.physical or crane.lowest - CLOSE <= place.min() <= place.max() <= crane.highest + CLOSE
        wagons = {container.id: container.wagon for container in instance.containers}
        for move in schedule.moves:
            during = np.clip(times, move.start + margin, move.end - margin)
            assert paths[move.crane - 1].at(during) == pytest.approx(wagons[move.container], abs=CLOSE), seed
