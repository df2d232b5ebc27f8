"""Cuts a round into launches that are short enough for a display's watchdog, the time limit and Ctrl-C."""

from collections.abc import Callable, Iterator

LAUNCH_SECONDS = 0.08
MOST_GROWTH = 4


class Pacer:
    """Learns how many grains fill a launch; for each size of grain, since that decides what a step costs."""

    def __init__(self) -> None:
        self._grains: dict[int, int] = {}

    def spans(self, steps: int, grain: int, clock: Callable[[], float]) -> Iterator[tuple[int, int]]:
        """Spans of steps that cover the round. The caller runs each before it asks for the next."""
        first = 0
        while True:
            planned = self._grains.get(grain, 1)
            stop, began = min(steps, first + planned * grain), clock()
            yield first, stop
            done = max(1, (stop - first) // grain)
            fitting = int(done * LAUNCH_SECONDS / max(clock() - began, 1e-9))
            self._grains[grain] = max(1, min(fitting, max(planned, MOST_GROWTH * done)))
            if stop == steps:
                return
            first = stop
