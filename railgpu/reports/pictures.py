"""The space-time diagram above the Gantt chart, as PNG, SVG or PDF."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, MultipleLocator

from railgpu.checking.figures import figures
from railgpu.checking.paths import crane_paths
from railgpu.formats.work_list import Step, steps_of
from railgpu.model.instance import Instance
from railgpu.model.schedule import Schedule
from railgpu.reports.colours import KIND_COLOURS, LATE, crane_colour
from railgpu.reports.drawing import drawing, saved
from railgpu.support.text import duration, printable

TICK_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 28800, 86400)
MOST_OUTLINED = 400  # moves of one crane; the outlines of more would hide the bars


def picture(instance: Instance, schedule: Schedule, kind: str) -> bytes:
    steps, cranes = steps_of(instance, schedule), len(instance.problem.cranes)
    gantt_height = 0.5 + 0.3 * cranes
    with drawing(11, 5.2 + gantt_height) as figure:
        diagram, gantt = figure.subplots(2, sharex=True, height_ratios=[4.2, gantt_height])
        lateness = f", lateness {duration(schedule.lateness)}" if schedule.lateness else ""
        title = f"{printable(instance.name)}: makespan {duration(schedule.makespan)}{lateness}"
        figure.suptitle(title, x=0.01, ha="left", fontsize=13, fontweight="bold")
        _draw_paths(diagram, instance, schedule, steps)
        _draw_gantt(gantt, cranes, steps, figures(instance, schedule).late)
        _label_time(gantt, instance, schedule.makespan)
        return saved(figure, kind)


def _draw_paths(axes: Axes, instance: Instance, schedule: Schedule, steps: Sequence[Step]) -> None:
    for crane, path in enumerate(crane_paths(instance, schedule)):
        own = [step for step in steps if step.crane == crane + 1]
        axes.plot(*path, color=crane_colour(crane), linewidth=0.9)
        axes.hlines(
            [s.wagon for s in own], [s.start for s in own], [s.end for s in own], crane_colour(crane), linewidth=3.5
        )
        end = path.times[-1], path.wagons[-1]
        axes.annotate(f"Crane {crane + 1}", end, (6, 0), textcoords="offset points", va="center", annotation_clip=False)
    axes.set(title="Where the cranes are (thick: working)", ylabel="Wagon")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))


def _draw_gantt(axes: Axes, cranes: int, steps: Sequence[Step], late: dict[str, float]) -> None:
    for crane in range(1, cranes + 1):
        own = [step for step in steps if step.crane == crane]
        bars, colours = [(s.start, s.end - s.start) for s in own], [KIND_COLOURS[step.kind] for step in own]
        outline = 0.4 if len(own) <= MOST_OUTLINED else 0
        axes.broken_barh(bars, (crane - 0.35, 0.7), facecolors=colours, edgecolor="white", linewidth=outline)
    handles: list[object] = [Patch(color=shade, label=kind) for kind, shade in KIND_COLOURS.items()]
    if tardy := [step for step in steps if step.container in late]:
        handles += axes.plot([s.end for s in tardy], [s.crane for s in tardy], "x", color=LATE, label="late")
    axes.legend(handles=handles, ncols=4, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    axes.set(title="What they do", ylim=(0.4, cranes + 0.6))
    axes.set_yticks(range(1, cranes + 1), [f"Crane {crane}" for crane in range(1, cranes + 1)])
    axes.grid(False, axis="y")


def _label_time(axes: Axes, instance: Instance, makespan: float) -> None:
    axes.set(xlim=(0, makespan or 1), xlabel="Time" if instance.start else "Time (s)")
    step = next((step for step in TICK_SECONDS if makespan <= 12 * step), None)
    if instance.start and step:
        form = "%H:%M:%S" if step < 60 else "%H:%M" if makespan < 86_400 else "%m-%d %H:%M"
        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(lambda seconds, _: f"{instance.clock.local(seconds):{form}}")
