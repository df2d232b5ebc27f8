"""One run with one method and one number of cranes, as a worker does it."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from railgpu.checking.days.figures import TrainFigures, day_figures
from railgpu.dispatching.dispatcher import Dispatcher
from railgpu.methods.seeds import derived_seed
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.days.noise import Noise
from railgpu.model.fields import seconds
from railgpu.simulation.draws import drawn
from railgpu.simulation.playing import Played, play
from railgpu.solver.solving import solve
from railgpu.support.faults import silenced
from railgpu.support.garbage import rarely_collected
from railgpu.timeline.day_timeline import DayTimeline

METHODS = ("anneal", "rule")
HINDSIGHT = "hindsight"
CHAINS = 2
STEPS_PER_CONTAINER = 300  # Of each chain, for the morning's plan and for that with hindsight.


class TrainOutcome(NamedTuple):
    name: str
    margin: float | None  # In seconds. A train with no departure has none.
    came_too_late: bool  # Whether it came late, and so late that all cranes together could not have turned it round.
    left_behind: int


class RunFigures(NamedTuple):
    truck_times: list[float]  # In seconds.
    trains: list[TrainOutcome]
    digs: int


class RunResult(NamedTuple):
    figures: RunFigures
    with_hindsight: RunFigures | None  # Only the annealer's run has them.
    played: Played | None  # If it is to be kept.


class PlannedRun(NamedTuple):
    number: int  # From 1.
    method: str
    day: Day
    noise: Noise
    seed: int  # Of the whole simulation.
    keeps: bool

    def play(self, pulse: Callable[[], object]) -> RunResult:
        """Play the day. `pulse` is called often, to show that the run is alive."""
        seed = derived_seed(self.seed, self.number)
        with silenced(), rarely_collected():
            plan = _planned(self.day, seed, pulse) if self.method == "anneal" else None
            dispatcher = Dispatcher(self.day, plan, truck_spread=self.noise.truck, repair=self.noise.repair, seed=seed)
            played = play(dispatcher, self.noise, drawn(self.day, self.noise, seed), pulse)
            with_hindsight = None
            if plan is not None:
                best = _planned(played.day, seed, pulse, start_from=played.schedule)
                with_hindsight = figures_of(self.day, Played(played.day, best))
        return RunResult(figures_of(self.day, played), with_hindsight, played if self.keeps else None)


def _planned(day: Day, seed: int, pulse: Callable[[], object], start_from: DaySchedule | None = None) -> Any:
    to_move = sum(unit.target.at != "stay" for unit in day.containers)
    return solve(
        day,
        chains=CHAINS,
        iterations=STEPS_PER_CONTAINER * max(1, to_move),
        seed=seed,
        backend="threads",
        workers=1,
        start_from=start_from,
        on_progress=lambda _: pulse(),
    )


def figures_of(booked: Day, played: Played) -> RunFigures:
    key = day_figures(*played)
    timeline = DayTimeline(*played)
    behind = set(played.day.left_behind)
    left_behind = Counter(unit.target.train for unit in booked.containers if unit.id in behind)
    by_name = {train.name: train for train in key.trains}
    trains = []
    for train in sorted(booked.trains, key=lambda train: train.arrival):
        real = by_name[train.name]
        came_too_late = real.there > train.arrival and _is_stay_too_short(timeline, real)
        trains.append(TrainOutcome(train.name, real.margin, came_too_late, left_behind[train.name]))
    return RunFigures([truck.time for truck in key.trucks if truck.time is not None], trains, key.digs)


def _is_stay_too_short(timeline: DayTimeline, train: TrainFigures) -> bool:
    """Tell whether its moves would not fit into its stay, even if all cranes did nothing else and never went empty."""
    if train.departure is None:
        return False
    durations = [stop.duration for stop in timeline.on_trains[train.name]]
    least = max([sum(durations) // len(timeline.day.cranes), *durations])
    return train.there + seconds(least) > train.departure
