"""What the rule checkers find."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from railgpu.model.fields import milliseconds
from railgpu.model.state import State
from railgpu.support.text import counted


@dataclass(frozen=True)
class Violation:
    """A broken rule: its name, what is wrong, and the containers involved."""

    rule: str
    message: str
    containers: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


def is_misstated(stated: float, actual: int) -> bool:
    """Seconds against milliseconds, as a file's figure went: past 2^53 ms a float cannot tell neighbours apart."""
    return milliseconds(stated) != actual and abs(stated - actual / 1000) > abs(stated) * 2**-51


def misplaced(state: State | None, cranes: int, xs: Sequence[float], ys: Sequence[float]) -> Iterator[Violation]:
    """What is wrong with a replan's state. `xs` and `ys` are the lowest and the highest that a crane can be at."""
    if state and len(state.cranes) != cranes:
        yield Violation("state", f"it has {counted(len(state.cranes), 'position')} for {counted(cranes, 'crane')}")
    for number, at in enumerate(state.cranes if state else (), 1):
        if not (xs[0] <= at.x <= xs[1] and ys[0] <= at.y <= ys[1]):
            yield Violation("state", f"crane {number} is at x = {at.x:g} and y = {at.y:g}, outside the terminal")
