"""The schedule: which crane moves each container, and when. Times are seconds."""

from os import PathLike
from typing import Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, PrivateAttr

from railgpu.model import hooks
from railgpu.model.fields import Moment, Name, Whole
from railgpu.model.record import Record
from railgpu.model.scenario import Scenario
from railgpu.model.state import State

StoppedBy = Literal["optimal", "time", "iterations", "stalled", "interrupt"]


class Move(Record):
    """One container's move."""

    model_config = ConfigDict(extra="ignore")

    container: Name
    crane: Whole
    """Counted from 1."""
    start: Moment
    end: Moment
    rehandled: bool = False


class Run(Record):
    """How a schedule was found: enough to replay it. Another solver may leave any field out."""

    model_config = ConfigDict(extra="ignore")

    method: str = ""
    backend: str = ""
    hardware: str = ""
    chains: int = 0
    iterations: int = 0
    """Steps per chain."""
    seed: int = 0
    parameters: dict[str, float] = Field(default_factory=dict)
    """The method's own options."""
    seconds: float = 0
    """Time spent solving, without start-up and compiling."""
    moves_tried: int = 0
    """Neighbours that were evaluated, over all chains."""
    stopped_by: str = ""
    """optimal, time, iterations, stalled or interrupt."""
    version: str = ""
    history: tuple[tuple[float, float, float], ...] = Field((), repr=False)
    """Some of the best on the way: the seconds until each was found, its makespan or cost, and its lateness."""
    waiting_share: float | None = None
    """The share of `seconds`, from 0 to 1, in which the back end had no round to run and waited for the host."""
    reported_until: float | None = None
    """Of a replan: its facts up to this time were reported. Later ones are only assumed,"""
    amended: tuple[str, ...] = ()
    """unless they are of these containers."""


class Schedule(Record):
    """The moves of all cranes. Times are seconds, rounded to the millisecond."""

    model_config = ConfigDict(extra="ignore")

    kind: ClassVar[str] = "instance"  # Of the scenario that it is for.

    format: Literal["railgpu-schedule/1", "railgpu-schedule/2"] = "railgpu-schedule/1"
    """The second, if a container has more than one move."""
    instance: str = ""
    """The instance's name."""
    makespan: Moment
    """The end of the last move."""
    lateness: Moment = 0
    """The sum of end − due over the late moves."""
    lower_bound: Moment | None = None
    """A makespan that no valid schedule can beat."""
    moves: tuple[Move, ...]
    run: Run | None = None
    state: State | None = None
    """Of a replan: its moment, and where the cranes were then."""

    _instance: Scenario | None = PrivateAttr(None)

    @property
    def was_interrupted(self) -> bool:
        """Whether Ctrl-C or a failing back end ended the search."""
        return self.run is not None and self.run.stopped_by == "interrupt"

    def of(self, instance: Scenario | str | PathLike[str] | None) -> Self:
        """The same schedule, knowing its instance, as those from `solve` do. Work lists and pictures need that."""
        if isinstance(instance, str | PathLike):
            return self.of(hooks.read_instance(instance))
        known = self.model_copy()
        known._instance = instance
        return known

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed, which still knows its instance."""
        return super().replace(**changes).of(self._instance)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON file."""
        values = self.model_dump(mode="json", by_alias=True, exclude=None if self.state else {"state"})
        # A batch finds its runs by a hash of their warm start, which must stay the same for one without these fields.
        for field in ("waiting_share", "reported_until", "amended"):
            if self.run and getattr(self.run, field) in (None, ()):
                del values["run"][field]
        return values

    def write(self, path: str | PathLike[str]) -> None:
        """Write the schedule atomically, in the format that the extension names."""
        hooks.write_schedule(self, path, self._instance)

    def _repr_svg_(self) -> str | None:
        """How a notebook shows it."""
        return hooks.draw_schedule(self._instance, self, "svg").decode() if self._instance else None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Schedule) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash(self.moves)
