"""What the rule checkers find."""

from dataclasses import dataclass

from railgpu.model.fields import milliseconds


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
