"""The space-time diagram above the Gantt chart, as PNG, SVG or PDF. A PDF goes on with the drivers' lists."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, MultipleLocator

from railgpu.formats.work_lists.kinds import work_list_of
from railgpu.model.days.day import Day
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.reports.charts import STYLES, Bar, bars_of
from railgpu.reports.colours import BREAK, LATE, crane_colour
from railgpu.reports.drawing import drawing, saved
from railgpu.reports.drivers import driver_lists
from railgpu.reports.fonts import fallback_fonts
from railgpu.support.text import duration, printable
from railgpu.timeline.paths import crane_paths
from railgpu.timeline.timeline import Timeline

TICK_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 28800, 86400)
MOST_OUTLINED = 150  # moves of one crane; the outlines of more would hide the bars


def picture(scenario: Scenario, schedule: Schedule, kind: str) -> bytes:
    work_list = work_list_of(scenario, schedule)
    style = STYLES[scenario.kind]
    bars = bars_of(work_list)
    cranes = work_list.timeline.geometry.crane_count
    lists = driver_lists(work_list, with_done=False) if kind == "pdf" else {}
    cells = (cell for lines in lists.values() for line in lines for cell in line)
    fallbacks = fallback_fonts(map(printable, [scenario.name, *cells]))
    gantt_height = 0.5 + 0.3 * cranes
    with drawing(11, 5.2 + gantt_height) as figure:
        diagram, gantt = figure.subplots(2, sharex=True, height_ratios=[4.2, gantt_height])
        lateness = f", lateness {duration(schedule.lateness)}" if schedule.lateness else ""
        result = scenario.size_in_words if isinstance(scenario, Day) else f"makespan {duration(schedule.makespan)}"
        title = f"{printable(scenario.name)}: {result}{lateness}"
        title += f"; facts until {scenario.clock.brief(schedule.state.at)} are shaded" if schedule.state else ""
        figure.suptitle(
            title, x=0.01, ha="left", fontsize=13, fontweight="bold", fontfamily=_families(title, fallbacks)
        )
        _draw_paths(diagram, work_list.timeline, bars, style.place_label)
        _draw_gantt(gantt, cranes, bars, style.colours)
        if schedule.state:
            for axes in (diagram, gantt):
                axes.axvspan(0, schedule.state.at, color=BREAK, alpha=0.3, linewidth=0)
        _label_time(gantt, scenario, schedule.makespan)
        drawn = saved(figure, kind)
    if kind != "pdf":
        return drawn
    from railgpu.reports.printed_lists import after_picture

    return after_picture(drawn, scenario.name, lists, fallbacks)


def _families(title: str, fallbacks: Sequence[Path]) -> list[str]:
    """Return the names by which matplotlib knows the fonts for that text."""
    families = ["DejaVu Sans"]
    for path in () if title.isascii() else fallbacks:
        font_manager.fontManager.addfont(path)
        families.append(font_manager.FontProperties(fname=path).get_name())
    return families


def _draw_paths(axes: Axes, timeline: Timeline, bars: Sequence[Bar], place_label: str) -> None:
    for crane, path in enumerate(crane_paths(timeline)):
        own = [bar for bar in bars if bar.crane == crane + 1]
        is_dense = len(own) > MOST_OUTLINED
        axes.plot(*path, color=crane_colour(crane), linewidth=0.4 if is_dense else 0.9)
        lines = [list(zip(bar.times, bar.places, strict=True)) for bar in own]
        colours = [BREAK if bar.kind == "break" else crane_colour(crane) for bar in own]
        widths = [7 if bar.kind == "break" else 1.4 if is_dense else 3.5 for bar in own]
        axes.add_collection(LineCollection(lines, colors=colours, linewidths=widths), autolim=False)
        end = path.times[-1], path.places[-1]
        axes.annotate(f"Crane {crane + 1}", end, (6, 0), textcoords="offset points", va="center", annotation_clip=False)
    axes.set(title="Where the cranes are (thick: working)", ylabel=place_label)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))


def _draw_gantt(axes: Axes, cranes: int, bars: Sequence[Bar], colours: dict[str, str]) -> None:
    for crane in range(1, cranes + 1):
        own = [bar for bar in bars if bar.crane == crane]
        spans = [(bar.times[0], bar.times[-1] - bar.times[0]) for bar in own]
        shades = [colours[bar.kind] for bar in own]
        outline = 0.4 if len(own) <= MOST_OUTLINED else 0
        axes.broken_barh(spans, (crane - 0.35, 0.7), facecolors=shades, edgecolor="white", linewidth=outline)
    handles: list[object] = [Patch(color=shade, label=kind) for kind, shade in colours.items()]
    if tardy := [bar for bar in bars if bar.is_late]:
        handles += axes.plot(
            [bar.times[-1] for bar in tardy], [bar.crane for bar in tardy], "x", color=LATE, label="late"
        )
    axes.legend(handles=handles, ncols=5, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    axes.set(title="What they do", ylim=(0.4, cranes + 0.6))
    axes.set_yticks(range(1, cranes + 1), [f"Crane {crane}" for crane in range(1, cranes + 1)])
    axes.grid(False, axis="y")


def _label_time(axes: Axes, scenario: Scenario, makespan: float) -> None:
    axes.set(xlim=(0, makespan or 1), xlabel="Time" if scenario.start else "Time (s)")
    step = next((step for step in TICK_SECONDS if makespan <= 12 * step), None)
    if scenario.start and step:
        form = "%H:%M:%S" if step < 60 else "%H:%M"

        def label(seconds: float, position: float) -> str:
            day, _, time = scenario.clock.brief(seconds, form).rpartition(" ")
            return f"{time}\n{day}".strip()

        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(label)
