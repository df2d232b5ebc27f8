"""A simulation's page."""

from typing import TYPE_CHECKING

from railgpu.reports.drawing import colour, drawing, saved
from railgpu.reports.rendering import render
from railgpu.simulation import tables
from railgpu.simulation.results import Outlook
from railgpu.support.text import printable

if TYPE_CHECKING:
    from railgpu.simulation.simulation import Simulation

MOST_TRAINS_DRAWN = 40


def page_of(simulation: "Simulation") -> str:
    day = simulation.day
    return render(
        "simulation.html",
        title=f"Simulation of {day.name}",
        simulation=simulation,
        assumptions=tables.assumptions(simulation.noise),
        overview=tables.overview(simulation.outlooks),
        trains=tables.train_table(day, simulation.results) if day.trains else None,
        plot=_margin_plot(simulation.results),
    )


def _margin_plot(outlooks: tuple[Outlook, ...]) -> str | None:
    """Draw each train's median margin, with a line from its 10th to its 90th percentile."""
    shown = [number for number, train in enumerate(outlooks[0].trains) if train.margin_p50 is not None]
    if not 0 < len(shown) <= MOST_TRAINS_DRAWN:
        return None
    with drawing(8, 1 + len(shown) * (0.15 + 0.08 * len(outlooks))) as canvas:
        axes = canvas.subplots()
        for index, outlook in enumerate(outlooks):
            trains = [outlook.trains[number] for number in shown]
            rows = [row + 0.7 * ((index + 0.5) / len(outlooks) - 0.5) for row in range(len(shown))]
            lows = [train.margin_p10 or 0 for train in trains]
            highs = [train.margin_p90 or 0 for train in trains]
            axes.hlines(rows, lows, highs, color=colour(index))
            medians = [train.margin_p50 or 0 for train in trains]
            axes.plot(medians, rows, "o", markersize=4, color=colour(index), label=tables.title_of(outlook))
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_yticks(range(len(shown)), [printable(outlooks[0].trains[number].name) for number in shown])
        axes.invert_yaxis()
        axes.set_xlabel("Minutes from the last move to the departure")
        canvas.legend(loc="outside upper center", ncols=4)
        return saved(canvas, "svg").decode()
