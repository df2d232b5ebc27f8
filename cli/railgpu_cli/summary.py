"""The summary at the end of a solve."""

import shlex
from collections.abc import Sequence
from math import ceil

import railgpu
from railgpu.text import counted, decimal
from railgpu_cli.console import duration, table

_STOPS = {
    "optimal": "the schedule is proved optimal",
    "time": "time limit reached",
    "iterations": "all iterations done",
    "stalled": "stalled, no better schedule for a long while",
    "interrupt": "interrupted",
}


def summary(instance: "railgpu.Instance", schedule: "railgpu.Schedule", command: Sequence[str]) -> str:
    """`command` is the start of the command line that replays the run."""
    figures = railgpu.figures(instance, schedule)
    late = counted(len(figures.late), "container")
    result = [
        ("Instance", f"{instance.name}: {size_of(instance)}"),
        ("Makespan", duration(schedule.makespan) + _certainty(schedule, figures)),
        ("Lateness", f"{duration(schedule.lateness)} in all, on {late}" if figures.late else "none"),
        *(("", f"{name} is {decimal(seconds)} s late") for name, seconds in figures.late.items()),
        ("Moves", f"{counted(figures.dual_cycles, 'dual cycle')}, {counted(figures.rehandles, 're-handle')}"),
    ]
    cranes = [
        (c.crane, c.moves, "{}-{}".format(*c.wagons) if c.wagons else "none", f"{c.busy_share:.0%}")
        for c in figures.cranes
    ]
    parts = [table(result, left=2), table([("Crane", "Moves", "Wagons", "Busy"), *cranes])]
    if schedule.run:
        parts.append(table(_run_rows(schedule.run, command), left=2))
    return "\n\n".join(parts)


def size_of(instance: "railgpu.Instance") -> str:
    counts = {"container": len(instance.containers), "crane": len(instance.terminal.cranes), "train": instance.trains}
    return ", ".join(counted(number, noun) for noun, number in counts.items())


def _certainty(schedule: "railgpu.Schedule", figures: "railgpu.Figures") -> str:
    if figures.gap is None:
        return ""
    if figures.gap == 0 or (schedule.run and schedule.run.stopped_by == "optimal"):
        return ", optimal"
    return f", at most {ceil(100 * figures.gap) / 100:.2f}% above optimal"


def _run_rows(run: "railgpu.Run", command: Sequence[str]) -> list[tuple[str, str]]:
    replay = [*command, "--chains", str(run.chains), "--iterations", str(run.iterations), "--seed", str(run.seed)]
    tried = f"{run.moves_tried:,} neighbours priced in {run.seconds:.2f} s"
    return [
        ("Back end", f"{run.backend} ({run.hardware})"),
        ("Search", f"{run.method}, {counted(run.chains, 'chain')}, {tried}"),
        ("Stopped", _STOPS[run.stopped_by]),
        ("Replay", shlex.join(replay)),
    ]
