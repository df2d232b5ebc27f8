"""Cuts a round into launches that are short enough for a display's watchdog, the time limit and Ctrl-C."""

from collections.abc import Iterator

LAUNCH_SECONDS = 0.04
MOST_GROWTH = 4


class Pacer:
    """Learns how many steps fill a launch."""

    def __init__(self) -> None:
        self._steps = 0

    def steps(self, grain: int, share: float = 1) -> int:
        """Those that fill a `share` of a launch: a multiple of the grain, and at least one."""
        return max(1, int(self._steps * share) // grain) * grain

    def spans(self, steps: int, grain: int) -> Iterator[tuple[int, int]]:
        """Spans of steps that cover the round, each by what has been learnt until it is asked for."""
        first = 0
        while (stop := first + self.steps(grain)) < steps:
            yield first, stop
            first = stop
        yield first, steps

    def learn(self, steps: int, seconds: float) -> None:
        """A launch of so many steps took so long."""
        if steps:
            fitting = int(steps * LAUNCH_SECONDS / max(seconds, 1e-9))
            self._steps = min(fitting, max(self._steps, MOST_GROWTH * steps))
