"""The runs of a simulation, summed up for each method and number of cranes."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

import numpy as np

from railgpu.batches.statistics import interval_of_mean
from railgpu.simulation.runs import RunFigures, TrainOutcome


@dataclass(frozen=True)
class TruckMinutes:
    """The trucks' times over all runs. `low` and `high` are the 95% interval of the mean, which takes two runs.

    All are None if no truck comes by itself.
    """

    mean: float | None
    p95: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class TrainChances:
    """The first three figures are shares of the runs, and add up to 1.

    A train `came_too_late` if it came so late that its moves would not have fitted into its stay, even with all cranes
    on it alone. Any other that left late was `held` by the cranes. The margins are percentiles, in minutes.
    """

    name: str
    on_time: float
    came_too_late: float
    held: float
    left_behind: float
    margin_p10: float | None
    margin_p50: float | None
    margin_p90: float | None


@dataclass(frozen=True)
class Outlook:
    """What one method achieves with so many cranes. `left_behind` and `digs` are the means of a run."""

    method: str
    cranes: int
    truck_minutes: TruckMinutes
    trains: tuple[TrainChances, ...]
    left_behind: float
    digs: float


def outlook_of(method: str, cranes: int, runs: Sequence[RunFigures]) -> Outlook:
    trains = tuple(map(_chances, zip(*(run.trains for run in runs), strict=True)))
    return Outlook(
        method=method,
        cranes=cranes,
        truck_minutes=_truck_minutes(runs),
        trains=trains,
        left_behind=sum(train.left_behind for train in trains),
        digs=fmean(run.digs for run in runs),
    )


def _truck_minutes(runs: Sequence[RunFigures]) -> TruckMinutes:
    """The trucks of one run hold each other up, so only the runs count as independent."""
    if not runs[0].truck_times:
        return TruckMinutes(None, None, None, None)
    means = [fmean(run.truck_times) / 60 for run in runs]
    p95 = float(np.percentile([time for run in runs for time in run.truck_times], 95, method="inverted_cdf")) / 60
    if len(runs) == 1:
        return TruckMinutes(means[0], p95, None, None)
    low, high = interval_of_mean(fmean(means), stdev(means), len(means))
    return TruckMinutes(fmean(means), p95, max(0, low), high)


def _chances(outcomes: Sequence[TrainOutcome]) -> TrainChances:
    margins = [outcome.margin / 60 for outcome in outcomes if outcome.margin is not None]
    late = [outcome for outcome in outcomes if outcome.margin is not None and outcome.margin < 0]
    too_late = sum(outcome.came_too_late for outcome in late)
    p10, p50, p90 = np.percentile(margins, (10, 50, 90)).tolist() if margins else (None, None, None)
    return TrainChances(
        name=outcomes[0].name,
        on_time=(len(outcomes) - len(late)) / len(outcomes),
        came_too_late=too_late / len(outcomes),
        held=(len(late) - too_late) / len(outcomes),
        left_behind=fmean(outcome.left_behind for outcome in outcomes),
        margin_p10=p10,
        margin_p50=p50,
        margin_p90=p90,
    )
